"""What the runner asks of a place that does jobs, and what happens to a job there."""

from __future__ import annotations

import pickle
import threading
from concurrent.futures import Future
from typing import Protocol

RESUME = "finished runs are saved, so the same command carries on from them"


class StoppedError(Exception):
    """A study was stopped before all of its runs had ended."""


class Pool(Protocol):
    """A call is a pickled function of a stop event. Its result comes back as plain data."""

    def room(self) -> int:
        """Give how many calls to have under way."""

    def submit(self, call: bytes) -> Future[object]:
        """Start a call."""

    def submit_to_each_machine(self, call: bytes) -> list[Future[object]]:
        """Start a call in one process of each machine."""

    def result(self, future: Future[object]) -> object:
        """Give the result of a call that has ended, or raise what went wrong."""

    def close(self) -> None:
        """Stop the calls that are under way, and let go of everything."""


def perform(call: bytes, stop: threading.Event) -> object:
    """Make a call. One that was stopped has no result, since it would pass for a whole run's."""
    result = None if stop.is_set() else pickle.loads(call)(stop)
    if stop.is_set():
        raise StoppedError
    return None if result is None else result.model_dump(mode="json", round_trip=True)
