"""Running a backend, and holding what it returns to the evaluator."""

from __future__ import annotations

import dataclasses
import queue
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wardplan.backends.interface import Backend, Outcome, Progress, Search, Status
from wardplan.compiler.evaluator import Score, evaluate
from wardplan.compiler.model import Cells, Model

_POLL_SECONDS = 0.05


class BackendError(RuntimeError):
    """A backend gave an answer that the evaluator refutes. The fault is Wardplan's."""


class Verdict(NamedTuple):
    """An outcome that the evaluator accepts, and its roster's score."""

    outcome: Outcome
    score: Score | None


def run(backend: Callable[[], Backend], model: Model, search: Search) -> Verdict:
    """Search, and verify the result. A legal start is kept unless the backend does as well."""
    start = None if search.start is None else evaluate(model, search.start)
    # Importing a solver takes a while, so it is not begun when no time is left.
    solve = backend() if search.remaining() else None
    outcome = _in_background(solve, model, search) if solve else Outcome(Status.UNKNOWN)
    score = None
    if outcome.status in (Status.OPTIMAL, Status.FEASIBLE):
        score = _legal_score(model, outcome.cells)
    if start and start.legal and (score is None or start.levels < score.levels):
        if outcome.status in (Status.OPTIMAL, Status.INFEASIBLE):
            raise BackendError(f"the starting roster refutes the verdict `{outcome.status}`")
        outcome = dataclasses.replace(outcome, status=Status.FEASIBLE, cells=search.start)
        score = start
    return Verdict(_with_sound_bounds(outcome, score) if score else outcome, score)


def _in_background(solve: Backend, model: Model, search: Search) -> Outcome:
    """Solve on another thread. This one stays in Python, to take signals and pass on progress."""
    news: queue.SimpleQueue[Progress | Outcome | BaseException] = queue.SimpleQueue()

    def work() -> None:
        try:
            news.put(solve(model, dataclasses.replace(search, report=news.put)))
        except BaseException as failure:
            news.put(failure)

    worker = threading.Thread(target=work, name="wardplan-search", daemon=True)
    worker.start()
    try:
        while True:
            try:
                item = news.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if not isinstance(item, Progress):
                break
            search.report(item)
    except BaseException:
        search.stop.set()
        raise
    finally:
        worker.join()
    if isinstance(item, BaseException):
        raise item
    return item


def _legal_score(model: Model, cells: Cells | None) -> Score:
    rows, days, options = model.grid.shape
    if cells is None or cells.shape != (rows, days) or np.any((cells < 0) | (cells >= options)):
        raise BackendError("the backend's roster does not fit the grid")
    score = evaluate(model, cells)
    if not score.legal:
        broken = [f'"{s.rule.name}"' for s in score.rules if s.rule.hard and s.violations]
        raise BackendError(f"the backend's roster breaks {', '.join(broken)}")
    return score


def _with_sound_bounds(outcome: Outcome, score: Score) -> Outcome:
    """Give an optimum its own costs as bounds, and withdraw a proof that the roster refutes."""
    bound = outcome.bounds[0] if outcome.bounds else None
    if bound is not None and bound > score.levels[0]:
        note = "the backend's bound is above its roster's cost, a fault in Wardplan; it is ignored"
        return Outcome(Status.FEASIBLE, outcome.cells, (), (*outcome.notes, note))
    if outcome.status is Status.OPTIMAL:
        return dataclasses.replace(outcome, bounds=score.levels)
    return outcome
