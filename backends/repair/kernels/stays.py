"""Annealing over whole stays: each in turn is put down afresh, on any days and in any options.

A stay's cost from day `s` is the cheapest path through `best[d, o] = held[d, o] + min(best[d - 1,
o], min(best[d - 1]) + change[d])`, plus its first and last cells' own costs. Gumbel noise on each
option entered makes the choice a draw from the Boltzmann distribution, and not just the cheapest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wardplan.backends.repair.kernels.compiling import inline, inner, kernel, vectorised
from wardplan.backends.repair.kernels.network import (
    chance,
    enqueue,
    move_prices,
    probe,
    settle,
)
from wardplan.backends.repair.kernels.tables import (
    REACHABLE,
    Network,
    Record,
    Roster,
    Table,
    record,
)

HELD, FIRST, LAST, CHANGE = range(4)
"""The ways in which a cell can count."""

Single = np.float32

STALE = 3e38
NOISES = 1 << 14

STAY = record(i4="earliest latest length own crew crew_end before began")
"""`own` is where its days start in the tables of own costs. `before` is its option on day -1, and
`began` is whether it arrived before the period."""

LINE = record(i4="slots gain gain_end")
"""What a day of a crew's row adds in one way: by option in its `slots`, and for any option."""

GAIN = record(i8="weight", i4="node")


class Lodgings(NamedTuple):
    """What all threads read.

    `gain_starts[slots * options + option]` is where an option's gains start. The slots whose price
    depends on a node are those of its `cluster`, which start at `watch_starts[cluster]`.
    """

    stays: Table
    held: Table
    first: Table
    last: Table
    change: Table
    crews: Table
    lines: Table
    gain_starts: Table
    gains: Table
    clusters: Table
    watch_starts: Table
    watched: Table
    noise: Table
    network: Network


class Desk(NamedTuple):
    """One thread's working space. `prices` are kept from visit to visit, until they are `STALE`."""

    prices: Table
    stale: Table
    costs: Table
    change: Table
    best: Table
    least: Table
    cells: Table
    own: Table


@kernel
def anneal(
    lodgings: Lodgings, roster: Roster, desk: Desk, rows: Table, sweeps: int, best: Table
) -> bool:
    """Visit some rows so many times, move the prices, and keep any better roster in `best`.

    Give False if some stay has no place that the hard rules about it alone allow.
    """
    dials = roster.dials[0]
    for _ in range(sweeps):
        for at in range(len(rows)):
            other = at + int(chance(dials) * (len(rows) - at))
            rows[at], rows[other] = rows[other], rows[at]
            if not _visit(lodgings, roster, desk, rows[at]):
                return False
    cost, breaches = move_prices(lodgings.network, roster)
    for slots in range(len(desk.stale)):
        desk.stale[slots] = True
        for option in range(desk.prices.shape[1]):
            desk.prices[slots, option] = STALE
    for row in range(len(desk.own)):
        cost += desk.own[row]
    dials.cost, dials.breaches = cost, breaches
    if sweeps and (breaches > 0, cost) < (dials.best_breaches > 0, dials.best):
        dials.best, dials.best_breaches = cost, breaches
        for row in range(len(best)):
            for day in range(best.shape[1]):
                best[row, day] = roster.cells[row, day]
    return True


@inner
def _visit(lodgings: Lodgings, roster: Roster, desk: Desk, row: int) -> bool:
    """Prices of single cells can mislead, so a worse result than they promised may be undone."""
    stay, dials, days = lodgings.stays[row], roster.dials[0], roster.cells.shape[1]
    end, placed = min(stay.latest + stay.length, days), roster.paths[row, 0]
    for day in range(max(stay.earliest - 1, 0), min(end + 1, days)):
        desk.cells[day] = 0
    for day in range(stay.earliest, end):
        _price(lodgings, roster, desk, row, day)
    luck, heat = int(chance(dials) * NOISES), np.float32(dials.noise)
    start, least = stay.earliest, np.inf
    for day in range(stay.earliest, stay.latest + 1):
        cost = _cheapest(lodgings, desk, stay, day, min(day + stay.length, days), luck, heat)
        if cost < least:
            start, least = day, cost
    if least >= REACHABLE:
        return False
    stop = min(start + stay.length, days)
    if start != stay.latest:
        _cheapest(lodgings, desk, stay, start, stop, luck, heat)
    _trace(lodgings, desk, start, stop, luck, heat)
    dials.work += (stay.latest - stay.earliest + 4) * stay.length * (3 + len(desk.best[0]) // 24)
    differs = not placed
    for day in range(stay.earliest, end):
        differs |= desk.cells[day] != roster.cells[row, day]
    if differs:
        hoped = _total(desk.costs, desk.change, stay, desk.cells, end)
        hoped -= _total(desk.costs, desk.change, stay, roster.cells[row], end)
        change = _exchange(lodgings, roster, desk, row, end)
        slack = 1e-5 * abs(hoped) - heat * math.log(chance(dials) + 1e-12)
        if placed and change > max(hoped, 0.0) + slack:
            _exchange(lodgings, roster, desk, row, end)
        roster.paths[row, 0] = 1
    return True


@inline
def _counts(way: int, before: int, here: int, after: int) -> bool:
    """Say whether a cell counts in one way. After the period's last day comes -1."""
    if way == CHANGE:
        return here != 0 and before != 0 and before != here
    return here != 0 and (way == HELD or (before if way == FIRST else after) == 0)


@inline
def _beside(cells: Table, day: int, stay: Record, way: int) -> tuple[int, int]:
    """A stay's first day is its arrival even where it has a history, unless it began earlier."""
    earlier = cells[day - 1] if day else (stay.before if way == CHANGE else stay.began)
    return earlier, cells[day + 1] if day + 1 < len(cells) else -1


@inline
def _rise(network: Network, roster: Roster, gains: Table, first: int, end: int, by: int) -> float:
    total = 0.0
    for at in range(first, end):
        gain = gains[at]
        total += probe(
            network, roster, gain.node, roster.levels[gain.node].value + by * gain.weight
        )
    roster.dials[0].work += 3 * (end - first)
    return by * total


@vectorised
def _add(costs: Table, more: Table, each: Single) -> None:
    for option in range(len(costs)):
        costs[option] += more[option] + each


@vectorised
def _copy(costs: Table, source: Table) -> None:
    for option in range(len(costs)):
        costs[option] = source[option]


@inline
def _price(lodgings: Lodgings, roster: Roster, desk: Desk, row: int, day: int) -> None:
    """Cost each option of one day in each way, as against the row's being away."""
    stay, network, gains = lodgings.stays[row], lodgings.network, lodgings.gains
    at, here, options = stay.own + day - stay.earliest, roster.cells[row, day], desk.best.shape[1]
    _copy(desk.costs[HELD, day], lodgings.held[at])
    if len(lodgings.first):
        _copy(desk.costs[FIRST, day], lodgings.first[at])
        _copy(desk.costs[LAST, day], lodgings.last[at])
    desk.change[day] = lodgings.change[at]
    for crew in lodgings.crews[stay.crew : stay.crew_end]:
        for way in range(4):
            line = lodgings.lines[crew, day, way]
            if line.slots == 0 and line.gain == line.gain_end:
                continue
            before, after = _beside(roster.cells[row], day, stay, way)
            counts = _counts(way, before, here, after)
            each = _rise(network, roster, gains, line.gain, line.gain_end, -1 if counts else 1)
            if way == CHANGE:
                desk.change[day] += each
                continue
            starts, prices = lodgings.gain_starts[line.slots * options :], desk.prices[line.slots]
            if desk.stale[line.slots]:
                desk.stale[line.slots] = False
                for option in range(options):
                    if prices[option] == np.float32(STALE):
                        first, end = starts[option], starts[option + 1]
                        prices[option] = _rise(network, roster, gains, first, end, 1)
            own = desk.costs[way, day, here] + each
            _add(desk.costs[way, day], prices, np.float32(each))
            if counts:
                own += _rise(network, roster, gains, starts[here], starts[here + 1], -1)
                desk.costs[way, day, here] = own


@inline
def _draw(luck: int, start: int, day: int) -> int:
    """Give where in the noise a day of a stay reads, so that tracing back reads the same."""
    return (luck + 2731 * start + 487 * day) & (NOISES - 1)


@vectorised
def _enter(best: Table, held: Table, noise: Table, heat: Single) -> None:
    for option in range(len(best)):
        best[option] = held[option] - heat * noise[option]


@vectorised
def _advance(
    best: Table, last: Table, held: Table, noise: Table, moved: Single, heat: Single
) -> None:
    for option in range(len(best)):
        other = moved - heat * noise[option]
        best[option] = held[option] + (other if other < last[option] else last[option])


@vectorised
def _least(costs: Table) -> float:
    least = np.float32(STALE)
    for option in range(len(costs)):
        least = costs[option] if costs[option] < least else least
    return float(least)


@inline
def _cheapest(
    lodgings: Lodgings, desk: Desk, stay: Record, start: int, stop: int, luck: int, heat: Single
) -> float:
    """Give the least cost of a stay on some days, and leave the costs so far in `best`."""
    if start == stop:
        return 0.0
    best, ends, days = desk.best, len(lodgings.first) > 0, len(desk.cells)
    _enter(best[start], desk.costs[HELD, start], lodgings.noise[_draw(luck, start, start) :], heat)
    if ends and (start or not stay.began):
        _add(best[start], desk.costs[FIRST, start], np.float32(0))
    if start == 0 and stay.before:
        for option in range(best.shape[1]):
            best[0, option] += desk.change[0] * (option != stay.before)
    for day in range(start + 1, stop):
        desk.least[day] = moved = np.float32(_least(best[day - 1]) + desk.change[day])
        noise = lodgings.noise[_draw(luck, start, day) :]
        _advance(best[day], best[day - 1], desk.costs[HELD, day], noise, moved, heat)
    if ends and stop < days:
        _add(best[stop - 1], desk.costs[LAST, stop - 1], np.float32(0))
    return _least(best[stop - 1])


@inline
def _trace(lodgings: Lodgings, desk: Desk, start: int, stop: int, luck: int, heat: Single) -> None:
    option = -1
    for day in range(stop - 1, start - 1, -1):
        if option < 0:
            least, option = _least(desk.best[day]), 0
            while desk.best[day, option] > least:
                option += 1
        desk.cells[day] = option
        moved = desk.least[day] - heat * lodgings.noise[_draw(luck, start, day) + option]
        if day > start and moved < desk.best[day - 1, option]:
            option = -1


@inline
def _total(costs: Table, change: Table, stay: Record, cells: Table, end: int) -> float:
    total = 0.0
    for day in range(stay.earliest, end):
        for way in range(4 if cells[day] else 0):
            before, after = _beside(cells, day, stay, way)
            if _counts(way, before, cells[day], after):
                total += change[day] if way == CHANGE else costs[way, day, cells[day]]
    return total


@inner
def _exchange(lodgings: Lodgings, roster: Roster, desk: Desk, row: int, end: int) -> float:
    """Swap a row with the one on the desk, and give the change in cost."""
    stay, before = lodgings.stays[row], desk.own[row]
    _count(lodgings, roster, desk, row, end, np.int64(-1))
    for day in range(stay.earliest, end):
        roster.cells[row, day], desk.cells[day] = desk.cells[day], roster.cells[row, day]
    desk.own[row] = _count(lodgings, roster, desk, row, end, np.int64(1))
    change: float = desk.own[row] - before + settle(lodgings.network, roster)
    return change


@inner
def _count(
    lodgings: Lodgings, roster: Roster, desk: Desk, row: int, end: int, by: np.int64
) -> float:
    """Add a row to the network, or take it out. Give its own cost."""
    stay, cells, own = lodgings.stays[row], roster.cells[row], 0.0
    for day in range(stay.earliest, end):
        here, at = cells[day], stay.own + day - stay.earliest
        for way in range(4 if here else 0):
            before, after = _beside(cells, day, stay, way)
            if not _counts(way, before, here, after):
                continue
            if way == HELD:
                own += lodgings.held[at, here]
            elif way == CHANGE:
                own += lodgings.change[at]
            elif len(lodgings.first):
                own += lodgings.first[at, here] if way == FIRST else lodgings.last[at, here]
            for crew in lodgings.crews[stay.crew : stay.crew_end]:
                line = lodgings.lines[crew, day, way]
                starts = lodgings.gain_starts[line.slots * desk.best.shape[1] + here :]
                _gain(lodgings, roster, desk, line.gain, line.gain_end, by)
                _gain(lodgings, roster, desk, starts[0], starts[1], by)
    return own


@inline
def _gain(
    lodgings: Lodgings, roster: Roster, desk: Desk, first: int, end: int, by: np.int64
) -> None:
    for gain in lodgings.gains[first:end]:
        roster.levels[gain.node].input += by * gain.weight
        enqueue(roster, gain.node)
        cluster = lodgings.clusters[gain.node]
        for at in range(lodgings.watch_starts[cluster], lodgings.watch_starts[cluster + 1]):
            slots, option = lodgings.watched[at, 0], lodgings.watched[at, 1]
            desk.prices[slots, option], desk.stale[slots] = STALE, True
