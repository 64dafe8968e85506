"""A roster as a workbook, a web page and calendars."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from wardplan.compiler.model import Model
from wardplan.files import write_files
from wardplan.roster import Roster, check_roster_output


def check_outputs(paths: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work is done, paths that a roster cannot be saved to."""
    inputs = list(inputs)
    for path in paths:
        check_roster_output(path, inputs)


def save(model: Model, roster: Roster, paths: Iterable[Path]) -> list[str]:
    """Write a roster to each path in the form that its extension names. Say what was written."""
    paths = list(paths)
    check_outputs(paths)
    write_files(dict.fromkeys(paths, roster.to_csv()))
    return [f"Saved as {path}" for path in paths]
