"""Many runs of one function: here or on a cluster, each saved as it ends, and none done twice."""

from __future__ import annotations

import contextlib
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from wardplan.dsl.diagnostics import InputError
from wardplan.studies.cache import Cache, key_of
from wardplan.studies.local import OneThread, Processes
from wardplan.studies.options import RunOptions
from wardplan.studies.pools import Pool, StoppedError

_Job = TypeVar("_Job")
_Result = TypeVar("_Result", bound=BaseModel)

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 8.0
_SILENT_SECONDS = 15.0
_PREPARING = "loading the solver; its first use on a machine compiles it, which takes a while"


class Step(NamedTuple):
    """News of a study, when `done` of its `total` runs have ended."""

    done: int
    total: int
    text: str


def run_jobs(
    task: Callable[[_Job, threading.Event], _Result],
    jobs: Sequence[_Job],
    kind: type[_Result],
    options: RunOptions,
    *,
    prepare: Callable[[threading.Event], None] | None = None,
    describe: Callable[[int, _Result], str] = lambda at, _: f"run {at + 1}",
    progress: Callable[[Step], object] | None = None,
    stop: threading.Event | None = None,
) -> list[_Result]:
    """Give `task(job, stop)` for each job, in order.

    `task` is a function at the top of a module, and should return soon once its `stop` is set. A
    job is plain data, pydantic models and dataclasses, and must hold all that its result depends
    on. `prepare` is done once on each machine before any job. `progress` is called on this thread,
    with what `describe` says of each result and its job's position.

    Setting `stop` raises `StoppedError`. That, or an exception from a job, ends the other jobs.
    """
    keys = [key_of(task.__module__, task.__qualname__, job) for job in jobs]
    study = _Study(keys, kind, Cache(options.cache), progress, stop or threading.Event())
    if not options.fresh:
        study.recall()
    if left := deque(at for at in range(len(jobs)) if at not in study.results):
        with contextlib.closing(_pool(options, len(left), study.tell)) as pool:
            if prepare:
                study.prepare(pool, pickle.dumps(prepare))
            running: dict[Future[object], int] = {}
            while left or running:
                room = pool.room()
                while left and len(running) < room:
                    at = left.popleft()
                    running[pool.submit(pickle.dumps(partial(task, jobs[at])))] = at
                for at in study.collect(pool, running):
                    study.tell(describe(at, study.results[at]))
                study.stop_if_asked()
                study.break_silence(len(running))
    return [study.results[at] for at in range(len(jobs))]


def _pool(options: RunOptions, runs: int, note: Callable[[str], None]) -> Pool:
    if options.cluster:
        from wardplan.studies.cluster import Cluster

        note(f"sending runs to {options.cluster}")
        return Cluster(options.cluster, options.jobs, note)
    count = options.processes(runs)
    note(f"running {count} at a time")
    return OneThread() if count == 1 else Processes(count)


class _Study(Generic[_Result]):
    """The results so far, by their jobs' positions."""

    def __init__(
        self,
        keys: Sequence[str],
        kind: type[_Result],
        cache: Cache,
        progress: Callable[[Step], object] | None,
        stop: threading.Event,
    ) -> None:
        self.results: dict[int, _Result] = {}
        self._keys, self._kind, self._cache = keys, kind, cache
        self._progress, self._stop, self._warned = progress, stop, False
        self._told = time.monotonic()

    def break_silence(self, running: int) -> None:
        if time.monotonic() > self._told + _SILENT_SECONDS:
            self.tell(f"still working, with {running} under way")

    def tell(self, text: str) -> None:
        self._told = time.monotonic()
        if self._progress:
            self._progress(Step(len(self.results), len(self._keys), text))

    def recall(self) -> None:
        for at, key in enumerate(self._keys):
            if (saved := self._cache.read(key)) is not None:
                with contextlib.suppress(ValidationError):
                    self.results[at] = self._kind.model_validate(saved)
        if self.results:
            self.tell(f"found finished in {self._cache.folder}; `--fresh` runs them again")

    def prepare(self, pool: Pool, call: bytes) -> None:
        futures, slow = pool.submit_to_each_machine(call), time.monotonic() + _QUIET_SECONDS
        while wait(futures, _POLL_SECONDS).not_done:
            self.stop_if_asked()
            pool.room()  # This is where a pool notices that it has lost its workers.
            if time.monotonic() > slow:
                self.tell(_PREPARING)
                slow = float("inf")
        self.stop_if_asked()
        for future in futures:
            pool.result(future)

    def collect(self, pool: Pool, running: dict[Future[object], int]) -> Iterator[int]:
        """Wait a moment, and keep each result that has come before raising any failure."""
        done = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
        for future in sorted(done, key=_failed):
            if _failed(future):
                self.stop_if_asked()  # A signal to the whole group also ends the workers.
            at, data = running.pop(future), pool.result(future)
            self.results[at] = self._kind.model_validate(data)
            self._save(at, data)
            yield at

    def stop_if_asked(self) -> None:
        done, total = len(self.results), len(self._keys)
        if self._stop.is_set() and done < total:
            raise StoppedError(f"stopped after {done} of {total} runs")

    def _save(self, at: int, data: object) -> None:
        try:
            self._cache.write(self._keys[at], data)
        except InputError as refusal:
            if not self._warned:
                self.tell(f"this study could not be resumed: {refusal.diagnostics[0].headline}")
            self._warned = True


def _failed(future: Future[object]) -> bool:
    return future.cancelled() or future.exception() is not None
