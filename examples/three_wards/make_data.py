"""Make the synthetic staff, leave, cover and worked rosters: `python make_data.py [FOLDER]`.

Each day a ward gives its shifts to the keenest nurses. Keenness comes from personal habits, hours
still owed and chance. Now and then a rule is overlooked, as on a real ward.
"""

import csv
import datetime
import random
import sys
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

PAST, QUARTER = 728, 91
DATES = [datetime.date(2022, 4, 1) + datetime.timedelta(day) for day in range(-PAST, QUARTER)]
HOURS = {"Night": 8, "Evening": 8.5, "Day": 8.5}
BACKWARD = {("Evening", "Day"), ("Night", "Day"), ("Night", "Evening")}
LEVELS = (0, 1, 2)
SATURDAY, SUNDAY = 5, 6


class Ward(NamedTuple):
    name: str
    size: int
    weekday: tuple[int, int, int]  # People on Night, Evening and Day
    weekend: tuple[int, int, int]
    outside: float  # The share of shifts that outsiders take
    tastes: tuple[float, float, float]  # How much nurses differ in liking each shift
    backward: float  # The chances of overlooking a rule
    partial: float
    third: float
    seed: int


WARDS = (
    Ward("IC", 68, (8, 10, 14), (8, 9, 10), 0.065, (0.59, 0.55, 0.5), 0.403, 0.021, 0.31, 1),
    Ward("Cardiology", 36, (4, 6, 14), (4, 5, 8), 0.32, (0.09, 0.47, 0.5), 0.096, 0.061, 0.82, 2),
    Ward("Neurology", 33, (4, 6, 10), (4, 5, 7), 0.27, (0.31, 0.62, 0.5), 0.041, 0.045, 0.73, 3),
)


@dataclass
class Nurse:
    name: str
    level: int
    contract: int
    likes: dict[str, float]
    weekdays: list[float]
    rhythm: int  # She prefers to work one weekend in so many
    turn: int
    leave: list[range]
    owed: float = 0
    row: list[str] = field(default_factory=list)


def hire(ward, number, chance):
    contract, rhythm = chance.choice([20, 24, 28, 32, 32]), chance.choice([2, 2, 3])
    likes = {shift: chance.gauss(0, taste) for shift, taste in zip(HOURS, ward.tastes, strict=True)}
    weekdays = [chance.gauss(0, 0.7) for _ in range(5)] + [0, 0]
    if contract < 28:
        weekdays[chance.randrange(5)] = -20
    starts = [first + chance.randrange(QUARTER - 14) for first in range(0, len(DATES), QUARTER)]
    leave = [range(start, start + chance.choice([4, 7, 14])) for start in starts]
    name, level = f"{ward.name[:2].upper()}{number + 1:02}", (0, 1, 1, 2, 0, 1, 2)[number % 7]
    return Nurse(name, level, contract, likes, weekdays, rhythm, number % rhythm, leave)


def streak(cells, test=bool):
    return len(list(takewhile(test, reversed(cells))))


def keenness(nurse, day, ward, chance):
    """Give how keen a nurse is on each shift that she can work today."""
    recent, weekday = ["", "", "", *nurse.row[-30:]], DATES[day].weekday()
    run, nights = streak(recent), streak(recent, "Night".__eq__)
    resting = any(recent[-3 - ago : -ago] == ["Night"] * 3 for ago in (1, 2)) and not nights
    if day in nurse.leave[day // QUARTER]:
        return {}
    nurse.owed += nurse.contract / 7
    if resting or run == 7 or nights == 5:
        return {}
    keen = nurse.owed / 10 + nurse.weekdays[weekday] + (1, 2, 2, 1.5, 0.5, -1, -2)[run]
    if weekday == SATURDAY:
        weekends = streak([any(nurse.row[max(day - ago, 0) :][:2]) for ago in (21, 14, 7)])
        keen += 4 * (day // 7 % nurse.rhythm == nurse.turn) - 20 * (weekends == 3)
        keen -= 20 * (run == 6 or nights == 4)
        keen += (6 if chance.random() < ward.third else -20) * (weekends == 2)
    if weekday == SUNDAY and run:
        keen += -20 if chance.random() < ward.partial else 20
    shifts = {}
    for shift in HOURS if nights < 3 else ["Night"]:
        shifts[shift] = keen + nurse.likes[shift] + chance.gauss(0, 1)
        if shift == recent[-1]:
            shifts[shift] += 10 if weekday == SUNDAY else 2
        elif (recent[-1], shift) in BACKWARD:
            shifts[shift] += 3 if chance.random() < ward.backward else -60
    return shifts


def work(ward):
    """Give a ward's nurses with their rows filled, and the cover that the quarter had."""
    chance = random.Random(ward.seed)
    nurses, cover = [hire(ward, number, chance) for number in range(ward.size)], []
    for day, date in enumerate(DATES):
        places = ward.weekend if date.weekday() >= SATURDAY else ward.weekday
        if date.weekday() != SUNDAY or not day:
            outsiders = [int(each * ward.outside + chance.random()) for each in places]
        keen = {nurse.name: keenness(nurse, day, ward, chance) for nurse in nurses}
        for nurse in nurses:
            nurse.row.append("")
        for shift, wanted, outside in zip(HOURS, places, outsiders, strict=True):
            free = [nurse for nurse in nurses if shift in keen[nurse.name] and not nurse.row[-1]]
            chosen = sorted(free, key=lambda nurse: -keen[nurse.name][shift])[: wanted - outside]
            for nurse in chosen:
                nurse.row[-1] = shift
                nurse.owed -= HOURS[shift]
            for level in LEVELS if day >= PAST else ():
                extra = outside if level == LEVELS[-1] else 0
                needed = sum(nurse.level <= level for nurse in chosen) + extra
                cover.append((ward.name, date, shift, level, needed, extra))
        mean = sum(nurse.owed for nurse in nurses) / len(nurses)
        for nurse in nurses:
            nurse.owed -= mean
    return nurses, cover


def write(path, *rows):
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main(folder):
    staff, leave, cover, past, worked = [], [], [], [], []
    for ward in WARDS:
        nurses, needs = work(ward)
        cover += needs
        for nurse in nurses:
            cells, away = [shift and f"{shift}/{ward.name}" for shift in nurse.row], nurse.leave[-1]
            staff.append((nurse.name, ward.name, nurse.level, nurse.contract))
            leave.append((nurse.name, DATES[away[0]], DATES[away[-1]]))
            past.append((nurse.name, *cells[:PAST]))
            worked.append((nurse.name, *cells[PAST:]))
    for number in range(1, 21):
        staff.append((f"FX{number:02}", "", 0, 30))
        worked.append((f"FX{number:02}", *[""] * QUARTER))
    write(folder / "staff.csv", ("name", "ward", "level", "contract"), *staff)
    write(folder / "leave.csv", ("nurse", "first", "last"), *leave)
    write(folder / "cover.csv", ("ward", "day", "shift", "level", "needed", "outsiders"), *cover)
    write(folder / "past.csv", ("nurse", *DATES[:PAST]), *past)
    write(folder / "worked.csv", ("nurse", *DATES[PAST:]), *worked)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
