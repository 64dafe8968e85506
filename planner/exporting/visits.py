"""The list of stays that the page and the workbook share."""

from __future__ import annotations

from wardplan.compiler.model import Grid
from wardplan.reports.occupancy import Occupancy, Visit


def visit_table(grid: Grid, plan: Occupancy) -> tuple[dict[str, int], list[list[str | int | None]]]:
    """Give each column's heading and width, and a row for each of the people."""
    columns = {grid.noun.replace("_", " ").capitalize(): 22, "Admitted": 22, "Delay": 9}
    columns |= {"Days in the period": 19, "Rooms": 40}
    rows: list[list[str | int | None]] = [
        [name, _admitted(grid, visit), visit.wait, len(visit.days), _route(plan, visit)]
        for name, visit in zip(grid.people, plan.visits, strict=True)
    ]
    if not plan.chooses_days:
        del columns["Delay"]
        rows = [[*row[:2], *row[3:]] for row in rows]
    return columns, rows


def _admitted(grid: Grid, visit: Visit) -> str:
    if visit.arrival is not None:
        return grid.period.name(visit.arrival)
    return "before the period" if visit.days else "not in the period"


def _route(plan: Occupancy, visit: Visit) -> str:
    return " → ".join(plan.rooms[at].name for at in visit.rooms)
