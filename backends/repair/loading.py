"""Loading the kernels, which on their first use on a machine means compiling them.

Neither can be interrupted, so it is done on a thread that a search can walk away from.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache

import numpy as np

from wardplan.backends.budget import Budget
from wardplan.backends.interface import Progress
from wardplan.compiler.model import Grid, Model, Option, Period

_NOTE = "compiling the repair kernels: this happens once, and does not count towards the time limit"
_POLL_SECONDS = 0.02


def loaded(budget: Budget) -> bool:
    """Wait for the kernels, and give False if the search ends first. Compiling is excused."""
    loading, compiling = _loading()
    told, now = False, time.monotonic()
    while not loading.done():
        wait([loading], _POLL_SECONDS)
        before, now = now, time.monotonic()
        if compiling.is_set():
            budget.excuse(now - before)
            if not told:
                budget.search.report(Progress(note=_NOTE))
                told = True
        if budget.search.stop.is_set() or not (told or budget.search.remaining()):
            return False
    loading.result()
    return True


@cache
def _loading() -> tuple[Future[None], threading.Event]:
    loading, compiling = Future[None](), threading.Event()

    def work() -> None:
        try:
            _load(compiling.set)
            loading.set_result(None)
        except BaseException as failure:
            loading.set_exception(failure)

    threading.Thread(target=work, name="wardplan-kernels", daemon=True).start()
    return loading, compiling


def _load(on_compiling: Callable[[], None]) -> None:
    """Run the kernels once, on a model with nothing in it."""
    from numba.core import event

    from wardplan.backends.repair.plan import planned
    from wardplan.backends.repair.worker import Worker

    class Watch(event.Listener):
        def on_start(self, _: event.Event) -> None:
            on_compiling()

        def on_end(self, _: event.Event) -> None:
            pass

    grid = Grid("row", ("",), Period(1), (Option("", works=False),), np.zeros((1, 0), np.int64))
    plan = planned(Model(grid, ()), np.ones(grid.shape, bool), 1)
    with event.install_listener("numba:compile", Watch()):
        Worker(plan, plan.problem, 0)
