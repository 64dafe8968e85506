"""What is known of each priority level, in a search that takes them one after another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from wardplan.backends.interface import Progress
from wardplan.backends.objective import Objective
from wardplan.compiler.model import Costs

SHARE = 0.6
"""The part of the time or work left that a level may use while lower ones are waiting."""


@dataclass(eq=False)
class Level:
    """`least` is a total that cannot be beaten without raising a higher level's."""

    objective: Objective
    least: int | None = None
    finished: bool = False


def bounds_of(levels: Sequence[Level]) -> tuple[Fraction | None, ...]:
    """Give each level's bound. There is none below a rounded level, which is held loosely."""
    bounds, sound = [], True
    for level in levels:
        least = level.least if sound else None
        bounds.append(None if least is None else level.objective.bound(least))
        sound &= level.objective.exact
    return tuple(bounds)


class Reporter:
    """Reports the cheapest legal costs seen and the highest level's bound, when either changes."""

    def __init__(self, levels: Sequence[Level], report: Callable[[Progress], None]) -> None:
        self._levels, self._report = levels, report
        self._told = Progress()

    def show(self, costs: Costs) -> bool:
        """Report a legal roster's costs if they are the cheapest yet, and say whether they are."""
        if cheapest := self._told.costs is None or costs < self._told.costs:
            self._tell(costs)
        return cheapest

    def show_bound(self) -> None:
        """Report the bound, if it has moved."""
        self._tell(self._told.costs)

    def _tell(self, costs: Costs | None) -> None:
        news = Progress(costs, bounds_of(self._levels)[0])
        if news != self._told:
            self._told = news
            self._report(news)
