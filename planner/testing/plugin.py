"""A pytest plug-in that collects the tests and properties of rule files.

Pytest loads it in every run, so the rest of Wardplan is imported only once a rule file is seen.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from wardplan.dsl import syntax
    from wardplan.testing.suites import Suite

_SUITES = pytest.StashKey["dict[Path, Suite]"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    """Declare the options, which are those of `wardplan test`."""
    group = parser.getgroup("wardplan")
    group.addoption("--wardplan-seed", type=int, default=1, help="the seed for varied data")
    group.addoption("--wardplan-cases", type=int, default=20, help="cases for each property")
    group.addoption("--wardplan-time-limit", type=float, help="seconds for each rule test")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Collect a main rule file that has tests."""
    if file_path.suffix != ".rules" or file_path.resolve() not in _suites(parent.config):
        return None
    return RuleFile.from_parent(parent, path=file_path)


class RuleFile(pytest.File):
    """A main rule file, with its own tests and those of the files that it uses."""

    def collect(self) -> Iterator[pytest.Item]:
        """Give an item for each test and property."""
        from wardplan.dsl.diagnostics import InputError

        suite = _suites(self.config)[self.path.resolve()]
        if suite.mistakes:
            raise self.CollectError(str(InputError(*suite.mistakes)))
        for check in suite.checks:
            yield RuleTest.from_parent(self, name=check.name, suite=suite, check=check)


class RuleTest(pytest.Item):
    """One test or property. One that is undecided fails."""

    def __init__(self, *, suite: Suite, check: syntax.Check, **others: Any) -> None:
        super().__init__(**others)
        self._suite, self._check = suite, check

    def runtest(self) -> None:
        """Run it."""
        from wardplan.testing import suites

        options = (self.config.getoption(f"wardplan_{n}") for n in ("time_limit", "seed", "cases"))
        effort = suites.effort_of(time.monotonic(), *options)
        verdict = suites.verdict(self._suite.source, self._check, effort)
        if not verdict.status.fine:
            pytest.fail(str(verdict), pytrace=False)

    def reportinfo(self) -> tuple[str, int, str]:
        """Say where it is written."""
        return self._check.span.file, self._check.span.line - 1, self.name


def _suites(config: pytest.Config) -> dict[Path, Suite]:
    if _SUITES not in config.stash:
        from wardplan.testing.suites import discover

        paths = [config.invocation_params.dir / each.partition("::")[0] for each in config.args]
        found = discover([path for path in paths if path.is_dir() or path.suffix == ".rules"], {})
        config.stash[_SUITES] = {suite.source.path.resolve(): suite for suite in found}
    return config.stash[_SUITES]
