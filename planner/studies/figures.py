"""The quantities that runs are compared by, and their means and spreads over seeds."""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import get_args

from wardplan.studies.results import Figure, Key, Kind, Run


class Figures:
    """Gives all the runs of a study the same kinds of figure, however their rule files differ."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._ranked = any(len(run.levels) > 1 for run in runs)
        self._soft = {rule.name for run in runs for rule in run.rules if not rule.hard}
        self._many = {each.name for run in runs for each in run.measures if each.count > 1}
        self.keys = _in_order(key for run in runs for key in self.of(run))

    def of(self, run: Run) -> dict[Key, Fraction]:
        """Give those that a run has."""
        found = {Key("cost"): run.cost, Key("bound"): run.bound}
        for level in run.levels if self._ranked else ():
            found[Key("cost", f"priority {level.priority}")] = level.cost
            found[Key("bound", f"priority {level.priority}")] = level.bound
        for rule in run.rules:
            if rule.name in self._soft:
                found[Key("rule cost", rule.name)] = None if rule.hard else rule.cost
                found[Key("breaches", rule.name)] = Fraction(rule.violations)
        for each in run.measures:
            if each.name in self._many:
                found[Key("mean", each.name, each.unit)] = each.mean
                found[Key("total", each.name, each.unit)] = each.total
            else:
                found[Key("measure", each.name, each.unit)] = each.total
        return {key: value for key, value in found.items() if value is not None}

    def over(self, runs: Sequence[Run]) -> tuple[Figure, ...]:
        """Sum up the runs of one variant."""
        found = [self.of(run) for run in runs]
        values = {key: [each[key] for each in found if key in each] for key in self.keys}
        return tuple(_figure(key, each) for key, each in values.items() if each)


def _figure(key: Key, values: Sequence[Fraction]) -> Figure:
    return Figure(
        kind=key.kind,
        name=key.name,
        unit=key.unit,
        count=len(values),
        mean=statistics.mean(values),
        deviation=statistics.stdev(map(float, values)) if len(values) > 1 else None,
        least=min(values),
        most=max(values),
    )


def _in_order(keys: Iterable[Key]) -> list[Key]:
    """Sort by kind, but leave the measures together in the order of the rule files."""
    kinds = get_args(Kind)
    last = kinds.index("measure")
    return sorted(dict.fromkeys(keys), key=lambda key: min(kinds.index(key.kind), last))
