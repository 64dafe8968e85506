"""A roster as a Python program sees it."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from wardplan.compiler.model import Cells, Grid
from wardplan.compiler.reading.rosters import read_roster, roster_cells, roster_csv
from wardplan.compiler.reading.sheets import Sheet, plain
from wardplan.dsl.diagnostics import error
from wardplan.files import check_output, write_files

PathLike: TypeAlias = str | os.PathLike[str]
RosterLike: TypeAlias = PathLike | Mapping[str, Sequence[str]]
"""A roster file, a `Roster`, or each row's id with its options, "" being a day off."""

_EXPORTED = {".htm", ".html", ".ics", ".xlsx"}
_NEVER_WRITTEN = {".json", ".ods", ".pdf", ".rules", ".xls", ".xlsb", ".xlsm"}


class Roster(Mapping[str, tuple[str, ...]]):
    """Each row's id, with the name of its option on each day. A day off is ""."""

    def __init__(self, grid: Grid, cells: Cells) -> None:
        self.grid = grid
        self.cells = cells
        self._rows = {name: row for row, name in enumerate(grid.rows)}

    def __getitem__(self, row: str) -> tuple[str, ...]:
        options = self.grid.options
        return tuple(options[option].name for option in self.cells[self._rows[row]].tolist())

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Roster of {len(self)} rows by {self.grid.period.days} days>"

    @property
    def days(self) -> tuple[str, ...]:
        """The days as a roster file heads them: ISO dates, or numbers from 1."""
        return tuple(map(self.grid.period.heading, range(self.grid.period.days)))

    def to_csv(self) -> str:
        """Give the text of the roster file."""
        return roster_csv(self.grid, self.cells)

    def save(self, path: PathLike) -> None:
        """Write the roster as CSV or TSV. An existing file is replaced whole or not at all."""
        check_roster_output(Path(path))
        write_files({Path(path): roster_text(self, Path(path))})


def roster_text(roster: Roster, path: Path) -> str:
    """Give a roster with tabs between its cells for a `.tsv` file, and otherwise with commas."""
    if path.suffix.lower() != ".tsv":
        return roster.to_csv()
    text = io.StringIO()
    rows = csv.reader(io.StringIO(roster.to_csv(), newline=""))
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def check_roster_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that a roster cannot be saved to as text."""
    check_output(path, inputs)
    if path.suffix.lower() in _EXPORTED:
        raise error(
            f"`{path.name}` needs the rules as well as the roster",
            help=f"use `wardplan.export(model, roster, path)`, or call it `{path.stem}.csv`",
        )
    if path.suffix.lower() in _NEVER_WRITTEN:
        raise error(
            f"a roster cannot be written as `{path.suffix}`",
            help="end its name with .csv, .tsv, .xlsx, .html or .ics",
        )


def cells_of(roster: RosterLike, grid: Grid) -> Cells:
    """Match a roster to a grid by its names, so that one made for another model is read rightly."""
    if isinstance(roster, str | os.PathLike):
        return read_roster(Path(roster), grid)
    if not isinstance(roster, Mapping) or not all(isinstance(r, Iterable) for r in roster.values()):
        raise error(
            "there is no roster" if roster is None else "this is not a roster",
            help="give a file's path, or each id with a list of its options; "
            "a solution's `roster` is None where none was found",
        )
    days = roster.days if isinstance(roster, Roster) else range(1, grid.period.days + 1)
    rows = [[plain(str(text)).strip() for text in (name, *row)] for name, row in roster.items()]
    for name, *options in rows:
        if len(options) != len(days):
            raise error(
                f"the row of `{name}` has {len(options)} cells, but the period has {len(days)}",
                help='give one for each day, with "" for a day off',
            )
    header = (grid.noun, *map(str, days))
    return roster_cells(Sheet("roster", header, 0, rows, list(range(1, len(rows) + 1))), grid)
