"""A mean over runs, with Student's 95% confidence interval."""

from __future__ import annotations

import functools
import math
import statistics
from collections.abc import Iterable

from wardplan.simulating.results import Estimate

_CONFIDENCE = 0.95
_HALVINGS = 50


def estimate(values: Iterable[float | None]) -> Estimate | None:
    """Sum up the runs that have a value. One run gives no interval."""
    if not (known := [each for each in values if each is not None]):
        return None
    mean, count = statistics.fmean(known), len(known)
    if count == 1:
        return Estimate(mean=mean, low=None, high=None, runs=1)
    margin = critical_t(count - 1) * statistics.stdev(known) / math.sqrt(count)
    return Estimate(mean=mean, low=mean - margin, high=mean + margin, runs=count)


@functools.cache
def critical_t(degrees: int) -> float:
    """Give the t that is exceeded, either way, once in 20 times."""
    low, high = 0.0, math.pi / 2
    for _ in range(_HALVINGS):
        angle = (low + high) / 2
        low, high = (angle, high) if _within(angle, degrees) < _CONFIDENCE else (low, angle)
    return math.sqrt(degrees) * math.tan(low)


def _within(angle: float, degrees: int) -> float:
    """Give the chance that |t| < sqrt(degrees) * tan(angle), by its finite series."""
    odd, cosine = degrees % 2, math.cos(angle)
    term, total = cosine if odd else 1.0, 0.0
    for power in range(odd, degrees - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total
