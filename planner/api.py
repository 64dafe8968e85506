"""Load a rule file, solve it, check a roster. The command line is built on these three."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping

from wardplan import scoring, search
from wardplan.backends import interface
from wardplan.compiler.evaluator import evaluate
from wardplan.compiler.model import Model
from wardplan.compiler.pipeline import compile_file
from wardplan.dsl.diagnostics import error
from wardplan.files import rule_file
from wardplan.options import SolveOptions
from wardplan.results import Progress, Report, Solution
from wardplan.roster import PathLike, Roster, RosterLike, cells_of
from wardplan.solvers import backend_called, true_name


def load(path: PathLike, *, parameters: Mapping[str, object] | None = None) -> Model:
    """Read and compile a rule file and its tables, or raise an `InputError` with every mistake.

    `parameters` replaces the file's own. A value's `str` is read in the rule language, so `5`,
    `"48h"` and a `datetime.date` all serve.
    """
    texts = {name: str(value) for name, value in (parameters or {}).items()}
    return compile_file(rule_file(path), texts)


def solve(
    model: Model | PathLike,
    *,
    backend: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    workers: int | None = None,
    start: RosterLike | None = None,
    work_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    since: float | None = None,
) -> Solution:
    """Look for the cheapest legal roster of a model or a rule file.

    `time_limit` is 60 seconds unless given, or none if only `work_limit` is. It counts from this
    call, or from the `time.monotonic` reading `since`. A legal `start` is never given back worse.
    `progress` is called on this thread. Setting `stop` ends the search with its best roster.
    `solver` names one of the `minizinc` backend's solvers.
    """
    began = time.monotonic() if since is None else since
    options = SolveOptions.given(
        backend=backend,
        solver=solver,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        workers=workers,
    )
    model = model if isinstance(model, Model) else load(model)
    plan = interface.Search(
        deadline=began + options.seconds,
        seed=options.seed,
        workers=options.workers,
        start=None if start is None else cells_of(start, model.grid),
        work_limit=options.work_limit,
        solver=options.solver,
        report=_reporter(progress, began),
        stop=stop or threading.Event(),
    )
    outcome, score = search.run(lambda: backend_called(options.backend), model, plan, began)
    cells = outcome.cells if score else None
    levels = scoring.levels(model, score, outcome.bounds)
    return Solution(
        status=outcome.status,
        cost=score.cost if score else None,
        bound=levels[0].bound if len(levels) == 1 else None,
        backend=true_name(options.backend),
        stopped=stop is not None and stop.is_set(),
        levels=levels,
        rules=scoring.rule_results(score) if score else (),
        measures=() if cells is None else scoring.measurements(model, cells),
        notes=outcome.notes,
        warnings=model.warnings,
        roster=None if cells is None else Roster(model.grid, cells),
        seconds=round(time.monotonic() - began, 3),
    )


def check(
    model: Model | PathLike, roster: RosterLike, *, breaches_per_rule: int | None = None
) -> Report:
    """Score a roster against a model or a rule file, and describe its breaches.

    `breaches_per_rule` shortens the list of breaches; the counts and costs are always whole.
    """
    if breaches_per_rule is not None and breaches_per_rule < 0:
        raise error(f"the breaches per rule cannot be `{breaches_per_rule}`", help="give 0 or more")
    model = model if isinstance(model, Model) else load(model)
    cells = cells_of(roster, model.grid)
    score = evaluate(model, cells)
    return Report(
        legal=score.legal,
        cost=score.cost,
        levels=scoring.levels(model, score),
        rules=scoring.rule_results(score),
        breaches=scoring.breaches(model.grid, score, breaches_per_rule, cells),
        measures=scoring.measurements(model, cells),
        warnings=model.warnings,
    )


def _reporter(
    listener: Callable[[Progress], object] | None, began: float
) -> Callable[[interface.Progress], None]:
    """Turn a backend's scraps of news into the whole state of the search."""
    state = Progress()

    def report(news: interface.Progress) -> None:
        nonlocal state
        state = Progress(
            seconds=time.monotonic() - began,
            costs=min(filter(None, (state.costs, news.costs)), default=None),
            bound=state.bound if news.bound is None else news.bound,
            note=news.note,
        )
        if listener:
            listener(state)

    return report
