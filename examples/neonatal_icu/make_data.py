"""Write the unit's synthetic tables: `python make_data.py [FOLDER]`.

The numbers of staff, skills, requests, high-risk staff and volunteers, and the mean contract, are
those of Løyning and Melby's section 8.2. All else is made up.
"""

import csv
import itertools
import random
import sys
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields
from datetime import date, timedelta
from pathlib import Path

SEED = 2018
START, WEEKS, PAST_WEEKS, REQUESTS = date(2017, 9, 4), 15, 2, 4940
SKILLS = {"Emergency": 36, "Intensive": 39, "Monitoring": 37, "Assistant": 5}
PERCENTS = {50: 22, 60: 17, 75: 40, 80: 16, 90: 6, 100: 16}
FIRST_NAMES = "Ada Bo Cato Dina Eli Frida Gro Hedda Ida Jo Kari Liv Mia"
LAST_NAMES = "Alder Birch Cedar Damson Elm Fir Gorse Hazel Ivy"

CELLS = {"D": "Day", "E": "Evening", "N": "Night", "P": "Protected", "-": ""}
FREE_WEEKS = (
    "DD----P -DE---P ---DD-P --NN--P ---NN-P ED----P ---EE-P "
    "DDE---P -DDE--P --DDD-P --EDD-P -NNN--P --NNN-P EED---P "
    "DDEE--P DDDE--P EDDD--P -EDDD-P DD-DD-P -NNNN-P -NN-D-P -DDEE-P DDDDD-P DEDED-P"
)
"""Weeks that somebody might wish for, from Monday to Sunday."""
WORKING_WEEKS = {
    "ED": "----PED -DD-PED DDE-PED --DDPED DDDDPED -NN-PED",
    "DE": "---PEDE D--PEDE DE-PEDE DDDPEDE",
    "NN": "---P-NN D--P-NN DE-P-NN DDEP-NN",
}
"""The same for a week whose weekend is worked, by its Saturday and Sunday."""
MONDAY_AFTER = {"DE": "D", "NN": "N"}

PATIENTS = (2, 9, 3, 5, 1)
"""At each level of care, as in the thesis's worked example."""
WILLING = (0.3, 0.3, 0.6, 0.6, 0.6, 0.2, 0.2)
"""The odds that somebody would work a day off, asked on Monday about each day of the week."""

Row = Sequence[object]


@dataclass
class Nurse:
    """A row of staff.csv."""

    name: str
    skill: str
    percent: int
    weekend_team: int
    most_in_7_days: int = 48
    training_ends: date | None = None
    mostly_days: str = ""
    weekday_risk: str = ""
    weekend_risk: str = ""
    volunteer: str = ""


def day(number: int) -> date:
    """Give a date, where the period's first is 0."""
    return START + timedelta(number)


def staff(chance: random.Random) -> list[Nurse]:
    """Deal each skill round the three weekend teams, so that each has 39 and a third of it."""
    names = itertools.product(LAST_NAMES.split(), FIRST_NAMES.split())
    skills = [skill for skill, count in SKILLS.items() for _ in range(count)]
    percents = [percent for percent, count in PERCENTS.items() for _ in range(count)]
    chance.shuffle(percents)
    nurses = [
        Nurse(f"{first} {last}", skills[at], percents[at], at % 3 + 1)
        for at, (last, first) in enumerate(names)
    ]
    for nurse in chance.sample(nurses, 12):
        nurse.most_in_7_days = 56
    for nurse in chance.sample(nurses, 21):
        nurse.weekday_risk = "yes"
    for team in (1, 2, 3):
        for nurse in chance.sample([each for each in nurses if each.weekend_team == team], 7):
            nurse.weekend_risk = "yes"
    # No weekend can spare anybody, so the two trainees finish just before their team's first.
    juniors = [each for each in nurses if each.skill == "Monitoring" and each.weekend_team == 2]
    for nurse in juniors[-2:]:
        nurse.training_ends = day(11)
    able = [each for each in nurses if each.percent >= 75 and not each.training_ends]
    able = [each for each in able if not (each.weekday_risk or each.weekend_risk)]
    for skill in list(SKILLS)[:3]:
        for nurse in chance.sample([each for each in able if each.skill == skill], 8):
            nurse.volunteer = "yes"
    return nurses


def last_weekends(team: Sequence[Nurse]) -> dict[str, str]:
    """Deal a team round the three crews, so that each has 13 and a third of every skill."""
    return dict(zip((nurse.name for nurse in team), itertools.cycle(WORKING_WEEKS), strict=False))


def wished(nurse: Nurse, last_weekend: str, chance: random.Random) -> str:
    """Give a nurse's own plan for the history and the period: a letter a day, near the contract."""
    plan = ""
    for week in range(-PAST_WEEKS, WEEKS):
        weekend = last_weekend if week < 0 else chance.choice(list(WORKING_WEEKS))
        works_weekend = week % 3 + 1 == nurse.weekend_team
        choices = (WORKING_WEEKS[weekend] if works_weekend else FREE_WEEKS).split()
        if monday := MONDAY_AFTER.get(plan[-2:]):
            choices = [monday + each[1:] for each in choices if each[1] == "-"]
        due = (len(plan) / 7 + 1) * 35.5 / 8 * nurse.percent / 100
        gaps = [abs(sum(map((plan + each).count, "DEN")) - due) for each in choices]
        plan += chance.choice(
            [c for c, gap in zip(choices, gaps, strict=True) if gap < min(gaps) + 1.5]
        )
    return plan


def requests(plans: dict[str, str], taken: set[Row], chance: random.Random) -> list[Row]:
    """Ask for the shifts, and some weekdays off, of whole weeks. Some ask for few or none."""
    weeks = []
    for name, plan in plans.items():
        reluctance = chance.random()
        for monday in range(0, 7 * WEEKS, 7):
            cells = [
                (name, day(at), CELLS[plan[at]] if plan[at] in "DEN" else "off")
                for at in range(monday, monday + 7)
                if plan[at] in "DEN" or (at < monday + 5 and chance.random() < 0.25)
            ]
            weeks.append((reluctance + 0.2 * chance.random(), cells))
    asked = [cell for _, cells in sorted(weeks) for cell in cells if cell[:2] not in taken]
    order = {name: at for at, name in enumerate(plans)}
    return sorted(asked[:REQUESTS], key=lambda cell: (order[cell[0]], cell[1]))


def duties(nurses: Sequence[Nurse]) -> Iterator[Row]:
    """Give each of six nurses a weekly duty. The first three are excused the share of evenings."""
    tasks = ("Outpatient clinic", "Home visits", "Milk bank")
    for at, nurse in enumerate(nurses):
        nurse.mostly_days = "yes" if at < 3 else ""
        yield from (
            (nurse.name, day(7 * week + 1 + at % 3), tasks[at // 2]) for week in range(WEEKS)
        )


def bans(nurses: Sequence[Nurse], chance: random.Random) -> Iterator[Row]:
    """Keep each of some nurses off nights, or off evenings, for four weeks."""
    for nurse, shift in zip(nurses, itertools.cycle(("Night", "Night", "Evening")), strict=False):
        first = 7 * chance.randrange(1, WEEKS - 3) + 1
        yield nurse.name, shift, day(first), day(first + 27)


def morning(nurses: Sequence[Nurse], chance: random.Random) -> dict[str, list[Row]]:
    """Give what is known on Monday 11 September about that week."""
    week, shifts = [day(7 + at) for at in range(7)], ("Day", "Evening", "Night")
    names = [nurse.name for nurse in nurses]
    return {
        "morning/patients.csv": [
            ("day", "level", "count"),
            *((each, *level) for each in week for level in enumerate(PATIENTS, 1)),
        ],
        "morning/willing.csv": [
            ("nurse", "day"),
            *(
                (name, each)
                for each, odds in zip(week, WILLING, strict=True)
                for name in names
                if chance.random() < odds
            ),
        ],
        "morning/extra_requests.csv": [
            ("nurse", "day", "shift"),
            *(
                (name, each, shift)
                for each in week
                for shift in shifts
                for name in chance.sample(names, 2 if each.weekday() < 5 else 1)
            ),
        ],
        "morning/off_requests.csv": [("nurse", "day"), (chance.choice(names), week[3])],
    }


def tables() -> dict[str, list[Row]]:
    """Give each file's rows, with its headings first."""
    chance, past = random.Random(SEED), 7 * PAST_WEEKS
    nurses = staff(chance)
    crews: dict[str, str] = {}
    for team in (1, 2, 3):
        crews |= last_weekends([each for each in nurses if each.weekend_team == team])
    plans = {nurse.name: wished(nurse, crews[nurse.name], chance) for nurse in nurses}
    # The history's last night crew must work the first Monday, so nothing else is asked of it.
    free = [each for each in nurses if crews[each.name] != "NN" and not each.training_ends]
    chosen = chance.sample([each for each in free if each.skill != "Assistant"], 12)
    fixed = list(duties(chosen[:6]))
    ahead = {name: plan[past:] for name, plan in plans.items()}
    return {
        "staff.csv": [[each.name for each in fields(Nurse)], *map(astuple, nurses)],
        "duties.csv": [("nurse", "day", "task"), *fixed],
        "bans.csv": [("nurse", "shift", "first", "last"), *bans(chosen[6:], chance)],
        "requests.csv": [
            ("nurse", "day", "shift"),
            *requests(ahead, {duty[:2] for duty in fixed}, chance),
        ],
        "history.csv": [
            ("nurse", *map(day, range(-past, 0))),
            *((name, *map(CELLS.get, plan[:past])) for name, plan in plans.items()),
        ],
        **morning(nurses, chance),
    }


def write(folder: Path) -> None:
    """Write the tables."""
    (folder / "morning").mkdir(parents=True, exist_ok=True)
    for name, rows in tables().items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
