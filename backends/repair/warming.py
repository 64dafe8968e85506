"""The kernels' first use on a machine, which compiles them."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from wardplan.backends.budget import Budget
from wardplan.backends.interface import Progress

_NOTE = "compiling the repair kernels: this happens once, and does not count towards the time limit"


class _Watch(event.Listener):
    def __init__(self, budget: Budget) -> None:
        self._budget, self._depth, self._began = budget, 0, 0.0

    def on_start(self, _: event.Event) -> None:
        if not self._depth:
            self._began = time.monotonic()
            self._budget.search.report(Progress(note=_NOTE))
        self._depth += 1

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if not self._depth:
            self._budget.excuse(time.monotonic() - self._began)


@contextmanager
def compiling_excused(budget: Budget) -> Iterator[None]:
    """Say so if anything is compiled, and put the deadline back by the time that it takes."""
    with event.install_listener("numba:compile", _Watch(budget)):
        yield
