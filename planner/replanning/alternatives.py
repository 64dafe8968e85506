"""Other ways to mend a roster, for when somebody says no."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wardplan.backends.interface import Search
from wardplan.compiler.arrays import Bools, Sets, full
from wardplan.compiler.evaluator import evaluate
from wardplan.compiler.model import (
    UNLIMITED,
    Bound,
    Cells,
    Claim,
    Costs,
    Count,
    Linear,
    Model,
    Positive,
    Terms,
)
from wardplan.explaining.prover import within
from wardplan.replanning.freedom import Freedom, hard_rule
from wardplan.replanning.mending import Mending, Task, portion

_NEAR_SECONDS = 0.3
_PRICING_SECONDS = 3.0


def alternatives(task: Task, best: Mending, most: int, search: Search) -> Iterator[Cells]:
    """Yield rosters that each leave alone somebody whom each earlier one asks, and mend as much.

    Where the best asks nobody, they are those that make up for the absence at a lower cost.
    """
    freedom, model = task.freedom, best.model
    assert best.cells is not None
    costs = evaluate(model, best.cells).levels
    unmended = sum(priority > task.model.priorities[0] for priority in model.priorities)
    asked = _asked(freedom, best.cells)
    optional = not asked.any()
    if optional and not (task.counts_changes and freedom.forced.any()):
        return
    others = ~freedom.forced.any(axis=1)
    cuts: list[Claim] = [
        _asking(freedom, others, least=1) if optional else _not_all(freedom, asked)
    ]
    areas = _areas(task, best.cells, optional)
    for left in range(most, 0, -1):
        cut = Model(model.grid, (*model.rules, hard_rule(cuts)))
        step = replace(portion(search, 1 / left), start=freedom.base)
        found = _best_in(task, cut, areas, step, costs[: unmended + 1])
        if found is None:
            return
        cells, levels = found
        no_gain = optional and levels[unmended + 1 :] >= costs[unmended + 1 :]
        if no_gain or levels[:unmended] > costs[:unmended]:
            return
        yield cells
        if not (asked := _asked(freedom, cells)).any():
            return
        cuts.append(_not_all(freedom, asked))


def _areas(task: Task, best: Cells, optional: bool) -> list[Bools]:
    freedom = task.freedom
    trouble = task.focus.area | (best != freedom.published)
    if optional:
        return [task.around(trouble, 0)]
    if task.counts_changes:
        return [trouble, task.around(trouble), *([] if task.brief else [freedom.free])]
    return [task.around(trouble) if task.is_large(freedom.free) else freedom.free]


def _best_in(
    task: Task, model: Model, areas: list[Bools], search: Search, enough: Costs
) -> tuple[Cells, Costs] | None:
    """Search ever wider, until a roster is as good as `enough` on the highest levels."""
    found = None
    for at, area in enumerate(areas):
        step = portion(search, 1 / (len(areas) - at))
        if task.brief:
            quick = task.counts_changes and at > 0
            step = within(step, _NEAR_SECONDS if quick else _PRICING_SECONDS)
        if task.counts_changes and not task.is_large(area):
            step = replace(step, workers=1)
        if (cells := task.solve(model, area, step).cells) is not None:
            found, search = (cells, evaluate(model, cells).levels), replace(search, start=cells)
            if found[1][: len(enough)] <= enough:
                break
    return found


def _asked(freedom: Freedom, cells: Cells) -> Bools:
    """Mark the people whose rows change, other than those whose rows have to."""
    asked: Bools = (cells != freedom.published).any(axis=1) & ~freedom.forced.any(axis=1)
    return asked


def _not_all(freedom: Freedom, people: Bools) -> Bound:
    return _asking(freedom, people, most=int(people.sum()) - 1)


def _asking(freedom: Freedom, people: Bools, least: int = 0, most: int = UNLIMITED) -> Bound:
    """Limit how many of some people have any change in their rows."""
    rows, _, options = freedom.allowed.shape
    who = np.flatnonzero(people)
    person, option = np.divmod(np.arange(len(who) * options), options)
    days = Sets.of(freedom.published[who[person]] == option[:, None])
    changed = Count(Sets.singles(who[person], rows), days, 1 - np.eye(options, dtype=int), option)
    each = Terms(changed, person, np.arange(len(person)), full(len(person), 1))
    any_change = Positive(Linear(full(len(who), 0), (each,)))
    total = Terms(any_change, full(len(who), 0), np.arange(len(who)), full(len(who), 1))
    return Bound(Linear(full(1, 0), (total,)), full(1, least), full(1, most))
