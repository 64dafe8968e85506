"""Testing rules: run a file's tests and properties, or draw rosters for tests in Python.

Each name is imported on first use, since pytest loads this package whenever it starts.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wardplan.testing.strategies import legal_rosters as legal_rosters
    from wardplan.testing.strategies import rosters as rosters
    from wardplan.testing.suites import run as run
    from wardplan.testing.verdicts import Status as Status
    from wardplan.testing.verdicts import Verdict as Verdict

_HOMES = {
    "Status": "verdicts",
    "Verdict": "verdicts",
    "legal_rosters": "strategies",
    "rosters": "strategies",
    "run": "suites",
}

if not TYPE_CHECKING:  # A type checker that saw these would accept any misspelt name.
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'wardplan.testing' has no attribute {name!r}")
        return getattr(import_module(f"wardplan.testing.{_HOMES[name]}"), name)
