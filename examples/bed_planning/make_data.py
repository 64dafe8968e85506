"""Write the synthetic patients.csv and last_night.csv beside this file."""

import csv
import datetime
import random
from pathlib import Path

MONDAY = datetime.date(2027, 3, 1)
WOMEN = "Ada Bea Cleo Dina Edie Fay Gia Hana Ida Jo Kira Lena Mia Nia Ola Pia Rae Sia Tess Uma"
MEN = "Abe Bo Cal Dan Eli Finn Gus Hugo Ian Jon Kai Leo Max Ned Otto Pim Raj Sam Tom Vic"
# Those who came in before the week, and where they slept on Sunday.
LAST_NIGHT = {"Ada": "Briar", "Bea": "Fern", "Abe": "Clover", "Bo": "Gorse", "Cal": "Elder"}


def patient(name, sex, chance):
    """Draw one row of the table."""
    begun = name in LAST_NIGHT
    child = not begun and chance.random() < 0.15
    specialism = chance.choice(["Lungs", "Bones", "Abdomen", *["Heart"] * (not child)])
    start = -chance.randint(1, 2) if begun else chance.randint(0, 6)
    needs = {"Heart": "monitor", "Lungs": "oxygen"}.get(specialism, "")
    return {
        "name": name,
        "age": chance.randint(2, 15) if child else chance.randint(18, 92),
        "sex": sex,
        "specialism": specialism,
        "admitted": MONDAY + datetime.timedelta(start),
        "nights": chance.choice([1, 2, 2, 3, 3, 4, 5]) - min(start, 0),
        "isolated": "yes" if chance.random() < 0.08 else "no",
        "preferred_beds": chance.choice([1, 2, 4, 4]),
        "needs": needs if chance.random() < 0.6 else "",
        "prefers": "television" if chance.random() < 0.4 else "",
    }


def main():
    """Write both files."""
    chance, folder = random.Random(3), Path(__file__).parent
    names = {"female": WOMEN.split(), "male": MEN.split()}
    rows = [patient(name, sex, chance) for sex in names for name in names[sex]]
    rows.sort(key=lambda row: (row["admitted"], row["name"]))
    for file, lines in {
        "patients.csv": [rows[0], *(row.values() for row in rows)],
        "last_night.csv": [("patient", MONDAY - datetime.timedelta(1)), *LAST_NIGHT.items()],
    }.items():
        with (folder / file).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    main()
