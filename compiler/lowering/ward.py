"""All the data that rules can speak of: the calendar, the tables, the options and the grid."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wardplan.compiler.arrays import Bools, Ints, Sets
from wardplan.compiler.exact import Exact
from wardplan.compiler.lowering.timeline import Timeline
from wardplan.compiler.lowering.values import Table
from wardplan.compiler.model import Grid, Option


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The options. `parts` has, for each member of each assigned table, the options that hold it.

    An option is paid its `paid` minutes where it `has_pay`, and otherwise its time on the clock.
    """

    options: tuple[Option, ...]
    parts: dict[Table, Sets]
    paid: Exact
    has_pay: Bools

    @cached_property
    def table(self) -> Table:
        """The options as things that a rule can list."""
        return Table("options", tuple(option.name or "off" for option in self.options))

    @cached_property
    def works(self) -> Bools:
        """Which options are work."""
        return np.array([option.works for option in self.options])

    @cached_property
    def clocked(self) -> Bools:
        """Which options have clock times."""
        return np.array([option.start is not None for option in self.options])

    @cached_property
    def clock(self) -> tuple[Ints, Ints]:
        """Each option's start and end, which are both 0 where it has none."""
        times = np.array([(option.start or 0, option.end or 0) for option in self.options])
        return times[:, 0], times[:, 1]

    @cached_property
    def words(self) -> dict[str, Bools]:
        """The options that each name stands for."""
        words = {"any": self.works, "off": ~self.works}
        for table, holders in self.parts.items():
            words |= {label: holders.mask(at) for at, label in enumerate(table.labels)}
        numbers = np.arange(len(self.options))
        return words | {o.name: numbers == at for at, o in enumerate(self.options) if o.name}


@dataclass(frozen=True, eq=False)
class Ward:
    """`rows` is the table that is assigned. An `early` ward stands in until the data are read."""

    timeline: Timeline
    catalogue: Catalogue
    rows: Table
    grid: Grid
    tables: dict[str, Table] = field(default_factory=dict)
    texts: tuple[Table, ...] = ()
    early: bool = False

    @cached_property
    def instants(self) -> tuple[Ints, Ints]:
        """When each option starts and ends at each place of the timeline, in real minutes."""
        start, end = self.catalogue.clock
        return self.timeline.instants(start), self.timeline.instants(end)

    @cached_property
    def known_from(self) -> Ints:
        """Each row's first day of which anything is known."""
        first: Ints = -(self.grid.history >= 0).sum(axis=1)
        return first
