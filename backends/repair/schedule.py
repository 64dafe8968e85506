"""How the dials turn during one anneal. Every figure scales with the model's own weights."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from wardplan.backends.repair.plan import Weights

_WARM_RHO, _LOOSE_RHO, _TIGHT_RHO = 0.6, 0.04, 0.8
"""How steeply a price reacts to a count within a sweep, in usual weights."""

_WARMING_SWEEPS, _MOST_WARMING = 100, 0.25
_POLISHING_SWEEPS, _LEAST_POLISHING, _MOST_POLISHING = 6, 0.04, 0.5

_LEAST_ETA = 0.011
"""How far a price moves between sweeps, in usual weights. The slower, the better the roster."""
_JOURNEYS = 5
"""In one anneal a price must be able to cross a large weight so many times."""
_MOST_ETA_PER_RHO = 0.8
"""A price that moves faster than this makes the rows swing in a herd."""

_NOISE = 0.04
"""What breaks ties, in small weights."""

_ROOM, _ROOMS, _SWEEPS_FOR_ROOMS = 128, (64, 128, 400), 1500
"""The lanes of a corridor. With sweeps to spare it varies, as each width finds different rows."""


class Dials(NamedTuple):
    """A setting of the kernels. With `next_rho` at 0, rows see the true costs."""

    next_rho: float
    eta: float
    noise: float
    room: int


def greedy(weights: Weights) -> Dials:
    """Give the setting under which each row simply does its best."""
    return Dials(0.0, 0.0, _NOISE * weights.small, _ROOM)


class Schedule:
    """Prices first move fast, to find their level. They then loosen, and slowly tighten."""

    def __init__(self, weights: Weights, sweeps: float) -> None:
        sweeps = max(sweeps, 1)
        self._warming = min(_WARMING_SWEEPS / sweeps, _MOST_WARMING)
        self._cooling = 1 - min(max(_POLISHING_SWEEPS / sweeps, _LEAST_POLISHING), _MOST_POLISHING)
        self._rhos = np.log(np.array([_WARM_RHO, _LOOSE_RHO, _TIGHT_RHO]) * weights.usual)
        self._eta = max(_LEAST_ETA * weights.usual, _JOURNEYS * weights.large / sweeps)
        self._greedy = greedy(weights)
        self._rooms = itertools.cycle(_ROOMS if sweeps > _SWEEPS_FOR_ROOMS else [_ROOM])
        self._forcing, self._most_forcing = _TIGHT_RHO * weights.usual, 100 * weights.largest

    def dials(self, done: float, stuck: bool = False) -> Dials:
        """Give the setting when a share is done. `stuck` says that true costs left it illegal."""
        plain = self._greedy._replace(room=next(self._rooms))
        if done < self._cooling:
            rho = math.exp(np.interp(done, (0, self._warming, self._cooling), self._rhos))
            eta = min(_MOST_ETA_PER_RHO * rho, math.inf if done < self._warming else self._eta)
            return plain._replace(next_rho=rho, eta=eta)
        if not stuck:
            return plain
        # Prices grow on what stays broken, until another row would rather break something else.
        self._forcing = min(2 * self._forcing, self._most_forcing)
        return plain._replace(next_rho=self._forcing, eta=self._forcing / 2)
