"""A CP-SAT model under construction.

It is written straight into the solver's own message type, which is several times faster than the
`cp_model` layer and does not import pandas. A literal is a variable's number, or its `~`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model_helper as sat

TRUE = 0
FALSE = ~TRUE

_ENDLESS = 2**63 - 1


class Sum(NamedTuple):
    """A constant plus multiples of variables, standing for some quantity.

    The quantity lies from `low` to `high` in every roster, and is `hint` in the base roster.
    """

    terms: dict[int, int]
    constant: int
    low: int
    high: int
    hint: int

    def plus(self, amount: int) -> Sum:
        """Add a constant."""
        terms, constant, low, high, hint = self
        return Sum(terms, constant + amount, low + amount, high + amount, hint + amount)

    def times(self, factor: int) -> Sum:
        """Multiply by a constant."""
        return self if factor == 1 else weighted([(factor, self)])


def fixed(value: int) -> Sum:
    """Give the sum that is always this value."""
    return Sum({}, value, value, value, value)


def weighted(parts: Iterable[tuple[int, Sum]]) -> Sum:
    """Add up multiples of sums."""
    terms: dict[int, int] = {}
    constant = low = high = hint = 0
    for factor, part in parts:
        for variable, weight in part.terms.items():
            terms[variable] = terms.get(variable, 0) + factor * weight
        constant += factor * part.constant
        low += factor * (part.low if factor > 0 else part.high)
        high += factor * (part.high if factor > 0 else part.low)
        hint += factor * part.hint
    if 0 in terms.values():
        terms = {variable: weight for variable, weight in terms.items() if weight}
    return Sum(terms, constant, low, high, hint) if terms and low < high else fixed(hint)


class Program:
    """Variables, each with its value in the base roster, and constraints on them."""

    def __init__(self) -> None:
        self.proto: Any = sat.CpModelProto()
        self.hints: list[int] = []
        self.impossible = False
        self._wide: set[int] = set()
        self._add = self.proto.constraints.add
        self.integer(1, 1, 1)

    def integer(self, low: int, high: int, hint: int) -> Sum:
        """Add a variable."""
        variable = len(self.hints)
        self.proto.variables.add().domain.extend((low, high))
        self.hints.append(hint)
        if (low, high) != (0, 1):
            self._wide.add(variable)
        return Sum({variable: 1}, 0, low, high, hint)

    def boolean(self, hint: bool) -> int:
        """Add a yes-or-no variable, and give its literal."""
        self.integer(0, 1, int(hint))
        return len(self.hints) - 1

    def booleans(self, hints: list[int]) -> int:
        """Add many yes-or-no variables, and give the first."""
        self.proto.merge_text_format("variables{domain:[0,1]}" * len(hints))
        self.hints += hints
        return len(self.hints) - len(hints)

    def hinted(self, literal: int) -> bool:
        """Say whether a literal holds in the base roster."""
        return bool(self.hints[literal]) if literal >= 0 else not self.hints[~literal]

    def number(self, literal: int) -> Sum:
        """Give a literal as 0 or 1."""
        if literal in (TRUE, FALSE):
            return fixed(int(literal == TRUE))
        if literal >= 0:
            return Sum({literal: 1}, 0, 0, 1, self.hints[literal])
        return Sum({~literal: -1}, 1, 0, 1, 1 - self.hints[~literal])

    def as_logic(self, value: Sum, least: int) -> tuple[list[int], int] | None:
        """Restate `value >= least` as "so many of these literals hold", where that is simple."""
        terms = value.terms
        if not terms or not self._wide.isdisjoint(terms):
            return None
        wanted = least - value.constant - sum(weight for weight in terms.values() if weight < 0)
        sizes = sorted(map(abs, terms.values()))
        if wanted <= 0 or wanted > sum(sizes):
            return None
        if wanted <= sizes[0]:
            number = 1
        elif wanted > sum(sizes) - sizes[0]:
            number = len(sizes)
        elif sizes[0] == sizes[-1]:
            number = -(-wanted // sizes[0])
        else:
            return None
        return [variable if weight > 0 else ~variable for variable, weight in terms.items()], number

    def clause(self, literals: Sequence[int]) -> None:
        """Require at least one literal."""
        if TRUE not in literals:
            open_ = [literal for literal in literals if literal != FALSE]
            self.impossible |= not open_
            self._add().bool_or.literals.extend(open_)

    def at_most_one(self, literals: Sequence[int]) -> None:
        """Allow no two of the literals."""
        self._add().at_most_one.literals.extend(literals)

    def exactly_one(self, literals: Sequence[int]) -> None:
        """Require one of the literals, and no more."""
        self._add().exactly_one.literals.extend(literals)

    def all_if(self, condition: int, literals: Sequence[int]) -> None:
        """Require every literal when the condition holds."""
        self._when(condition).bool_and.literals.extend(literals)

    def linear(self, value: Sum, low: int | None, high: int | None, when: int = TRUE) -> None:
        """Keep a sum within limits when a literal holds."""
        linear = self._when(when).linear
        linear.vars.extend(list(value.terms))
        linear.coeffs.extend(list(value.terms.values()))
        linear.domain.append(-_ENDLESS - 1 if low is None else low - value.constant)
        linear.domain.append(_ENDLESS if high is None else high - value.constant)

    def maximum(self, target: Sum, values: Sequence[Sum]) -> None:
        """Make the target the greatest of the values."""
        _fill(self._add().lin_max, target, values)

    def product(self, target: Sum, left: Sum, right: Sum) -> None:
        """Make the target the product of two sums that have one variable each."""
        _fill(self._add().int_prod, target, (left, right))

    def minimise(self, value: Sum) -> None:
        """Set the objective. The solver's figures leave out the sum's constant."""
        if value.terms:
            self.proto.objective.vars.extend(list(value.terms))
            self.proto.objective.coeffs.extend(list(value.terms.values()))

    def suggest_base(self) -> None:
        """Give the solver the base roster as a complete hint."""
        self.proto.solution_hint.vars.extend(list(range(len(self.hints))))
        self.proto.solution_hint.values.extend(self.hints)

    def _when(self, condition: int) -> Any:
        constraint = self._add()
        if condition != TRUE:
            constraint.enforcement_literal.append(condition)
        return constraint


def _fill(argument: Any, target: Sum, values: Sequence[Sum]) -> None:
    _write(argument.target, target)
    for value in values:
        _write(argument.exprs.add(), value)


def _write(expression: Any, value: Sum) -> None:
    expression.vars.extend(list(value.terms))
    expression.coeffs.extend(list(value.terms.values()))
    expression.offset = value.constant
