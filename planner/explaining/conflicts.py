"""Whether the hard rules can all hold and, if not, why."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from wardplan.backends.interface import Search, Status
from wardplan.compiler.model import Cells, Model
from wardplan.explaining import remedies, suspects, words
from wardplan.explaining.members import Members, Part
from wardplan.explaining.prover import ask, share
from wardplan.explaining.shrinking import Shrinker
from wardplan.results import Explanation
from wardplan.search import Verdict

Solver: TypeAlias = Callable[[Model, Search], Verdict]
"""Runs the chosen backend, and holds its answer to the evaluator."""

_SMALL = 12_000
"""Up to this many combinations of a row, a day and an option, the whole is quick to encode."""

_GLANCE, _LOOK = 0.03, 0.5
"""Work for one of many suspects, and for a likely one."""

_MOST_DESCRIBED = 500


class Diagnosis(NamedTuple):
    """What was found, and the legal roster if it was one."""

    explanation: Explanation
    cells: Cells | None = None


def diagnose(model: Model, search: Search, solver: Solver) -> Diagnosis:
    """Find a legal roster, whatever it costs, or a minimal conflict."""
    members = Members(Model(model.grid, tuple(rule for rule in model.rules if rule.hard)))
    found = _locate(members, share(search, 0.8), solver)
    if found is None:
        return Diagnosis(Explanation(status=Status.UNKNOWN))
    if not isinstance(found, Part):
        return Diagnosis(Explanation(status=Status.FEASIBLE), found)
    shrinker = Shrinker(members, found, share(search, 0.85))
    shrinker.shrink()
    conflict = shrinker.part
    easings = list(remedies.easings(members, conflict, search)) if shrinker.minimal else []
    cures = []
    for easing in easings:
        enough = None
        if _is_small(members):
            answer = ask(model.grid, members.claims(members.whole, easing), search, _LOOK)
            enough = not answer.impossible if answer.settled else None
        cures.append(words.remedy(members, conflict, easing, enough))
    cures.sort(key=lambda cure: not cure.enough)
    shown = words.described(members, conflict.where(conflict.members.argsort()[:_MOST_DESCRIBED]))
    explanation = Explanation(
        status=Status.INFEASIBLE,
        conflict=shown,
        conflict_size=len(conflict.members),
        minimal=shrinker.minimal,
        remedies=tuple(cures),
    )
    return Diagnosis(explanation)


def _locate(members: Members, search: Search, solver: Solver) -> Part | Cells | None:
    """Give an impossible part or a legal roster, by the cheapest means that finds either."""
    if part := _impossible(members, suspects.by_counting(members), share(search, 0.5), _LOOK):
        return part
    known = False
    if _is_small(members):
        answer = ask(members.grid, members.claims(members.whole), search, _LOOK)
        if answer.cells is not None:
            return answer.cells
        known = answer.impossible
    parts = share(search, 0.2 if known else 0.6)
    kinds = (
        suspects.by_rows(members, coarse=True),
        suspects.by_days(members, 1),
        suspects.by_rows(members, coarse=False),
        suspects.by_days(members, 4),
    )
    # The likeliest rows come first, so a few of them are worth more work than the rest.
    first_rows = (itertools.islice(kinds[at], 2) for at in (0, 2))
    if part := _impossible(members, itertools.chain(*first_rows), share(parts, 0.4), _LOOK):
        return part
    for at, kind in enumerate(kinds):
        if part := _impossible(members, kind, share(parts, 0.6 if at < 3 else 1), _GLANCE):
            return part
    if known:
        return members.whole
    outcome = solver(members.model, search).outcome
    return members.whole if outcome.status is Status.INFEASIBLE else outcome.cells


def _impossible(
    members: Members, parts: Iterable[Part], search: Search, work: float
) -> Part | None:
    for part in parts if search.remaining() else ():
        if ask(members.grid, members.claims(part), search, work).impossible:
            return part
        if not search.remaining():
            break
    return None


def _is_small(members: Members) -> bool:
    return math.prod(members.grid.shape) <= _SMALL
