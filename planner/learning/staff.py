"""The staff table's columns as numbers, from which a newcomer's habits can be guessed."""

from __future__ import annotations

import numpy as np

from wardplan.compiler.arrays import Floats
from wardplan.compiler.lowering.amounts import Amount
from wardplan.compiler.lowering.values import Column, Items, Table

_MOST_VALUES = 16


def traits(staff: Table) -> Floats:
    """Give people by traits. A trait that everybody shares is left out."""
    found = np.hstack([_numbers(column) for column in staff.columns.values()], dtype=float)
    varied: Floats = found[:, (found != found[:1]).any(axis=0)]
    return varied


def _numbers(column: Column) -> Floats:
    """An amount is itself. Ids, texts and lists give a 1 or a 0 for each value that is shared."""
    value = column.value
    filled = np.ones(len(value), bool) if column.blank is None else ~column.blank
    if isinstance(value, Amount):
        return np.column_stack([value.constant.floats() * filled, filled])
    if isinstance(value, Items):
        holders = np.bincount(value.index[filled], minlength=1)
    else:
        holders = value.sets.table[value.sets.index[filled]].sum(axis=0)
    commonest = np.argsort(-holders, kind="stable")[:_MOST_VALUES]
    shared = commonest[holders[commonest] > 1]
    if isinstance(value, Items):
        has = value.index[:, None] == shared
    else:
        has = value.sets.table[np.ix_(value.sets.index, shared)]
    return np.asarray(has & filled[:, None], float)
