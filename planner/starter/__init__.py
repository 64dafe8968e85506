"""The small ward that `wardplan init` writes.

Its files are a working ward as they stand. A copy has every date moved by whole weeks, and there is
no time zone, so each copy is the same puzzle.
"""

from __future__ import annotations

import contextlib
import datetime
import os
import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

from wardplan.dsl.diagnostics import InputError, Span, error

FILES = ("main.rules", "staff.csv", "leave.csv", "requests.csv")

_FIRST_DAY = datetime.date(2027, 3, 1)
_DATE = re.compile(r"\d{4}-\d{2}-\d{2}")


def next_monday(today: datetime.date) -> datetime.date:
    """Give the first Monday after a day."""
    return today + datetime.timedelta(7 - today.weekday())


def write_ward(folder: Path, monday: datetime.date) -> None:
    """Write the ward, starting on a Monday. If one of its names is taken, nothing is written."""
    texts = {folder / name: _moved(name, monday - _FIRST_DAY) for name in FILES}
    if taken := [path for path in texts if os.path.lexists(path)]:
        raise _in_the_way(*taken)
    try:
        if os.path.lexists(folder) and not folder.is_dir():
            raise error(f"`{folder}` is not a folder", help="choose another name")
        folder.mkdir(parents=True, exist_ok=True)
        _create(texts)
    except (OSError, ValueError) as failure:
        reason = str(getattr(failure, "strerror", None) or failure).lower()
        raise error(
            f"`{folder}` cannot be written: {reason}", help="choose another place"
        ) from None


def _moved(name: str, by: datetime.timedelta) -> str:
    text = resources.files(__name__).joinpath(name).read_text("utf-8")
    return _DATE.sub(lambda found: str(datetime.date.fromisoformat(found[0]) + by), text)


def _create(texts: Mapping[Path, str]) -> None:
    """Make all of the files or none. Opening with `x` fails on any name in use, even a link's."""
    with contextlib.ExitStack() as undo:
        for path, text in texts.items():
            try:
                stream = path.open("xb")
            except FileExistsError:
                raise _in_the_way(path) from None
            undo.callback(path.unlink, missing_ok=True)
            with stream:
                stream.write(text.encode())
        undo.pop_all()


def _in_the_way(*paths: Path) -> InputError:
    return error(
        "nothing was written, as `init` never replaces a file",
        *(Span(str(path), text="is already there") for path in paths),
        help="choose a new or an empty folder",
    )
