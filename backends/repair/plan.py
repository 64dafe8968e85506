"""A model, sorted into what the kernels can use: costs on cells, automata, and a network."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from wardplan.backends.repair.automata import Automata
from wardplan.backends.repair.goals import Goals, hinge_costs
from wardplan.backends.repair.graph import Graph
from wardplan.backends.repair.kernels.tables import (
    COUNTER_BITS,
    COUNTERS,
    FORBIDDEN,
    HABIT,
    Machines,
    Problem,
    Reach,
    Table,
)
from wardplan.backends.repair.operations import Op
from wardplan.backends.repair.packing import packed
from wardplan.backends.repair.wiring import Wiring, beneath
from wardplan.compiler.arrays import Bools, Floats, Sets
from wardplan.compiler.evaluator import batches
from wardplan.compiler.model import Model

MOST_STATES = 400
_STATE_DAYS = 60_000
_HARD = 1e6
"""A hard rule costs this many times the usual weight, for each step by which it is broken."""


class Plan(NamedTuple):
    """The cost of a roster is `constant` plus what the kernels find, if the plan is `complete`.

    Otherwise a run or a pattern was too large for an automaton, and the kernels know nothing of
    it. `levels` is the network with nobody working. `scale` is the usual weight in the model.
    """

    problem: Problem
    levels: Table
    constant: float
    scale: float
    hard: float
    complete: bool


def planned(
    model: Model,
    allowed: Bools,
    emphasis: Mapping[int, float],
    tick: Callable[[], None] = lambda: None,
    most_states: int = MOST_STATES,
) -> Plan:
    """Prepare a model, with each priority level's weights multiplied by its `emphasis`."""
    graph = Graph(model.grid)
    goals = Goals(model, graph, emphasis)
    tick()
    rows, days, _ = model.grid.shape
    own, on_cells = _cell_costs(graph, goals)
    own[~allowed] = np.inf
    asked = (goals.family >= 0) & ~on_cells
    automata = Automata(graph, goals, min(most_states, _STATE_DAYS // days), tick)
    asked &= ~automata.absorb(asked)
    counted = automata.count(beneath(graph, asked, np.zeros_like(asked)))
    blind = _resting_on(graph, (graph.nodes["op"] == Op.SEQUENCE) & ~counted, counted)
    scale = _scale(graph, goals)
    wiring = Wiring(graph, goals, asked & ~blind, counted, automata.counters, _HARD * scale)
    tick()
    reach = wiring.reach()
    machines = packed(automata.machines, wiring.sorts(), tick)
    _size(reach, machines)
    habits, spans = np.zeros(len(reach.tallies), HABIT), np.full(rows, 2.0 * days)
    own = np.minimum(own, FORBIDDEN)
    problem = Problem(own, wiring.network(), reach, machines, habits, spans)
    complete = not (asked & blind).any()
    return Plan(problem, wiring.levels(), goals.constant, scale, _HARD * scale, complete)


def _size(reach: Reach, machines: Machines) -> None:
    """Note how many vectors each row's rebuild needs, and the most that a day adds to a counter."""
    reach.rows["states"] = machines.layers["targets"][machines.layer_of].sum(axis=1)
    reach.rows["states"] += machines.most_pools + 4
    counts = np.unique(machines.edges["counts"])[:, None] >> (np.arange(COUNTERS) * COUNTER_BITS)
    most = np.maximum((counts % (1 << COUNTER_BITS)).max(axis=0), 1)
    counters = reach.tallies["counter"] >= 0
    reach.tallies["high"][counters] = most[reach.tallies["counter"][counters]]


def _cell_costs(graph: Graph, goals: Goals) -> tuple[Floats, Bools]:
    """Give each option's cost in each cell, and the nodes whose goals that accounts for."""
    nodes, weights = graph.nodes, graph.weights.table()
    own = np.zeros(graph.grid.shape)
    boxes = np.flatnonzero((nodes["op"] == Op.BOX) & (goals.slope != 0))
    rows = Sets(graph.row_sets.table(), nodes["rows"][boxes])
    days = Sets(graph.day_sets.table(), nodes["days"][boxes])
    for part in batches(rows.sizes * days.sizes * own.shape[2]):
        at, row = rows.pairs(part)
        owner, day = days.pairs(part[at])
        box = boxes[part[at][owner]]
        np.add.at(own, (row[owner], day), goals.slope[box, None] * weights[nodes["weights"][box]])
    single = (nodes["op"] == Op.SUM) & (nodes["row"] >= 0) & (nodes["first"] == nodes["last"])
    single &= nodes["end"] - nodes["start"] == 1
    hinges = goals.hinges[single[goals.hinges["node"]]]
    cell = nodes[graph.inputs(hinges["node"]).source]
    np.add.at(own, (cell["row"], cell["first"]), hinge_costs(hinges, weights[cell["weights"]]))
    return own, single | (nodes["op"] == Op.BOX)


def _resting_on(graph: Graph, marked: Bools, closed: Bools) -> Bools:
    """Give the nodes that depend on a marked one, other than through a closed one."""
    users = np.flatnonzero(graph.nodes["sequential"] & ~closed)
    owner, source, _ = graph.inputs(users)
    marked = marked.copy()
    while len(more := users[owner[marked[source] & ~marked[users[owner]]]]):
        marked[more] = True
    return marked


def _scale(graph: Graph, goals: Goals) -> float:
    """Give the geometric mean of a small weight and a large one, each for one cell's change."""
    nodes, soft = graph.nodes, goals.hinges[~goals.hinges["hard"]]
    sloped = np.flatnonzero(goals.slope)
    weights = np.concatenate(
        [
            soft["weight"] * nodes["step"][soft["node"]] ** soft["power"],
            np.abs(goals.slope[sloped]) * nodes["step"][sloped],
        ]
    )
    weights = weights[weights > 0]
    return (
        float(np.sqrt(np.quantile(weights, [0.1, 0.9], method="nearest").prod()))
        if len(weights)
        else 1.0
    )
