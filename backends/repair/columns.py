"""One thread's column generation: a lower bound, and then rosters by diving."""

from __future__ import annotations

import numpy as np

from wardplan.backends.repair.kernels.mixing import COLUMN, TIE, Stock, generate, mix
from wardplan.backends.repair.kernels.pricing import ENTRY, Slate
from wardplan.backends.repair.kernels.tables import COUNTERS, REACHABLE
from wardplan.backends.repair.relaxation import Relaxation
from wardplan.compiler.arrays import Floats, Ints
from wardplan.compiler.model import Cells

WORK_PER_SECOND = 2.2e8
_PLACES = 48
_TRADES, _ETA = 2, 0.2


class Columns:
    """Starts with all of each row on its schedule in a legal roster."""

    def __init__(self, relaxation: Relaxation, start: Cells, seed: int) -> None:
        rows, self._network = relaxation.rows, relaxation.network
        count, days, options = rows.own.shape
        vectors = (days + 1) * rows.frames["states"] * rows.frames["outer"]
        self._rows, self._random = rows, np.random.default_rng(seed)
        self._slate = Slate(
            barred=start[:, :, None] != np.arange(options),
            costs=np.zeros((days, options)),
            table=np.zeros((vectors * rows.frames["inner"]).max()),
            alive=np.zeros(vectors.max(), bool),
            ranges=np.zeros((days + 1, 2), np.int64),
            heads=np.zeros(options, np.int64),
            chain=np.zeros(options, np.int64),
            cells=np.zeros(days, np.int64),
            counts=np.zeros(days, np.int64),
            work=np.zeros(1, np.int64),
        )
        most = np.diff(rows.starts).reshape(rows.own.shape).max(axis=2).sum(axis=1).max()
        ties = np.zeros(len(relaxation.bases), TIE)
        ties["base"] = relaxation.bases
        self._stock = Stock(
            columns=np.zeros((count, _PLACES), COLUMN),
            cells=np.zeros((count, _PLACES, days), np.int16),
            entries=np.zeros((count, _PLACES, min(most + COUNTERS, len(ties))), ENTRY),
            ties=ties,
            pulls=np.zeros(len(ties)),
        )
        self._stock.columns["size"] = -1
        self._open = np.arange(count)
        self.sound = self.generate(0) < REACHABLE
        self._stock.columns["share"][:, 0], self._slate.barred[:] = self.sound, False

    @property
    def seconds(self) -> float:
        """The work done so far."""
        return float(self._slate.work[0]) / WORK_PER_SECOND

    def generate(self, trades: int = _TRADES) -> float:
        """Give each open row one more schedule. With no trades, give a bound."""
        rows = self._random.permutation(self._open)
        return generate(self._rows, self._network, self._slate, self._stock, rows, trades)

    def mix(self, passes: int, rho: float) -> None:
        """Improve the mix of the schedules in stock. Prices react to a tie's load by `rho`."""
        self._stock.ties["rate"] = rho / self._network.nodes["step"] ** 2
        rows = self._random.permutation(self._open)
        mix(self._network, self._slate, self._stock, rows, passes, _ETA)

    def shares(self) -> Floats:
        """Give how much of each cell each option has."""
        (count, days, options), columns = self._rows.own.shape, self._stock.columns
        row, place = np.nonzero(columns["share"])
        cell = (row[:, None] * days + np.arange(days)) * options + self._stock.cells[row, place]
        shares = np.bincount(cell.ravel(), columns["share"][row, place].repeat(days), count * days * options)
        return shares.reshape(count, days, options)

    def fix(self, row: Ints, day: Ints, option: Ints) -> None:
        """Settle a cell in each of some rows, on an option that has a share."""
        columns, barred = self._stock.columns, self._slate.barred
        barred[row, day] = option[:, None] != np.arange(barred.shape[2])
        gone = self._stock.cells[row, :, day] != option[:, None]
        columns["size"][row] = np.where(gone, -1, columns["size"][row])
        shares = np.where(gone, 0, columns["share"][row])
        columns["share"][row] = shares / shares.sum(axis=1, keepdims=True)

    def roster(self) -> Cells:
        """Give each row's schedule with the largest share."""
        place = self._stock.columns["share"].argmax(axis=1)
        return self._stock.cells[np.arange(len(place)), place].astype(np.int64)

    def confine(self, cells: Cells, free: np.ndarray) -> None:
        """Start again from a roster, of which only some cells may change."""
        columns, barred = self._stock.columns, self._slate.barred
        barred[:] = cells[:, :, None] != np.arange(barred.shape[2])
        columns["size"], columns["share"], self._open = -1, 0, np.arange(len(cells))
        self.generate(0)
        columns["share"][:, 0], barred[free] = 1, False
        self._open = np.flatnonzero(free.any(axis=1))

    def cost(self) -> float:
        c = self._stock.columns
        return float((c["share"] * c["cost"]).sum())
