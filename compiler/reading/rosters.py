"""Files in the form of a roster: one row a person, id first, then one cell a day."""

from __future__ import annotations

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from wardplan.compiler import limits
from wardplan.compiler.arrays import Ints
from wardplan.compiler.model import OFF, UNKNOWN, Cells, Grid
from wardplan.compiler.reading.cells import parse_cells
from wardplan.compiler.reading.sheets import Sheet, guarded, plain, read_sheet
from wardplan.dsl.diagnostics import MOST_SHOWN, Diagnostic, InputError, Span, error, suggest

_NAMES_LISTED = 8
_OFF_WORDS = dict.fromkeys(("off", "Off", "OFF", "-"), OFF)
_CLOSING_LINES = ("-" * 10, "=" * 10)
_BYTES_SEARCHED = 65_536
_NO_ROSTER = {
    "UNSATISFIABLE": "the hard rules, or the costs in `held`, cannot all hold; "
    "`wardplan explain` looks for a conflict",
    "UNKNOWN": "one may exist; run MiniZinc again with a longer `--time-limit`",
    "ERROR": "MiniZinc failed; run it again and read its message",
}
_NO_ROSTER |= dict.fromkeys(("UNBOUNDED", "UNSATorUNBOUNDED"), "export the model again")


@dataclass(frozen=True)
class Pin:
    """A cell fixed in advance, and the line of the file that fixes it."""

    row: int
    day: int
    option: int
    file: str
    line: int


def read_roster(path: Path, grid: Grid) -> Cells:
    """Read a roster that has every row and day of the grid, in any order."""
    return roster_cells(read_grid(path), grid)


def roster_cells(sheet: Sheet, grid: Grid) -> Cells:
    """Give the roster that a sheet holds."""
    reader = _Reader(sheet, grid)
    days, rows = reader.days_of_period(), reader.rows()
    reader.require(days.values(), rows.values())
    options = reader.options(rows, days)
    reader.stop_if_mistaken()
    cells = np.zeros(grid.shape[:2], np.int64)
    cells[np.ix_(list(rows.values()), list(days.values()))] = options
    return cells


def history_cells(sheet: Sheet, grid: Grid) -> tuple[Ints, list[Diagnostic]]:
    """Read the days before the period, as rows by days, with a warning for each person who left.

    People absent from the file are `UNKNOWN`, and so are cells that hold `?`.
    """
    reader = _Reader(sheet, grid)
    days, rows = reader.days_before_period(), reader.rows(strangers_ignored=True)
    options = reader.options(rows, days, {"?": UNKNOWN})
    reader.stop_if_mistaken()
    unknown = options == UNKNOWN
    for at, gaps in zip(rows, unknown[:, 1:] & ~unknown[:, :-1], strict=True):
        if gaps.any():
            column = list(days)[int(gaps.argmax()) + 1]
            reader.mistake(
                f"the `?` under {reader.sheet.header[column]} comes after a known day",
                reader.sheet.span(at, column),
                "fill in that day, or put `?` in all the days before it too",
            )
    reader.stop_if_mistaken()
    history = np.full((len(grid.rows), len(days)), UNKNOWN, np.int64)
    history[list(rows.values())] = options
    return history, reader.warnings


def pinned_cells(sheet: Sheet, grid: Grid) -> list[Pin]:
    """Read fixed cells for any of the rows and days. A blank cell is left free."""
    reader = _Reader(sheet, grid)
    days, rows = reader.days_of_period(), reader.rows()
    options = reader.options(rows, days)
    reader.stop_if_mistaken()
    return [
        Pin(row, day, option, reader.sheet.file, reader.sheet.lines[at])
        for (at, row), taken in zip(rows.items(), options.tolist(), strict=True)
        for (column, day), option in zip(days.items(), taken, strict=True)
        if reader.sheet.rows[at][column]
    ]


def loose_cells(sheet: Sheet, grid: Grid) -> tuple[int, Ints, list[Diagnostic]]:
    """Read a roster of any unbroken range of days. Give its first day, its cells and warnings.

    People absent from the file are off.
    """
    reader = _Reader(sheet, grid)
    days, rows = reader.days_in_order(), reader.rows(strangers_ignored=True)
    options = reader.options(rows, days)
    reader.stop_if_mistaken()
    cells = np.full((len(grid.rows), len(days)), OFF, np.int64)
    cells[list(rows.values())] = options
    return min(days.values()), cells, reader.warnings


def roster_csv(grid: Grid, cells: Cells) -> str:
    """Write a roster as the text that `read_roster` reads."""
    names = [guarded(option.name) for option in grid.options]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([guarded(grid.noun), *map(grid.period.heading, range(grid.period.days))])
    for row, taken in zip(grid.rows, cells.tolist(), strict=True):
        writer.writerow([guarded(row), *(names[option] for option in taken)])
    return text.getvalue()


class _Reader:
    """Matches a sheet's columns, rows and cells to a grid's, and gathers the mistakes."""

    def __init__(self, sheet: Sheet, grid: Grid) -> None:
        self.sheet = _without_closing_lines(sheet, grid)
        self.warnings: list[Diagnostic] = []
        self._grid = grid
        self._mistakes: list[Diagnostic] = []

    def mistake(self, headline: str, span: Span, remedy: str) -> None:
        """Note a mistake, and give up once there are more than would be shown."""
        self._mistakes.append(Diagnostic(headline, (span,), remedy))
        if len(self._mistakes) == MOST_SHOWN:
            self.stop_if_mistaken()

    def stop_if_mistaken(self) -> None:
        """Raise every mistake noted so far."""
        if self._mistakes:
            raise InputError(*self._mistakes)

    def days_of_period(self) -> dict[int, int]:
        """Map each column to its day of the period."""
        period = self._grid.period
        columns: dict[int, int] = {}
        outside: list[int] = []
        for column, day, _ in self._headings():
            if not 0 <= day < period.days:
                outside.append(column)
            elif columns.setdefault(day, column) != column:
                self.mistake(
                    f"there are two columns for {period.name(day)}",
                    self.sheet.header_span(column),
                    "remove one of them",
                )
        if outside:
            self.mistake(
                f"the period does not include {_listed(outside, self.sheet.header.__getitem__)}",
                self.sheet.header_span(outside[0]),
                f"it runs from {period.heading(0)} to {period.heading(period.days - 1)}",
            )
        return {column: day for day, column in columns.items()}

    def days_before_period(self) -> dict[int, int]:
        """Map the columns of a history to consecutive days that end with day -1."""
        headings = list(self._headings())
        self.stop_if_mistaken()
        if any(dated for _, _, dated in headings):
            days = {column: day for column, day, dated in headings if day < 0 or not dated}
        else:
            days = {column: day - headings[-1][1] - 1 for column, day, _ in headings}
        columns = list(days)
        self._require_order(days, "history")
        if not columns or days[columns[-1]] != -1:
            self.mistake(
                f"the history does not reach the day before {self._grid.period.name(0)}",
                self.sheet.header_span(),
                "use the roster of the days just before the period",
            )
        if len(days) > limits.HISTORY_DAYS:
            headline = f"only the last {limits.HISTORY_DAYS} days of the history are read"
            remedy = "keep older totals in a table's column"
            span = self.sheet.header_span()
            self.warnings.append(Diagnostic(headline, (span,), remedy, "warning"))
        return dict(list(days.items())[-limits.HISTORY_DAYS :])

    def days_in_order(self) -> dict[int, int]:
        """Map the columns to consecutive days, wherever they lie."""
        days = {column: day for column, day, _ in self._headings()}
        self.stop_if_mistaken()
        if not days:
            self.mistake("this roster has no days", self.sheet.header_span(), "add their columns")
        self._require_order(days, "roster")
        return days

    def rows(self, *, strangers_ignored: bool = False) -> dict[int, int]:
        """Map each of the sheet's rows to the grid's."""
        noun = self._grid.noun
        known = {name: row for row, name in enumerate(self._grid.rows)}
        absent = sorted(known.keys() - {cells[0] for cells in self.sheet.rows})
        places: dict[int, int] = {}
        for at, (name, *_) in enumerate(self.sheet.rows):
            if not name:
                self.mistake(
                    f"this row names no {noun}", self.sheet.span(at), "put the id in its first cell"
                )
            elif name not in known and strangers_ignored:
                self._ignore(at, absent)
            elif name not in known:
                remedy = suggest(name, absent) or suggest(name, known, "remove the row")
                self.mistake(f"there is no {noun} `{name}`", self.sheet.span(at, 0), remedy)
            elif (first := places.setdefault(known[name], at)) != at:
                remedy = f"keep either this one or line {self.sheet.lines[first]}"
                self.mistake(f"`{name}` has two rows", self.sheet.span(at, 0), remedy)
        return {at: row for row, at in places.items()}

    def require(self, days: Iterable[int], rows: Iterable[int]) -> None:
        """Note the grid's days and rows that the sheet lacks."""
        grid = self._grid
        if missing := sorted(set(range(grid.period.days)).difference(days)):
            self.mistake(
                f"the roster has no column for {_listed(missing, grid.period.name)}",
                self.sheet.header_span(),
                "give it one column for every day of the period",
            )
        if missing := sorted(set(range(len(grid.rows))).difference(rows)):
            self.mistake(
                f"the roster has no row for {_listed(missing, grid.rows.__getitem__)}",
                Span(self.sheet.file),
                f"give every {grid.noun} a row; an empty cell is a day off",
            )

    def options(
        self, rows: Iterable[int], columns: Iterable[int], extra: Mapping[str, int] = {}
    ) -> Ints:
        """Give the option in each chosen cell. An option's own name beats any other meaning."""
        rows, columns = list(rows), list(columns)
        names = [option.name for option in self._grid.options]
        known = {**_OFF_WORDS, **extra} | {plain(name): at for at, name in enumerate(names)}
        options = np.zeros((len(rows), len(columns)), np.int64)
        for position, at in enumerate(rows):
            cells = self.sheet.rows[at]
            for column in columns:
                if cells[column] not in known:
                    self._no_such_option(at, column, [name for name in names if name])
                    known[cells[column]] = OFF  # One message a spelling is enough.
            options[position] = [known[cells[column]] for column in columns]
        return options

    def _require_order(self, days: Mapping[int, int], what: str) -> None:
        header = self.sheet.header
        for before, column in pairwise(days):
            if days[column] != days[before] + 1:
                self.mistake(
                    f"the {what} goes from {header[before]} to {header[column]}",
                    self.sheet.header_span(column),
                    "give it one column for every day, in order",
                )

    def _headings(self) -> Iterator[tuple[int, int, bool]]:
        """Yield each day's column, its day counted from 0, and whether a date gave it."""
        start = self._grid.period.start
        dates, problems = parse_cells("date", self.sheet.header)
        for column, text in list(enumerate(self.sheet.header))[1:]:
            # A longer number is a date that has lost its format in a spreadsheet.
            if re.fullmatch(r"-?\d{1,4}", text):
                yield column, int(text) - 1, False
            elif column in problems:
                self.mistake(
                    f"the heading `{text}` of column {column + 1} {problems[column].what}",
                    self.sheet.header_span(column),
                    "head each day's column with a date such as 2027-03-04, or its number from 1",
                )
            elif start is None:
                span = self.sheet.header_span(column)
                self.mistake("the period has no dates", span, "number the days from 1")
                self.stop_if_mistaken()
            else:
                yield column, (dates[column] - start).days, True

    def _ignore(self, at: int, absent: Sequence[str]) -> None:
        name = self.sheet.rows[at][0]
        near = suggest(name, absent) if len(self.warnings) < MOST_SHOWN else ""
        headline = f"there is no {self._grid.noun} `{name}` now, so this row is ignored"
        remedy = near or "remove the row if they have left"
        self.warnings.append(Diagnostic(headline, (self.sheet.span(at, 0),), remedy, "warning"))

    def _no_such_option(self, at: int, column: int, names: Sequence[str]) -> None:
        cells = self.sheet.rows[at]
        choices = f"a cell is empty or holds one of {_listed(range(len(names)), names.__getitem__)}"
        self.mistake(
            f"{cells[0]} has `{cells[column]}` under {self.sheet.header[column]}, "
            "which is not an option",
            self.sheet.span(at, column),
            suggest(cells[column], names, choices),
        )


def read_grid(path: Path, cited: Span | None = None) -> Sheet:
    """Read a sheet, unless it is MiniZinc's word that there is no roster, which is not CSV."""
    opening = b""
    with contextlib.suppress(OSError, ValueError):  # `read_sheet` reports these.
        if path.is_file():
            with path.open("rb") as stream:
                opening = stream.read(_BYTES_SEARCHED)
    # Keeping only ASCII also finds the line in UTF-16, which PowerShell's `>` writes.
    lines = opening.replace(b"\0", b"").decode("ascii", "ignore").splitlines()
    for number, line in enumerate(map(str.strip, lines), 1):
        if line in _CLOSING_LINES:
            break
        if (status := re.fullmatch(r"={5}(\w+)={5}", line)) and status[1] in _NO_ROSTER:
            span = Span(str(path), number, text=line)
            raise error("MiniZinc found no roster", span, help=_NO_ROSTER[status[1]])
    return read_sheet(path, cited)


def _without_closing_lines(sheet: Sheet, grid: Grid) -> Sheet:
    """Drop the lines that MiniZinc prints after a solution."""
    closing, end = set(_CLOSING_LINES).difference(grid.rows), len(sheet.rows)
    while end and sheet.rows[end - 1][0] in closing and not any(sheet.rows[end - 1][1:]):
        end -= 1
    return replace(sheet, rows=sheet.rows[:end], lines=sheet.lines[:end])


def _listed(items: Sequence[int], name: Callable[[int], str]) -> str:
    shown = ", ".join(map(name, items[:_NAMES_LISTED]))
    return shown + (f" and {len(items) - _NAMES_LISTED} more" if len(items) > _NAMES_LISTED else "")
