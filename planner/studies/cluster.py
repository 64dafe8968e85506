"""Jobs on a Dask cluster that is already running. Dask moves the job of a worker that dies."""

from __future__ import annotations

import contextlib
import gc
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from typing import Any

import distributed
from distributed.comm.addressing import get_address_host

from wardplan.dsl.diagnostics import InputError, Span, error
from wardplan.studies.editions import edition
from wardplan.studies.pools import RESUME, StoppedError, perform

_CONNECTING_SECONDS = 10.0
_SECONDS_WITHOUT_WORKERS = 60.0
_LOOKING_SECONDS = 0.5
_CALLS_PER_THREAD = 2
_MOST_LISTED = 5

_dask: Any = distributed  # Most of it has no annotations.


class Cluster:
    """`note` is told when the cluster has no workers."""

    def __init__(self, address: str, most: int | None, note: Callable[[str], None]) -> None:
        self._address, self._most, self._note = address, most, note
        self._threads: dict[str, int] = {}
        self._looked, self._empty_since = -math.inf, math.inf
        self._client = _connected(address)
        try:
            with self._reporting_loss():
                self._check_editions()
        except BaseException:
            self.close()
            raise

    def room(self) -> int:
        if time.monotonic() > self._looked + _LOOKING_SECONDS:
            self._look()
        # An adaptive cluster starts its first worker only once it has a task.
        return self._most or max(1, _CALLS_PER_THREAD * sum(self._threads.values()))

    def submit(self, call: bytes, **where: object) -> Future[object]:
        with self._reporting_loss():
            executor = self._client.get_executor(pure=False, **where)
            future: Future[object] = executor.submit(_perform, call, edition())
            return future

    def submit_to_each_machine(self, call: bytes) -> list[Future[object]]:
        self._look()
        workers = {get_address_host(worker): worker for worker in self._threads}
        places = [{"workers": [each], "allow_other_workers": True} for each in workers.values()]
        return [self.submit(call, **where) for where in places or [{}]]

    def result(self, future: Future[object]) -> object:
        if future.cancelled() or isinstance(future.exception(), StoppedError):
            raise self._lost()
        if isinstance(future.exception(), distributed.KilledWorker):
            remedy = f"their logs say why, and they may need more memory; {RESUME}"
            raise error("several workers in turn died during one run", help=remedy)
        return future.result()

    def close(self) -> None:
        with contextlib.suppress(OSError), _not_collecting():
            self._client.close()

    def _check_editions(self) -> None:
        try:
            found = {"the scheduler": self._client.run_on_scheduler(edition)}
        except (ImportError, AttributeError) as failure:
            found = {"the scheduler": failure}
        found |= self._client.run(edition, on_error="return")
        others = {
            place: theirs if isinstance(theirs, str) else f"no Wardplan that will do: {theirs}"
            for place, theirs in found.items()
            if theirs != edition() and not isinstance(theirs, OSError)  # That worker has gone.
        }
        if others:
            raise _differing(edition(), others)

    def _look(self) -> None:
        with self._reporting_loss():
            self._threads = self._client.nthreads()
        self._looked = time.monotonic()
        if self._threads:
            self._empty_since = math.inf
        elif self._empty_since == math.inf:
            self._empty_since = self._looked
            self._note(
                f"the cluster has no workers; waiting {_SECONDS_WITHOUT_WORKERS:g} s for one"
            )
        elif self._looked > self._empty_since + _SECONDS_WITHOUT_WORKERS:
            remedy = f"start one with `dask worker {self._address}`; {RESUME}"
            raise error(f"the cluster at `{self._address}` has no workers", help=remedy)

    @contextlib.contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            yield
        except Exception as failure:
            # A client that is closing fails in many ways, some of them a bare `Exception`.
            if isinstance(failure, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> InputError:
        remedy = f"check that its scheduler is running; {RESUME}"
        return error(f"the cluster at `{self._address}` was lost", help=remedy)


@contextlib.contextmanager
def _not_collecting() -> Iterator[None]:
    """A client starts and stops under a lock, and collecting an older one waits for that lock."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _connected(address: str) -> Any:
    try:
        with _not_collecting():
            return _dask.Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, ImportError, OverflowError) as failure:
        raise error(
            f"the cluster at `{address}` cannot be reached: {failure or 'it does not answer'}",
            help="give the address that `dask scheduler` prints, as in `tcp://HOST:8786`",
        ) from None


def _differing(ours: str, others: dict[str, str]) -> InputError:
    spans = [Span(place, text=theirs) for place, theirs in others.items()][:_MOST_LISTED]
    return error(
        "the cluster's Wardplan differs from this one",
        Span("here", text=ours),
        *spans,
        help="install the same Wardplan and libraries there, and restart the cluster",
    )


def _perform(call: bytes, ours: str) -> object:
    """Make a call on a worker, which may have joined late, and stop it if it is cancelled."""
    worker = _dask.get_worker()
    if edition() != ours:
        raise _differing(ours, {worker.address: edition()})
    task = worker.state.tasks[worker.get_current_task()]
    stop, ended = threading.Event(), threading.Event()

    def watch() -> None:
        while not ended.wait(_LOOKING_SECONDS):
            if task.state == "cancelled":
                stop.set()

    threading.Thread(target=watch, name="wardplan-watch", daemon=True).start()
    try:
        return perform(call, stop)
    finally:
        ended.set()
