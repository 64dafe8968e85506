"""Write the synthetic patients.csv and last_night.csv beside this file."""

import csv
import datetime
import random
from pathlib import Path

MONDAY = datetime.date(2027, 3, 1)
WOMEN = "Ada Bea Cleo Dina Edie Fay Gia Hana Ida Jo Kira Lena Mia Nia Ola Pia"
MEN = "Abe Bo Cal Dan Eli Finn Gus Hugo Ian Jon Kai Leo Max Ned Otto Pim"
NIGHTS = {"Hip": 4, "Knee": 3, "Wrist": 1, "Hernia": 1, "Gallbladder": 2, "Bowel": 4}
# Those who came in before the period, and where they slept on Sunday.
LAST_NIGHT = {"Ada": "Briar", "Abe": "Clover"}


def patient(name, sex, chance):
    """Draw one row. Most are booked ahead for an operation, and the others come in at once."""
    if name in LAST_NIGHT:
        treatment, registered, earliest, wait = "Observation", -1, -1, 0
    elif chance.random() < 0.3:
        treatment = chance.choice(["Observation", "Observation", "Wrist"])
        registered = earliest = chance.randint(0, 4)
        wait = 0
    else:
        treatment, registered = chance.choice(list(NIGHTS)), chance.randint(-6, 3)
        earliest, wait = max(0, registered + chance.randint(1, 3)), chance.choice([6, 7])
    heart = treatment == "Observation"
    return {
        "name": name,
        "age": chance.randint(8, 15) if treatment == "Wrist" else chance.randint(18, 90),
        "sex": sex,
        "treatment": treatment,
        "registered": MONDAY + datetime.timedelta(registered),
        "earliest": MONDAY + datetime.timedelta(earliest),
        "latest": MONDAY + datetime.timedelta(earliest + wait),
        "nights": NIGHTS.get(treatment) or chance.randint(2, 4),
        "days_before_surgery": int(treatment == "Bowel"),
        "may_overstay": "yes" if chance.random() < 0.3 else "no",
        "preferred_beds": chance.choice([1, 2, 3, 3]),
        "needs": "oxygen" if heart else "",
        "prefers": "monitor" if heart else chance.choice(["television", "", ""]),
    }


def main():
    """Write both files."""
    chance, folder = random.Random(1), Path(__file__).parent
    names = {"female": WOMEN.split(), "male": MEN.split()}
    rows = [patient(name, sex, chance) for sex in names for name in names[sex]]
    rows.sort(key=lambda row: (row["registered"], row["name"]))
    for file, lines in {
        "patients.csv": [rows[0], *(row.values() for row in rows)],
        "last_night.csv": [("patient", MONDAY - datetime.timedelta(1)), *LAST_NIGHT.items()],
    }.items():
        with (folder / file).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    main()
