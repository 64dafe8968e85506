"""The kinds of node in a flattened model."""

from enum import IntEnum


class Op(IntEnum):
    """A node's *input* is its constant plus multiples of other nodes."""

    BOX = 0
    """The weights of the options held in some rows on some days."""
    SUM = 1
    """The input, which is made of boxes alone."""
    SEQUENCE = 2
    """How far one row misses one run or pattern."""
    LINEAR = 3
    POSITIVE = 4
    EXCESS = 5
    """The input, or 0 if that is more."""
    QUOTIENT = 6
    LARGEST = 7
    PRODUCT = 8
