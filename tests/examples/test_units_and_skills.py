"""The units' data has the thesis's sizes, and the solvers give it good rosters."""

import csv
import runpy
import threading
from collections import Counter

import pytest

import wardplan
from support.pages import ROOT

FOLDER = ROOT / "examples/units_and_skills"

# Instances 2 and 10 of the thesis's Table 5.5.
COUNTED = ("staff", "shifts", "units", "leave", "day_requests", "shift_requests")
PUBLISHED = {"small": (14, 2, (10, 3, 2, 10, 5, 32)), "large": (28, 24, (60, 10, 6, 120, 120, 422))}


def table(size, name):
    return list(csv.DictReader((FOLDER / size / f"{name}.csv").read_text().splitlines()))


def test_the_script_makes_the_data_that_is_kept(tmp_path):
    runpy.run_path(str(FOLDER / "make_data.py"))["main"](tmp_path)
    made, kept = (
        {path.relative_to(folder): path.read_text() for path in folder.glob("*/*.csv")}
        for folder in (tmp_path, FOLDER)
    )
    assert made == kept != {}


@pytest.mark.parametrize("size", PUBLISHED)
def test_the_tables_have_the_published_sizes(size):
    days = {row["day"] for row in table(size, "cover")}
    skills = {skill for row in table(size, "staff") for skill in row["skills"].split(";")}
    rows = tuple(len(table(size, name)) for name in COUNTED)
    assert (len(days), len(skills), rows) == PUBLISHED[size]


def test_repair_finds_the_optimum_that_cp_sat_proves():
    model = wardplan.load(FOLDER / "main.rules", parameters={"size": "small"})
    proved = wardplan.solve(model, backend="cpsat", workers=2, work_limit=60)
    assert proved.status is wardplan.Status.OPTIMAL
    stop = threading.Event()
    found = wardplan.solve(
        model,
        backend="repair",
        workers=1,
        work_limit=20,
        stop=stop,
        progress=lambda state: state.costs and state.costs[0] <= proved.cost and stop.set(),
    )
    assert found.cost == proved.cost > 0


def test_sixty_nurses_get_a_roster_whose_skills_and_cover_cost_what_a_plain_count_gives():
    stop = threading.Event()
    solution = wardplan.solve(
        FOLDER / "main.rules",
        work_limit=10,
        stop=stop,
        progress=lambda state: state.costs and stop.set(),
    )
    roster, units = solution.roster, {row["name"]: row for row in table("large", "units")}
    staffed, unpreferred = Counter(), 0
    for nurse in table("large", "staff"):
        skills = set(nurse["skills"].split(";"))
        for day, cell in zip(roster.days, roster[nurse["name"]], strict=True):
            if cell:
                shift, unit = cell.split("/")
                assert skills >= set(units[unit]["required"].split(";"))
                unpreferred += not skills >= set(units[unit]["preferred"].split(";"))
                staffed[day, shift, unit] += 1
    gaps = [
        int(need["wanted"]) - staffed[need["day"], need["shift"], need["unit"]]
        for need in table("large", "cover")
    ]
    costs = {rule.name: rule.cost for rule in solution.rules}
    assert costs["Preferred skills"] == 5 * unpreferred
    assert costs["Cover"] == sum(max(100 * gap, -gap) for gap in gaps)
