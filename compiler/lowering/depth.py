"""How deeply a quantity is built of others. All that reads a model recurses that far."""

from __future__ import annotations

from typing import assert_never
from weakref import WeakKeyDictionary

from wardplan.compiler.model import (
    Bound,
    Count,
    Largest,
    Linear,
    Missed,
    Positive,
    Product,
    Quantity,
    Quotient,
)

_known: WeakKeyDictionary[Quantity, int] = WeakKeyDictionary()


def depth(node: Quantity) -> int:
    """Give the length of the longest chain of quantities that ends in this one."""
    if node not in _known:
        sources = (terms.source for part in _parts(node) for terms in part.terms)
        _known[node] = 1 + max(map(depth, sources), default=0)
    return _known[node]


def _parts(node: Quantity) -> list[Linear]:
    match node:
        case Count():
            return []
        case Positive() | Quotient():
            return [node.value]
        case Largest():
            return [node.values]
        case Product():
            return [node.left, node.right]
        case Missed(claim=claim):
            guards = [] if claim.guard is None else [claim.guard]
            return [claim.value, *guards] if isinstance(claim, Bound) else guards
        case _:
            assert_never(node)
