"""Write the three homes' synthetic tables: `python make_data.py [FOLDER]`.

The numbers of shifts and nurses, and their minutes, are those of De Greef's Table 5.1. The large
home's shifts follow its published roster. All else is made up.
"""

import csv
import itertools
import random
import sys
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

SEED = 2023
MONTH = [date(2027, 2, 1) + timedelta(day) for day in range(28)]
WEEK = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
FIRST_NAMES = ("Ada", "Bas", "Cas", "Dirk", "Eva", "Fien", "Gijs", "Hedy", "Ivo")
LAST_NAMES = ("Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel")

Row = Sequence[object]


class Shift(NamedTuple):
    """A shift that the pattern needs so many `times`, and the month `extra` times more."""

    name: str
    start: str
    end: str
    level: int
    times: int
    extra: int = 0
    weekdays: Sequence[int] = range(7)


class Home(NamedTuple):
    """Staff are counted by their hours a week, and a flex nurse has none."""

    shifts: Sequence[Shift]
    qualified: dict[str, int]
    others: dict[str, int]
    absences: dict[str, int]


HOMES = {
    "small": Home(
        shifts=[
            Shift("Morning", "07:00", "12:00", 2, 35),
            Shift("Evening", "17:00", "21:00", 1, 24),
            Shift("Early3", "07:00", "13:00", 3, 28),
            Shift("Midday3", "12:30", "17:00", 3, 10, weekdays=range(5)),
            Shift("Late3", "16:30", "23:00", 3, 28),
        ],
        qualified={"16": 2, "20": 2, "24": 3, "28": 3, "29:30": 1, "32": 1, "": 2},
        others={"20": 1, "24": 2, "27:30": 1, "28": 1},
        absences={"holiday": 3, "course": 4},
    ),
    "medium": Home(
        shifts=[
            Shift("Morning", "07:00", "13:00", 1, 29),
            Shift("Early", "07:00", "15:00", 2, 14, extra=20),
            Shift("Evening", "16:00", "23:00", 1, 48),
            Shift("Night", "22:15", "07:15", 2, 8, extra=11),
            Shift("Early3", "07:00", "15:00", 3, 69),
            Shift("Late3", "15:00", "22:30", 3, 58, extra=13),
            Shift("Night3", "22:15", "07:15", 3, 26),
        ],
        qualified={"48": 4, "52": 3, "56": 6, "58": 1, "": 26},
        others={"36": 4, "40": 4, "44": 2, "": 22},
        absences={"holiday": 6, "course": 6, "meeting": 6},
    ),
    "large": Home(
        shifts=[
            Shift("Morning", "07:00", "13:30", 1, 232),
            Shift("Early", "07:00", "15:00", 2, 28),
            Shift("Late", "15:00", "23:00", 2, 28),
            Shift("Supper", "16:30", "23:00", 2, 28),
            Shift("Evening", "17:00", "23:00", 1, 76),
            Shift("Early3", "07:00", "16:00", 3, 16, weekdays=(0, 1, 2, 3)),
            Shift("Short3", "08:30", "12:30", 3, 4, weekdays=(0,)),
            Shift("Day3", "08:30", "17:00", 3, 12, weekdays=(1, 3, 4)),
        ],
        qualified={"32": 1, "40": 1},
        others={"4": 1, "15": 2, "16": 3, "20": 9, "24": 13, "27:05": 1, "28": 6, "30": 1, "32": 1}
        | {"": 4},
        absences={"course": 12, "meeting": 12},
    ),
}
FEW_QUALIFIED = 2
"""So few QL3 nurses get no free day and no absence, since the real month was fully staffed."""


def staff(home: Home, chance: random.Random) -> Iterator[Row]:
    """Give each nurse's name, level, contract, age and free day."""
    names = (f"{first} {last}" for last, first in itertools.product(LAST_NAMES, FIRST_NAMES))
    nurses = [
        (hours, group is home.qualified)
        for group in (home.qualified, home.others)
        for hours, count in group.items()
        for _ in range(count)
    ]
    for hours, qualified in sorted(nurses, key=lambda nurse: not nurse[0]):
        level = 3 if qualified else chance.choice((1, 2))
        age = chance.randint(21 if qualified else 17, 64) if chance.random() < 0.9 else ""
        has_free_day = hours and not _indispensable(home, level) and chance.random() < 0.7
        yield next(names), level, hours, age, chance.choice(WEEK[:5]) if has_free_day else ""


def absences(home: Home, nurses: Sequence[Row], chance: random.Random) -> Iterator[Row]:
    """Give a week's holiday, a day's course or a short meeting to some of the contracted nurses."""
    names = [name for name, level, hours, *_ in nurses if hours and not _indispensable(home, level)]
    reasons = [reason for reason, count in home.absences.items() for _ in range(count)]
    for name, reason in zip(chance.sample(names, len(reasons)), reasons, strict=True):
        day = chance.choice([day for day in MONTH[:-4] if day.weekday() < 5])
        if reason == "holiday":
            yield name, day, "", min(day + timedelta(6), MONTH[-1]), "", reason
        elif reason == "course":
            yield name, day, "09:00", day, "16:30", reason
        else:
            yield name, day, "14:00", day, "15:30", reason


def spread(shift: Shift, times: int, chance: random.Random) -> list[int]:
    """Share some shifts out over the month's days, as evenly as they go."""
    days = [day for day in MONTH if day.weekday() in shift.weekdays]
    each, left = divmod(times, len(days))
    busier = chance.sample(days, left)
    return [each * (day in days) + (day in busier) for day in MONTH]


def tables(home: Home) -> dict[str, list[Row]]:
    """Give each file's rows, with its headings first."""
    chance = random.Random(SEED)
    nurses = list(staff(home, chance))
    usual = [spread(shift, shift.times, chance) for shift in home.shifts]
    extra = [spread(shift, shift.extra, chance) for shift in home.shifts]
    pattern: list[Row] = [("day", "shift", "needed")]
    month = pattern.copy()
    for at, day in enumerate(MONTH):
        for shift, needed, more in zip(home.shifts, usual, extra, strict=True):
            if needed[at]:
                pattern.append((at + 1, shift.name, needed[at]))
            if needed[at] + more[at]:
                month.append((day, shift.name, needed[at] + more[at]))
    return {
        "shifts.csv": [("name", "start", "end", "level"), *(shift[:4] for shift in home.shifts)],
        "staff.csv": [("name", "level", "contract", "age", "free_day"), *nurses],
        "pattern_demand.csv": pattern,
        "month_demand.csv": month,
        "absences.csv": [
            ("nurse", "first", "start", "last", "end", "reason"),
            *absences(home, nurses, chance),
        ],
    }


def write(folder: Path) -> None:
    """Write a folder of tables for each home."""
    for size, home in HOMES.items():
        (folder / size).mkdir(parents=True, exist_ok=True)
        for name, rows in tables(home).items():
            with (folder / size / name).open("w", newline="", encoding="utf-8") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)


def _indispensable(home: Home, level: object) -> bool:
    return level == 3 and sum(home.qualified.values()) <= FEW_QUALIFIED


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
