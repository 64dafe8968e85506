"""The text of the files that an import writes."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from wardplan.compiler.sheets import guarded

Cell: TypeAlias = str | int | Sequence[str | int]
Row: TypeAlias = Sequence[Cell]


def table(header: str, rows: Iterable[Row]) -> str:
    """Write a table, given its headings with spaces between them."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header.split())
    writer.writerows(map(_written, row) for row in rows)
    return text.getvalue()


def main_rules(library: str, days: int) -> str:
    """Write the rule file of an instance, which starts on a Monday and has no dates."""
    return f"use benchmarks.{library}\n\nperiod {days} days from Monday\n"


def _written(cell: Cell) -> str:
    return guarded(str(cell) if isinstance(cell, str | int) else "|".join(map(str, cell)))
