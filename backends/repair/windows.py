"""Machines for any quantity about a few days of one row, such as the hours in seven of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from wardplan.backends.repair.graph import Graph
from wardplan.backends.repair.machines import Layer, Machine, TooManyStatesError, Workshop
from wardplan.backends.repair.operations import Op
from wardplan.compiler.arrays import Floats, Ints, distinct, full

_MOST_STATES = 2000


class Piece(NamedTuple):
    """The layers of a machine from day `first` on. It does nothing on the other days."""

    first: int
    layers: tuple[Layer, ...]


class _Step(NamedTuple):
    """One node of a formula. Its inputs are earlier steps or, for a sum, days and weights."""

    op: Op
    constant: int
    divisor: int
    inputs: tuple[tuple[int, ...], ...]


class _Unfolded(NamedTuple):
    """Where each state and option leads on each day, and the quantity in each last state."""

    targets: list[Ints]
    values: Ints


class Windows:
    """A state holds the formula's sums so far. One formula serves every row and starting day."""

    def __init__(self, graph: Graph, workshop: Workshop) -> None:
        self._graph, self._workshop = graph, workshop
        self._days, self._weights = graph.day_sets.table(), graph.weights.table()
        self._unfolded: dict[tuple[_Step, ...], _Unfolded | None] = {}
        self._formulas: dict[int, tuple[_Step, ...]] = {}
        self._pieces: dict[tuple[tuple[_Step, ...], bytes], tuple[Layer, ...]] = {}

    def piece(self, node: int, costs: Callable[[Ints], Floats]) -> Piece:
        """Give the machine that charges `costs` of the node's value, on its last day."""
        form, first = self._graph.nodes[["form", "first"]][node].item()
        if form not in self._formulas:
            self._formulas[form] = self._formula(node, first)
        formula = self._formulas[form]
        if formula not in self._unfolded:
            self._unfolded[formula] = self._unfold(formula)
        if (unfolded := self._unfolded[formula]) is None:
            raise TooManyStatesError
        final = costs(unfolded.values)
        key = formula, final.tobytes()
        if key not in self._pieces:
            *earlier, last = unfolded.targets
            layers = [self._workshop.layer(target, np.zeros(target.shape)) for target in earlier]
            layers.append(self._workshop.layer(np.zeros_like(last), final[last]))
            self._pieces[key] = self._workshop.minimised(layers)
        return Piece(first, self._pieces[key])

    def _formula(self, root: int, first: int) -> tuple[_Step, ...]:
        nodes, steps, places = self._graph.nodes, list[_Step](), dict[int, int]()

        def place(number: int) -> int:
            if number not in places:
                op, constant, divisor = nodes[["op", "constant", "divisor"]][number].item()
                _, sources, factors = self._graph.inputs(full(1, number))
                pairs = zip(sources.tolist(), factors.tolist(), strict=True)
                inputs: list[tuple[int, ...]]
                if op == Op.SUM:
                    inputs = [
                        (day - first, int(nodes["weights"][box]), factor)
                        for box, factor in pairs
                        for day in np.flatnonzero(self._days[nodes["days"][box]]).tolist()
                    ]
                else:
                    inputs = [(place(source), factor) for source, factor in pairs]
                places[number] = len(steps)
                steps.append(_Step(Op(op), constant, divisor, tuple(inputs)))
            return places[number]

        place(root)
        return tuple(steps)

    def _unfold(self, formula: tuple[_Step, ...]) -> _Unfolded | None:
        sums = [step for step in formula if step.op is Op.SUM]
        days = 1 + max((day for step in sums for day, _, _ in step.inputs), default=0)
        gains = np.zeros((days, self._workshop.options, len(sums)), np.int64)
        for at, step in enumerate(sums):
            for day, weights, factor in step.inputs:
                gains[day, :, at] += factor * self._weights[weights]
        states, targets = np.zeros((1, len(sums)), np.int64), []
        for gain in gains:
            reached = (states[:, None] + gain).reshape(-1, len(sums))
            first, number = distinct(*reached.T)
            if len(first) > _MOST_STATES:
                return None
            targets.append(number.reshape(len(states), -1))
            states = reached[first]
        totals, values = iter(states.T), list[Ints]()
        for step in formula:
            values.append(next(totals) if step.op is Op.SUM else _value(step, values, len(states)))
        return _Unfolded(targets, values[-1])


def laid_out(pieces: Iterable[Piece], workshop: Workshop) -> list[Machine]:
    """Join pieces end to end, into as few machines as their overlaps allow."""
    lanes: list[list[Layer]] = []
    for first, layers in sorted(pieces, key=lambda piece: piece.first + len(piece.layers)):
        lane = next((lane for lane in lanes if len(lane) <= first), None)
        if lane is None:
            lanes.append(lane := [])
        lane += [workshop.idle] * (first - len(lane)) + list(layers)
    return [(*lane, *workshop.anything[len(lane) :]) for lane in lanes]


def _value(step: _Step, values: list[Ints], size: int) -> Ints:
    inputs = [values[source] * factor for source, factor in step.inputs]
    if step.op in (Op.LARGEST, Op.PRODUCT):
        return reduce(np.maximum if step.op is Op.LARGEST else np.multiply, inputs)
    total = sum(inputs, full(size, step.constant))
    match step.op:
        case Op.POSITIVE:
            return (total > 0).astype(np.int64)
        case Op.EXCESS:
            return np.maximum(total, 0)
        case Op.QUOTIENT:
            return total // step.divisor
    return total
