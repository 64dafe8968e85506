"""Make the synthetic tables of both sizes: `python make_data.py [FOLDER]`."""

import csv
import datetime
import random
import sys
from itertools import product
from pathlib import Path
from typing import NamedTuple

FIRST_DAY = datetime.date(2027, 3, 1)
SATURDAY = 5
REST_HOURS = 11
UNITS = ("Surgery", "Medicine", "Cardiac", "Children", "Emergency", "Intensive")
SKILLS = ("care", "medication", "equipment", "leadership")
SHIFTS = {  # The hour at which each starts, and its length
    "Early": (7, 8),
    "Day": (9, 8),
    "Late": (14, 8),
    "Night": (23, 8),
    "Dawn": (6, 8),
    "Middle": (11, 8),
    "Twilight": (16, 8),
    "Morning": (8, 6),
    "LongDay": (7, 12),
    "LongNight": (19, 12),
}
GIVEN = ("Ada", "Bo", "Cy", "Dot", "Eli", "Fay", "Gus", "Hal", "Ivy", "Jo")
FAMILY = ("Alder", "Birch", "Cedar", "Damson", "Elm", "Fir")


class Size(NamedTuple):
    nurses: int
    weeks: int
    shifts: int
    skills: int
    units: int
    leave: int
    day_requests: int
    shift_requests: int


SIZES = {"small": Size(10, 2, 3, 2, 2, 10, 5, 32), "large": Size(60, 4, 10, 24, 6, 120, 120, 422)}


def shift_rows(shifts):
    yield "name", "start", "end", "not_followed_by"
    for name in shifts:
        start, end = SHIFTS[name][0], sum(SHIFTS[name])
        too_soon = [other for other in shifts if 24 + SHIFTS[other][0] - end < REST_HOURS]
        yield name, f"{start:02}:00", f"{end % 24:02}:00", ";".join(too_soon)


def unit_skills(size):
    """Give each unit's required and preferred skills. With too few to go round, they are shared."""
    if size.skills < size.units * len(SKILLS):
        first, second = SKILLS[: size.skills]
        return {UNITS[0]: ([first], [second]), UNITS[1]: ([second], [first])}
    named = {unit: [f"{unit} {skill}" for skill in SKILLS] for unit in UNITS[: size.units]}
    return {unit: (skills[:2], skills[2:]) for unit, skills in named.items()}


def staff_rows(nurses, units, weeks, chance):
    """Everybody can work on one unit, and some on a second or a third."""
    limits = "min_hours", "max_hours", "min_run", "max_run", "min_rest", "max_weekends"
    yield "name", "skills", *limits
    for number, name in enumerate(nurses):
        home, skills = list(units)[number % len(units)], set()
        for unit in dict.fromkeys([home, *chance.sample(list(units), chance.randrange(3))]):
            required, preferred = units[unit]
            likely = 0.8 if unit == home and len(units) > 2 else 0.3
            skills.update(required, [each for each in preferred if chance.random() < likely])
        hours = chance.choice([24, 32, 36, 36]) * weeks
        runs = 2, chance.choice([5, 5, 6]), 2
        yield name, ";".join(sorted(skills)), hours - 8, hours + 8, *runs, weeks // 2


def cover_rows(size, days, shifts, units, chance):
    """Each unit staffs the clock round, as far as its shifts go, and adds others by chance."""
    yield "day", "shift", "unit", "wanted"
    usual = [shift for shift in ("Early", "Late", "Night") if shift in shifts]
    for day, unit in product(days, units):
        people = round(size.nurses / size.units * (0.6 if day.weekday() < SATURDAY else 0.4))
        wanted = usual + chance.choices(shifts, k=people - len(usual))
        yield from ((day, shift, unit, wanted.count(shift)) for shift in shifts)


def tables(size, chance):
    days = [FIRST_DAY + datetime.timedelta(day) for day in range(7 * size.weeks)]
    nurses = [f"{given} {family}" for family in FAMILY for given in GIVEN][: size.nurses]
    shifts, units = list(SHIFTS)[: size.shifts], unit_skills(size)
    each = size.leave // size.nurses
    leave = [(nurse, day) for nurse in nurses for day in sorted(chance.sample(days, each))]
    free = [cell for cell in product(nurses, days) if cell not in leave]
    asked = chance.sample(free, size.day_requests + size.shift_requests)
    whole, part = sorted(asked[: size.day_requests]), sorted(asked[size.day_requests :])

    def wanted():
        return chance.choice(["yes", "no"])

    return {
        "shifts": shift_rows(shifts),
        "units": [
            ("name", "required", "preferred"),
            *((unit, *map(";".join, skills)) for unit, skills in units.items()),
        ],
        "staff": staff_rows(nurses, units, size.weeks, chance),
        "shift_limits": [
            ("nurse", "shift", "most"),
            *((*pair, chance.randrange(5) * size.weeks) for pair in product(nurses, shifts[2:])),
        ],
        "cover": cover_rows(size, days, shifts, units, chance),
        "leave": [("nurse", "day"), *leave],
        "day_requests": [("nurse", "day", "wanted"), *((*cell, wanted()) for cell in whole)],
        "shift_requests": [
            ("nurse", "day", "shift", "wanted", "weight"),
            *((*cell, chance.choice(shifts), wanted(), chance.randint(1, 3)) for cell in part),
        ],
    }


def main(folder):
    for name, size in SIZES.items():
        (folder / name).mkdir(exist_ok=True)
        for table, rows in tables(size, random.Random(1)).items():
            with (folder / name / f"{table}.csv").open("w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
