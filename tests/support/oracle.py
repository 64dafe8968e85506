"""What the sentences mean, in plain Python with real dates and clocks, and no compiler."""

import datetime
import itertools
import random
from fractions import Fraction
from zoneinfo import ZoneInfo

from support import wards

PEOPLE = ("Ana", "Ben", "Cy")
GRADES = {"Ana": 1, "Ben": 2, "Cy": 3}
WORK, OFF = "ELND", "-V"
ZONE = ZoneInfo("Europe/Berlin")
SHIFTS = """
shift E 06:00-14:00
shift L 14:00-22:30 with paid = 7h45
shift N 22:00-06:00
shift D 23:00-05:00 dated by its end
off V with paid = 6h
"""
_CLOCKS = {"E": (6, 14), "L": (14, 22.5), "N": (22, 30), "D": (-1, 5)}
_PAID = {"L": Fraction(31, 4), "V": 6, "-": 0}
_BEFORE_THE_CLOCKS_CHANGE = datetime.date(2026, 3, 20), datetime.date(2026, 10, 16)


class World:
    """A random period and history. Day 0 opens the period, and the clocks change near it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.length = self.random.choice([5, 9, 14, 17])
        self.start = self.random.choice(_BEFORE_THE_CLOCKS_CHANGE)
        self.start += datetime.timedelta(self.random.randrange(12))
        self.period = range(self.length)
        self.history = {name: self._days(self.random.choice([0, 1, 3, 9, 16])) for name in PEOPLE}

    def compile(self, rules):
        history = {name: days for name, days in self.history.items() if days}
        return wards.ward(
            rules,
            staff="\n".join(["name,grade", *(f"{name},{n}" for name, n in GRADES.items())]),
            columns="name, grade: number",
            period=f'period {self.length} days from {self.start}\ntimezone "{ZONE.key}"',
            shifts=SHIFTS,
            history=history,
        )

    def roster(self):
        return [Row(self, name, self._days(self.length)) for name in PEOPLE]

    def date(self, day):
        return self.start + datetime.timedelta(day)

    def weekday(self, day):
        return self.date(day).weekday()

    def weeks(self):
        """The calendar weeks that touch the period, each whole."""
        mondays = sorted({day - self.weekday(day) for day in self.period})
        return [range(monday, monday + 7) for monday in mondays]

    def saturdays(self):
        """The Saturday of each weekend that touches the period."""
        return [day for day in range(-1, self.length) if self.weekday(day) == 5]

    def clock(self, shift, day):
        """When a shift starts and ends, in hours on a clock that never changes."""
        midnight = datetime.datetime.combine(self.date(day), datetime.time(), ZONE)
        times = (midnight + datetime.timedelta(hours=hours) for hours in _CLOCKS[shift])
        return [Fraction(int(time.timestamp()), 3600) for time in times]

    def hours(self, option, day):
        if option in _PAID:
            return _PAID[option]
        start, end = self.clock(option, day)
        return end - start

    def _days(self, length):
        options = self.random.choice([WORK + OFF, "EN---", "NNND-", "ELN-"])
        runs = (self.random.choice(options) * self.random.randint(1, 3) for _ in range(length))
        return "".join(runs)[:length]


class Row:
    """One person's history and roster. `row[day]` is `?` where nothing is known."""

    def __init__(self, world, name, days):
        self.world, self.name, self.days, self.grade = world, name, days, GRADES[name]
        self.first = -len(world.history[name])
        self._cells = dict(enumerate(world.history[name] + days, self.first))

    def __getitem__(self, day):
        return self._cells.get(day, "?")

    def count(self, options, days=None):
        return sum(self[day] in options for day in (self.world.period if days is None else days))

    def hours(self, options, days):
        return sum(self.world.hours(self[day], day) for day in days if self[day] in options)

    def runs(self, options):
        """Each unbroken run, as a range of days."""
        for inside, run in itertools.groupby(self._cells, lambda day: self[day] in options):
            if inside:
                run = list(run)
                yield range(run[0], run[-1] + 1)

    def windows(self, length):
        """The windows that end in the period and start on a known day; else the last one."""
        lasts = [day for day in self.world.period if day - length + 1 >= self.first]
        return [range(last - length + 1, last + 1) for last in lasts or self.world.period[-1:]]

    def missed(self, days, worth, low, high):
        """How far the sum of `worth(option, day)` lies outside its limits.

        An unknown day is given the benefit of the doubt, and what the history has made
        unavoidable is not charged.
        """
        known = [day for day in days if self[day] != "?"]
        total = sum(worth(self[day], day) for day in known)
        past = sum(worth(self[day], day) for day in known if day < 0)
        most = {day: max(worth(option, day) for option in WORK + OFF) for day in days}
        low -= sum(most[day] for day in days if day not in known)
        if any(day < 0 for day in known):
            low, high = (
                min(low, past + sum(most[day] for day in known if day >= 0)),
                max(high, past),
            )
        return max(0, low - total) + max(0, total - high)
