"""Totals, footers and subheadings, which in a table with ids would pass for its rows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

from wardplan.compiler.reading.cells import parse_cells
from wardplan.compiler.reading.notices import notice
from wardplan.compiler.reading.sheets import Sheet
from wardplan.compiler.reading.texts import Merged
from wardplan.dsl.diagnostics import MOST_SHOWN

_CALLED_A_TOTAL = re.compile(
    r"\b((sub)?totaa?l\w*|sum|summe|somme|gesamt\w*"
    r"|average|avg|mean|gemiddeld\w*|durchschnitt|mittelwert|moyenne|promedio)\b",
    re.IGNORECASE,
)
_LAST_ROWS = 3
_ROUNDING = Fraction(1, 50)
_MOST_SUSPECTS = 100
_BEYOND_CHANCE = 5
"""16, 24 and 40 are ordinary contracts, but this many numbers seldom add up to the next."""


def doubt_strays(sheet: Sheet, ids: int, table: str) -> None:
    """Warn of each row that may not be one of the table's. It is read all the same."""
    apart = _after_blank_rows(sheet)
    doubts = dict(_totals(sheet, ids, apart)) | dict(_captions(sheet, ids, apart))
    for row in sorted(doubts)[:MOST_SHOWN]:
        what, otherwise = doubts[row]
        notice(
            f"`{sheet.rows[row][ids]}` is read as one of the {table}, but {what}",
            sheet.span(row, ids),
            f"remove the row or, if it belongs there, {otherwise}",
        )


def _after_blank_rows(sheet: Sheet) -> set[int]:
    """List the rows that are further from the one before than is usual in their file."""
    gaps, end = [], sheet.header_line
    for line, cells in zip(sheet.lines, sheet.rows, strict=True):
        gaps.append(line - end)
        end = line if sheet.in_workbook else line + "".join(cells).count("\n")
    usual = min(gaps, default=1)
    return {row for row, gap in enumerate(gaps) if gap > usual}


def _captions(sheet: Sheet, ids: int, apart: set[int]) -> Iterator[tuple[int, tuple[str, str]]]:
    header = sheet.header
    others = [at for at, heading in enumerate(header) if heading not in ("", header[ids])]
    has_more = any(row[at] for row in sheet.rows for at in others)
    # A merged cell continues the one to its left.
    joints = [max(at, ids) for at in (ids - 1, ids + 1) if at in others]
    for row, cells in enumerate(sheet.rows):
        if any(isinstance(cells[at], Merged) for at in joints):
            yield row, ("its cell is merged across columns, like a subheading", "unmerge it")
        elif row in apart and has_more and not any(cells[at] for at in others):
            yield row, ("it stands alone after a blank row, like a note", "remove the blank row")


def _totals(sheet: Sheet, ids: int, apart: set[int]) -> Iterator[tuple[int, tuple[str, str]]]:
    """A sum of many rows needs no other sign. One of a few does, and so does a mean."""
    rows, found = sheet.rows, list[int]()

    @cache
    def numbers(column: int) -> list[Fraction | None]:
        """Any plain number passes for a duration, and so does `37:30`."""
        return parse_cells("duration", [row[column] for row in rows])[0]

    called = {row for row, cells in enumerate(rows) if _CALLED_A_TOTAL.search(cells[ids])}
    last = range(max(0, len(rows) - _LAST_ROWS), len(rows))
    for row in sorted({*sorted(called)[:_MOST_SUSPECTS], *last}):
        above = [at for at in range(row) if at not in found]
        is_marked = row in called or row - 1 in found
        for column, text in enumerate(rows[row]):
            if column == ids or not text[:1].isdigit() or not (value := numbers(column)[row]):
                continue
            parts = [part for at in above if (part := numbers(column)[at]) is not None]
            section = numbers(column)[found[-1] + 1 : row] if found else []
            least = 2 if is_marked or row in apart else _BEYOND_CHANCE
            if _is_sum(value, parts, least) or _is_sum(value, section, least):
                what = "sum"
            elif is_marked and _is_mean(value, parts):
                what = "mean"
            else:
                continue
            found.append(row)
            yield row, (f"its {text} is the {what} of the rows above", "move it to the top")
            break


def _is_sum(value: Fraction, numbers: Sequence[Fraction | None], least: int) -> bool:
    parts = list(filter(None, numbers))
    return len(parts) >= least and sum(parts) == value


def _is_mean(value: Fraction, parts: Sequence[Fraction]) -> bool:
    """A mean is shown rounded."""
    return len(parts) > 1 and abs(sum(parts, Fraction()) / len(parts) - value) <= value * _ROUNDING
