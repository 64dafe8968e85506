"""The search: first where the trouble is, then on the days around it, then in the whole window."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wardplan import search as searching
from wardplan.backends import cpsat
from wardplan.backends.interface import Outcome, Search, Status
from wardplan.compiler.arrays import Bools
from wardplan.compiler.exact import Exact
from wardplan.compiler.model import Cells, Model
from wardplan.explaining.prover import share, within
from wardplan.replanning.compiling import is_fewest_changes
from wardplan.replanning.excuses import Blame, Excuses
from wardplan.replanning.focus import Focus, focus
from wardplan.replanning.freedom import Freedom, as_rule
from wardplan.solvers import backend_called

_LARGE = 30_000
"""With more options than this in its free cells, a search goes to the `auto` backend."""

_DAYS_AROUND = 2
_STEP_SHARE = 0.25
_STRICT_SHARE = 0.5

# How long a brief search spends on a step that can only better, or prove, a roster in hand.
_POLISHING_SECONDS = 0.3
_PROVING_SECONDS = 0.7
_FILLING_SECONDS = 5.0
_PRICING_SECONDS = 10.0


@dataclass(frozen=True, eq=False)
class Task:
    """One morning's search. If it is `brief`, it stops soon after it has a good roster."""

    model: Model
    freedom: Freedom
    excuses: Excuses
    brief: bool
    backend: str | None

    @cached_property
    def focus(self) -> Focus:
        """Where the trouble is."""
        return focus(self.excuses, self.freedom)

    @cached_property
    def counts_changes(self) -> bool:
        """Whether the highest priority is just the number of changed cells."""
        top = self.model.priorities[0]
        rules = [rule for rule in self.model.rules if not rule.hard and rule.priority == top]
        if len(rules) != 1 or not is_fewest_changes(rules[0]):
            return False
        prices = (each.price for each in rules[0].constraints if each.price)
        weights = {price.short[at] for price in prices for at in _extremes(price.short)}
        return len(weights) == 1 and 0 not in weights

    def around(self, area: Bools, days: int = _DAYS_AROUND) -> Bools:
        """Give everybody's cells on an area's days, and on some more each side."""
        busy = np.flatnonzero(area.any(axis=0))
        near = (abs(np.arange(area.shape[1])[:, None] - busy) <= days).any(axis=1)
        wider: Bools = self.freedom.free & near
        return wider

    def is_large(self, area: Bools) -> bool:
        """Tell whether an area is too much for CP-SAT alone."""
        return np.count_nonzero(self.freedom.allowed[area & self.freedom.free]) > _LARGE

    def backend_for(self, area: Bools) -> str:
        """Name the backend that searches an area."""
        return self.backend or ("auto" if self.is_large(area) else "cpsat")

    def solve(self, model: Model, area: Bools, search: Search) -> Outcome:
        """Look for a model's best roster that leaves the base only within an area."""
        allowed, backend = self.freedom.within(area), self.backend_for(area)
        if backend == "cpsat":
            return cpsat.solve_within(model, search, allowed)
        frozen = Model(model.grid, (*model.rules, as_rule(allowed)))
        return searching.run(lambda: backend_called(backend), frozen, search, time.monotonic())[0]


class Mending:
    """The search of one model, and what it has shown.

    `fewest` is whether no roster does better on the levels down to the number of changes, and
    `best` whether none does on all levels. With no `cells`, `best` says that there is no roster.
    """

    def __init__(self, task: Task, model: Model, search: Search, start: Cells | None) -> None:
        self.model, self.cells = model, start
        self.fewest = self.best = False
        self.backend = "cpsat"
        self.notes: tuple[str, ...] = ()
        self._task, self._search = task, search
        self._whole = task.freedom.free

    def run(self) -> Mending:
        """Search."""
        task, (area, least) = self._task, self._task.focus
        if area.any() or task.counts_changes:
            settled = self._step(self.model, area, _STEP_SHARE, _FILLING_SECONDS, workers=1)
            if task.counts_changes and self.model is task.excuses.strict and self._extra() == least:
                self.fewest, self.best = True, settled
                return self
        if task.counts_changes:
            self._count(task.around(area))
        if not (task.counts_changes and task.brief):
            self._step(self.model, self._whole, 1, _PRICING_SECONDS)
        return self

    def _count(self, near: Bools) -> None:
        """Fewer changes are found, and proved fewest, much sooner without the ward's own costs."""
        top = self._task.model.priorities[0]
        rules = (rule for rule in self.model.rules if rule.hard or rule.priority >= top)
        upper = Model(self.model.grid, tuple(rules))
        mended = self.model is self._task.excuses.strict
        patience = _PROVING_SECONDS if mended else _FILLING_SECONDS
        if (self._whole & ~near).any():
            self._step(upper, near, _STEP_SHARE, patience, workers=1)
        hopeless = self._task.brief and mended and self._task.is_large(self._whole)
        if self.cells is None or not hopeless:
            self._step(upper, self._whole, 1 - _STEP_SHARE, patience)
        if self.cells is not None:
            self._step(self.model, near, _STEP_SHARE, _POLISHING_SECONDS, workers=1)

    def _extra(self) -> int | None:
        freedom = self._task.freedom
        if self.cells is None:
            return None
        return int(((self.cells != freedom.base) & ~freedom.forced).sum())

    def _step(
        self, model: Model, area: Bools, part: float, patience: float, workers: int | None = None
    ) -> bool:
        """Search an area, and say whether that was settled."""
        task, base = self._task, self._task.freedom.base
        area = area if self.cells is None else area | (self.cells != base)
        if self.best or (self.cells is not None and not (area & self._whole).any()):
            self.best |= not self._whole.any()
            return True
        search = portion(self._search, part)
        if task.brief and self.cells is not None:
            search = within(search, patience)
        start = base if self.cells is None else self.cells
        workers = search.workers if workers is None or task.is_large(area) else workers
        outcome = task.solve(model, area, replace(search, start=start, workers=workers))
        self.cells = self.cells if outcome.cells is None else outcome.cells
        self.backend = task.backend_for(area) if self.backend == "cpsat" else self.backend
        self.notes = tuple(dict.fromkeys(self.notes + outcome.notes))
        settled = outcome.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if settled and not (self._whole & ~area).any():
            self.fewest = True
            self.best = self.cells is None or len(model.rules) == len(self.model.rules)
        return settled


def mend(task: Task, search: Search) -> tuple[Mending, bool]:
    """Give the search that ended with a roster, and whether a new breach is proved unavoidable."""
    excuses, base = task.excuses, task.freedom.base
    if not (excuses.has(Blame.NEW) or excuses.has(Blame.PUBLISHED)):
        return Mending(task, excuses.strict, search, base).run(), False
    strict = Mending(task, excuses.strict, portion(search, _STRICT_SHARE), None).run()
    if strict.cells is not None:
        return strict, False
    lenient = Mending(task, excuses.lenient, search, base).run()
    return lenient, lenient.fewest or (strict.best and not excuses.has(Blame.PUBLISHED))


def portion(search: Search, part: float) -> Search:
    """Give a search with a part of the work, and of the time that is left."""
    work = None if search.work_limit is None else part * search.work_limit
    return replace(share(search, part), work_limit=work)


def _extremes(weights: Exact) -> tuple[int, int]:
    return int(weights.numerators.argmin()), int(weights.numerators.argmax())
