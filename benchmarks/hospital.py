"""Write a synthetic hospital of any size that has exactly the general ward's rules."""

from __future__ import annotations

import argparse
import csv
import datetime
import random
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

WARD = Path(__file__).resolve().parent.parent / "examples" / "general_ward"
FIRST_DAY = datetime.date(2027, 2, 1)
SMALLEST = 20
"""With fewer nurses than the general ward has, its minimum cover may be impossible."""

_LEAVE_CHANCE = 0.3  # for one nurse in four weeks, as on the general ward
_LEAVE_DAYS = (3, 5, 7, 7, 9, 14)
_MAIN = """\
# A synthetic hospital: {nurses} nurses, {weeks} weeks, seed {seed}.

use "ward.rules"

period {first} to {last}
timezone "Europe/Amsterdam"

history from "history.csv"
"""

Row = Sequence[object]


class Nurse(NamedTuple):
    """A row of the staff table."""

    name: str
    grade: str
    contract: str
    does_nights: str


def write_hospital(folder: Path, *, nurses: int, weeks: int, seed: int = 1) -> Path:
    """Write the rule files and tables, and give the path of `main.rules`.

    The staff repeat the general ward's mix of grades and contracts, and its last week of history.
    Demand grows in proportion. Leave and requests are drawn from the seed.
    """
    chance = random.Random(seed)
    days = [FIRST_DAY + datetime.timedelta(days=at) for at in range(7 * weeks)]
    models = [Nurse(*row) for row in _read("staff.csv")[1:]]
    scale = nurses / len(models)
    copied = [models[at % len(models)] for at in range(nurses)]
    staff = [model._replace(name=f"Nurse {at:04}") for at, model in enumerate(copied, 1)]
    last_week = {name: cells for name, *cells in _read("history.csv")[1:]}
    history = ([n.name, *last_week[model.name]] for n, model in zip(staff, copied, strict=True))

    folder.mkdir(parents=True, exist_ok=True)
    _write(folder, "staff.csv", staff)
    _write(folder, "history.csv", history)
    _write(folder, "demand.csv", _demand(scale))
    _write(folder, "leave.csv", _leave(staff, days, chance))
    _write(folder, "requests.csv", _requests(staff, days, chance))
    shutil.copyfile(WARD / "ward.rules", folder / "ward.rules")
    main = folder / "main.rules"
    text = _MAIN.format(nurses=nurses, weeks=weeks, seed=seed, first=days[0], last=days[-1])
    main.write_text(text, encoding="utf-8")
    return main


def _demand(scale: float) -> Iterator[Row]:
    for weekday, shift, *counts in _read("demand.csv")[1:]:
        yield weekday, shift, *(round(int(count) * scale) for count in counts)


def _leave(staff: list[Nurse], days: list[datetime.date], chance: random.Random) -> Iterator[Row]:
    for nurse in staff:
        for month in range(0, len(days), 28):
            start = month + chance.randrange(28)
            if chance.random() < _LEAVE_CHANCE and start < len(days):
                away = days[start : start + chance.choice(_LEAVE_DAYS)]
                yield nurse.name, away[0], away[-1]


def _requests(
    staff: list[Nurse], days: list[datetime.date], chance: random.Random
) -> Iterator[Row]:
    wishes = [(shift, weight) for _, _, shift, weight in _read("requests.csv")[1:]]
    for nurse in staff:
        possible = [wish for wish in wishes if wish[0] != "Night" or nurse.does_nights == "yes"]
        count = chance.randint(0, max(1, len(days) // 12))
        for day in sorted(chance.sample(days, count)):
            yield nurse.name, day, *chance.choice(possible)


def _read(name: str) -> list[list[str]]:
    with (WARD / name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _write(folder: Path, name: str, rows: Iterable[Row]) -> None:
    """Write a table under the headings that the general ward's has."""
    with (folder / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([_read(name)[0], *rows])


def main() -> None:
    """Write one hospital."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--nurses", type=int, default=200)
    parser.add_argument("--weeks", type=int, default=13)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    if given.nurses < SMALLEST or given.weeks < 1:
        parser.error(f"a hospital has at least {SMALLEST} nurses and 1 week")
    print(write_hospital(given.folder, nurses=given.nurses, weeks=given.weeks, seed=given.seed))


if __name__ == "__main__":
    main()
