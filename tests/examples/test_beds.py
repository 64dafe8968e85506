"""The bed plan and the admissions: their data, their optima, and planning day by day."""

import csv
import runpy
import shutil
from itertools import pairwise

import pytest

import wardplan
from support.pages import ROOT
from wardplan.commands import main
from wardplan.replanning.calls import lines

REPEATABLY = {"work_limit": 0.3, "workers": 1}


def copied(name, folder):
    return shutil.copytree(ROOT / "examples" / name, folder / name)


def morning(folder, plan, day, rules="daily.rules"):
    return wardplan.replan(
        folder / rules, plan, today=f"2027-03-0{day}", alternatives=0, **REPEATABLY
    )


def day_by_day(folder, days):
    """Give each morning's plan."""
    model = wardplan.load(folder / "main.rules", parameters={"known_by": "2027-03-01"})
    plans = [wardplan.solve(model, backend="repair", **REPEATABLY)]
    for day in range(2, days + 1):
        plans.append(morning(folder, plans[-1].roster, day))
    return plans


def change_patients(folder, change):
    with (folder / "patients.csv").open(newline="") as file:
        rows = change(list(csv.DictReader(file)))
    with (folder / "patients.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture(scope="module")
def week():
    return day_by_day(ROOT / "examples/admissions", 5)


@pytest.mark.parametrize("name", ["bed_planning", "admissions"])
def test_the_script_makes_the_data(name, tmp_path):
    folder = copied(name, tmp_path)
    before = {path: path.read_text() for path in folder.glob("*.csv")}
    (folder / "patients.csv").unlink()
    runpy.run_path(str(folder / "make_data.py"), run_name="__main__")
    assert {path: path.read_text() for path in folder.glob("*.csv")} == before


def test_the_bed_plan_is_solved_and_checked_by_room(tmp_path, capsys):
    rules, plan = str(ROOT / "examples/bed_planning/main.rules"), str(tmp_path / "plan.csv")
    solve = ["solve", rules, "-o", plan, "--backend=repair", "--work-limit=0.5", "--workers=1"]
    for words in (solve, ["check", rules, plan, "--most=0"]):
        assert main(words) == 0
        assert "All     13/19  14/19  16/19" in capsys.readouterr().out


def test_each_morning_adds_its_patients_and_keeps_the_past(week):
    assert [len(plan.roster) for plan in week] == [17, 20, 25, 31, 32]
    for past, (before, after) in enumerate(pairwise(week), 1):
        assert not (after.breaches or after.excused)
        for name, row in after.roster.items():
            assert row[:past] == before.roster.get(name, ("",) * past)[:past]
    report = wardplan.check(ROOT / "examples/admissions/main.rules", week[-1].roster)
    assert (report.legal, report.cost) == (True, week[-1].cost)


def test_those_who_register_later_cannot_affect_a_decision(week, tmp_path):
    def otherwise(rows):
        known = [row for row in rows if row["registered"] <= "2027-03-02"]
        rush = {"treatment": "Hip", "nights": 5, "sex": "male", "age": 40, "earliest": "2027-03-03"}
        later = [row | rush | {"registered": "2027-03-03"} for row in rows if row not in known]
        return [*later[:3], *known]

    folder = copied("admissions", tmp_path)
    change_patients(folder, otherwise)
    *same, different = day_by_day(folder, 3)
    assert [plan.roster for plan in same] == [plan.roster for plan in week[:2]]
    assert different.roster != week[2].roster


def test_a_stay_is_one_line_to_phone_round(week):
    said = [line for line in lines(week[1]) if line.startswith("  Lena")]
    assert said == [f"  Lena: {week[1].roster['Lena'][1]}, Tue 2027-03-02 (new)"]


def test_by_default_new_patients_are_fitted_in_with_the_fewest_changes(week):
    plan = wardplan.replan(
        ROOT / "examples/admissions/main.rules",
        week[0].roster,
        today="2027-03-02",
        parameters={"known_by": "2027-03-02"},
        alternatives=0,
        work_limit=2,
        workers=1,
    )
    assert not plan.breaches
    assert {change.who for change in plan.changes} >= {"Gus", "Kira", "Lena"}
    assert len(plan.changes) <= len(week[1].changes)


def test_a_stay_that_the_past_has_broken_is_excused_and_the_others_are_planned(week, tmp_path):
    folder = copied("admissions", tmp_path)
    missed = {"name": "Zoe", "earliest": "2027-03-01", "latest": "2027-03-01", "nights": 1}
    change_patients(folder, lambda rows: [*rows, rows[0] | missed])
    plan = morning(folder, week[0].roster, 2)
    assert [(each.who, each.excuse) for each in plan.excused] == [("Zoe", "decided")]
    assert not plan.breaches
    assert plan.roster["Lena"][1]
