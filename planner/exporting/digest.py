"""All that the workbook and the page say about a roster, worked out once."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from wardplan import scoring, wording
from wardplan.compiler.evaluator import Evaluator, RuleScore, Score, evaluate
from wardplan.compiler.model import Cells, Grid, Model
from wardplan.dsl.diagnostics import Span, printable
from wardplan.exporting import cover, days, looks, marks, requests, totals
from wardplan.exporting.totals import HeadCount, Total
from wardplan.results import Level, Measurement


class Standing(NamedTuple):
    """How the roster fares under a rule, with its first breaches."""

    score: RuleScore
    marks: list[marks.Mark]

    @property
    def unlisted(self) -> int:
        """How many more breaches there are."""
        return self.score.violations - len(self.marks)


@dataclass(frozen=True, eq=False)
class Digest:
    """`crowded` names the rules whose demands are too many to show."""

    title: str
    grid: Grid
    cells: Cells
    score: Score
    levels: tuple[Level, ...]
    days: list[days.Day]
    looks: list[looks.Look]
    totals: list[Total]
    shift_totals: list[Total]
    head_counts: list[HeadCount]
    demands: list[cover.Demand]
    crowded: list[str]
    requests: list[requests.Request]
    standings: list[Standing]
    measures: tuple[Measurement, ...]

    @property
    def dates(self) -> str:
        """The period, as a heading."""
        period = self.grid.period
        return days.dates(period, range(period.days)) + ", repeating" * period.repeats

    @property
    def cost(self) -> str:
        """The cost of each priority level, highest first."""
        return " / ".join(map(wording.number, self.score.levels))

    @property
    def verdict(self) -> str:
        """Whether the roster is legal."""
        broken = self.score.hard_violations
        if broken > 1:
            return f"Not legal: {broken} breaches of hard rules"
        return "Not legal: 1 breach of a hard rule" if broken else "Every hard rule holds"

    def granted(self) -> list[str]:
        """Say for each person how many of their requests are granted, as in "2 of 3"."""
        asked = Counter(each.row for each in self.requests)
        given = Counter(each.row for each in self.requests if each.granted)
        return [f"{given[r]} of {asked[r]}" if asked[r] else "" for r in range(len(self.cells))]


def digest(model: Model, cells: Cells, title: str = "") -> Digest:
    """Score a roster and gather its figures."""
    grid, score, evaluator = model.grid, evaluate(model, cells), Evaluator(model.grid, cells)
    demands, crowded = cover.demands(model, evaluator)
    ranked = sorted(score.rules, key=_rank)
    return Digest(
        title=printable(title).encode(errors="replace").decode().strip() or "Roster",
        grid=grid,
        cells=cells,
        score=score,
        levels=scoring.levels(model, score),
        days=days.days_of(grid.period),
        looks=looks.looks(grid),
        totals=totals.personal_totals(grid, cells),
        shift_totals=totals.shift_totals(grid, cells),
        head_counts=totals.head_counts(grid, cells),
        demands=demands,
        crowded=crowded,
        requests=requests.requests(model, evaluator),
        standings=[Standing(each, marks.marks(grid, each, cells)) for each in ranked],
        measures=scoring.measurements(model, cells),
    )


def source(span: Span) -> str:
    """Give a place without its folders, which are nobody else's business."""
    return PurePath(span.file).name + (f":{span.line}" if span.line else "")


def _rank(score: RuleScore) -> tuple[object, ...]:
    """Broken hard rules come first, then the soft ones from the dearest, then those that hold."""
    if score.rule.hard:
        return (0 if score.violations else 2, 0, 0)
    return (1, -score.rule.priority, -abs(score.cost))
