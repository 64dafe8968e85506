"""Hypothesis strategies for rosters."""

from __future__ import annotations

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from wardplan.api import load
from wardplan.compiler.model import Cells, Grid, Model
from wardplan.dsl.diagnostics import error
from wardplan.roster import PathLike, Roster
from wardplan.testing.searching import Effort, legal_roster, towards

_MOST_CELLS_DRAWN = 1_000


def rosters(model: Model | PathLike) -> st.SearchStrategy[Roster]:
    """Draw any roster of a model, legal or not. It shrinks towards days off."""
    grid = _loaded(model).grid
    return cells(grid).map(lambda drawn: Roster(grid, drawn))


def legal_rosters(model: Model | PathLike) -> st.SearchStrategy[Roster]:
    """Draw rosters that keep every hard rule. Each is a legal one moved towards a random one."""
    loaded, effort = _loaded(model), Effort()
    grid, legal = loaded.grid, legal_roster(loaded, effort)
    if legal is None:
        raise error("no roster is legal", help="see why with `wardplan explain`")
    return cells(grid).map(lambda wish: Roster(grid, towards(loaded, legal, wish, effort)))


def cells(grid: Grid) -> st.SearchStrategy[Cells]:
    """Draw every cell of a small roster. In a large one, most cells share one option."""
    rows, days, options = grid.shape
    fill = st.nothing() if rows * days <= _MOST_CELLS_DRAWN else None
    return arrays(np.int64, (rows, days), elements=st.integers(0, options - 1), fill=fill)


def _loaded(model: Model | PathLike) -> Model:
    return model if isinstance(model, Model) else load(model)
