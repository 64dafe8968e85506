"""What a row's cells add to the network, and what each option would cost."""

from __future__ import annotations

from wardplan.backends.repair.kernels.compiling import inline, inner
from wardplan.backends.repair.kernels.network import chance, enqueue, probe, settle
from wardplan.backends.repair.kernels.tables import (
    COUNTER_BITS,
    REACHABLE,
    Bench,
    Problem,
    Roster,
)


@inline
def counted(counts: int, counter: int) -> int:
    """Give one counter's part of what an edge adds."""
    return (counts >> (counter * COUNTER_BITS)) & ((1 << COUNTER_BITS) - 1)


@inner
def exchange(
    problem: Problem, roster: Roster, bench: Bench, row: int, first: int, end: int
) -> float:
    """Swap some days of a row with those on the bench, and give the change in cost.

    Edge 0 stands for a day that has not been through the automaton yet.
    """
    reach, edges, levels = problem.reach, problem.machines.edges, roster.levels
    own, change = reach.rows[row], 0.0
    for day in range(first, end):
        old, new = roster.cells[row, day], bench.cells[day]
        left, taken = roster.paths[row, day], bench.path[day]
        if old == new and left == taken:
            continue
        roster.cells[row, day], bench.cells[day] = new, old
        roster.paths[row, day], bench.path[day] = taken, left
        change += (
            edges[taken].cost - edges[left].cost + bench.plain[day, new] - bench.plain[day, old]
        )
        for crew in reach.crews[own.crew : own.crew_end]:
            for at in range(reach.daily[crew, day], reach.daily[crew, day + 1]):
                box = reach.boxes[at]
                gain = reach.weights[box.weights, new] - reach.weights[box.weights, old]
                if gain:
                    levels[box.node].input += box.factor * gain
                    enqueue(roster, box.node)
        for number in range(own.tally, own.tally_end):
            tally, gain = reach.tallies[number], 0
            if tally.counter >= 0:
                gain = counted(edges[taken].counts, tally.counter)
                gain -= counted(edges[left].counts, tally.counter)
            for at in range(tally.box, tally.box_end):
                box = reach.boxes[at]
                if reach.day_sets[box.days, day]:
                    weights = reach.weights[box.weights]
                    gain += box.factor * (weights[new] - weights[old])
            if gain:
                levels[tally.node].input += gain
                enqueue(roster, tally.node)
        roster.dials[0].work += 8 + own.tally_end - own.tally
    return change + settle(problem.network, roster)


@inner
def price_cells(
    problem: Problem, roster: Roster, bench: Bench, row: int, first: int, end: int
) -> None:
    """Cost each option of some days: its own cost, a little noise, and what it adds to covers."""
    reach, levels, dials = problem.reach, roster.levels, roster.dials[0]
    crews = reach.crews[reach.rows[row].crew : reach.rows[row].crew_end]
    for day in range(first, end):
        held, costs = roster.cells[row, day], bench.costs[day]
        for option in range(len(costs)):
            costs[option] = problem.own[row, day, option] + dials.noise * chance(dials)
            bench.plain[day, option], bench.shifts[day, option] = costs[option], 0
        for crew in crews:
            for at in range(reach.daily[crew, day], reach.daily[crew, day + 1]):
                box = reach.boxes[at]
                levels[box.node].input -= box.factor * reach.weights[box.weights, held]
        for crew in crews:
            for at in range(reach.daily[crew, day], reach.daily[crew, day + 1]):
                box = reach.boxes[at]
                without, weight, change = levels[box.node].input, 0, 0.0
                base = probe(problem.network, roster, box.node, without)
                for each in range(
                    reach.gain_starts[box.weights], reach.gain_starts[box.weights + 1]
                ):
                    gain = reach.gains[each]
                    if costs[gain.option] < REACHABLE:
                        if gain.weight != weight:
                            weight = gain.weight
                            value = without + box.factor * weight
                            change = probe(problem.network, roster, box.node, value) - base
                        costs[gain.option] += change
            dials.work += 4 * (reach.daily[crew, day + 1] - reach.daily[crew, day])
        for crew in crews:
            for at in range(reach.daily[crew, day], reach.daily[crew, day + 1]):
                box = reach.boxes[at]
                levels[box.node].input = levels[box.node].value
        dials.work += 2 * len(costs)
