"""Run the tests and properties in a rule file, or in a folder of them."""

from __future__ import annotations

import argparse
import contextlib
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from wardplan.commands import terminal
from wardplan.commands.shared import Exit, declare_json, settings

if TYPE_CHECKING:
    from wardplan.testing.verdicts import Mutant, Verdict

_EXITS = {
    "passed": Exit.FINE,
    "proved": Exit.FINE,
    "undecided": Exit.OUT_OF_TIME,
    "error": Exit.BAD_INPUT,
}


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("path", type=Path, metavar="FILE_OR_FOLDER", help="a rule file, or a folder of them")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter")
    add("--only", metavar="TEXT", help="run only those whose name has this text")
    add("--time-limit", type=float, metavar="SECONDS", help="for the whole run; 300 by default")
    add("--seed", type=int, default=1, metavar="N", help="the same seed draws the same cases")
    add("--cases", type=int, default=20, metavar="N", help="for each property over data; 20")
    add("--mutate", action="store_true", help="list small changes to the rules that pass unnoticed")
    declare_json(parser)


def run(arguments: argparse.Namespace) -> Exit:
    """Run the tests and then, if they all pass and it is asked for, the mutants."""
    from wardplan.testing import mutating, suites

    began, cases = arguments.began, arguments.cases
    effort = suites.effort_of(began, arguments.time_limit, arguments.seed, cases)
    found = suites.required(arguments.path, settings(arguments))
    found = suites.named(found, arguments.only) if arguments.only else found
    if any(suites.varies(check) for suite in found for check in suite.checks):
        _keep_folder_clean()
    verdicts = _shown(suites.verdicts(found, effort), quiet=arguments.json)
    worst = max((verdict.status for verdict in verdicts), key=lambda status: status.rank)
    status = _EXITS.get(worst, Exit.BROKEN)
    mutants = mutating.mutants(found, effort) if arguments.mutate and worst.fine else None
    if any(mutant.status == "undecided" for mutant in mutants or ()):
        status = Exit.OUT_OF_TIME
    if arguments.json:
        terminal.say_json(
            {
                "status": "passed" if worst.fine else worst,
                "tests": [verdict.model_dump(mode="json") for verdict in verdicts],
                "mutants": mutants and [mutant.model_dump(mode="json") for mutant in mutants],
            }
        )
    elif mutants is not None:
        _show_mutants(mutants)
    elif arguments.mutate:
        terminal.say("No rule was altered, as the tests must pass first.")
    return status


def _keep_folder_clean() -> None:
    """Hypothesis would otherwise keep its caches in the planner's own folder."""
    import platformdirs
    from hypothesis.configuration import set_hypothesis_home_dir

    with contextlib.suppress(OSError):
        set_hypothesis_home_dir(platformdirs.user_cache_path("wardplan") / "hypothesis")


def _shown(verdicts: Iterable[Verdict], *, quiet: bool) -> list[Verdict]:
    if quiet:
        return list(verdicts)
    seen, spaced = [], False
    for verdict in verdicts:
        seen.append(verdict)
        lines = str(verdict).split("\n")
        spaced = len(lines) > 1
        for line in lines + [""] * spaced:
            terminal.say(line)
    counts = Counter(sorted((each.status for each in seen), key=lambda status: status.rank))
    words = (f"{n} {'in error' if status == 'error' else status}" for status, n in counts.items())
    if not spaced:
        terminal.say()
    terminal.say(", ".join(words) + ".")
    return seen


def _show_mutants(mutants: list[Mutant]) -> None:
    others = [mutant for mutant in mutants if mutant.status != "noticed"]
    width = max((len(mutant.source) for mutant in others), default=0)
    terminal.say()
    for mutant in others:
        terminal.say(f"{mutant.status:<10}{mutant.source:<{width}}   {mutant.change}")
    if others:
        terminal.say()
    terminal.say(f"The tests notice {len(mutants) - len(others)} of {len(mutants)} small changes.")
