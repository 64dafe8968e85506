"""The three wards' data is what its script makes, is near the thesis's, and has a legal roster."""

import csv
import runpy
import threading

import pytest

import wardplan
from support.pages import ROOT

FOLDER = ROOT / "examples/three_wards"

# The thesis's Table 1: rotation breaches, partial weekends, third weekends, and the two spreads.
PUBLISHED = {
    "IC": (121, 30, 20, 5579, 5870),
    "Cardiology": (17, 26, 12, 2080, 1388),
    "Neurology": (8, 16, 11, 2507, 1896),
}


def roster(file, model):
    """Give the part of a quarter's roster that a model plans."""
    period, lines = model.grid.period, (FOLDER / file).read_text().splitlines()
    rows = {row["nurse"]: row for row in csv.DictReader(lines)}
    days = [period.heading(day) for day in range(period.days)]
    return {name: [rows[name][day] for day in days] for name in model.grid.rows}


def first_legal(model):
    stop = threading.Event()
    return wardplan.solve(
        model,
        backend="repair",
        work_limit=20,
        workers=1,
        stop=stop,
        progress=lambda state: state.costs and stop.set(),
    )


def test_the_script_makes_the_data_that_is_kept(tmp_path):
    runpy.run_path(str(FOLDER / "make_data.py"))["main"](tmp_path)
    for name in ("staff.csv", "leave.csv", "cover.csv", "worked.csv"):
        assert (tmp_path / name).read_text() == (FOLDER / name).read_text()


@pytest.mark.parametrize("ward", PUBLISHED)
def test_the_worked_roster_is_near_the_published_one_and_sets_cover_and_budgets(ward):
    model = wardplan.load(FOLDER / "ward.rules", parameters={"this_ward": ward})
    report = wardplan.check(model, roster("worked.csv", model), breaches_per_rule=0)
    found = {rule.name: rule.violations for rule in report.rules}
    found |= {measure.name: measure.value for measure in report.measures}
    counts = [found[n] for n in ("Forward rotation", "Partial weekend", "Third weekend running")]
    spreads = [float(found[name]) for name in ("Evening spread", "Night spread")]
    assert counts == pytest.approx(PUBLISHED[ward][:3], abs=2)
    assert spreads == pytest.approx(PUBLISHED[ward][3:], rel=0.09)
    for rule in ("Cover", "Budget of partial weekends", "Even evenings and nights", "Leave"):
        assert found[rule] == 0


def test_the_central_quarter_is_full_size_and_lacks_only_the_outsiders_shifts():
    model = wardplan.load(FOLDER / "main.rules")
    assert model.grid.shape == (157, 91, 10)
    report = wardplan.check(model, FOLDER / "worked.csv")
    cover = csv.DictReader((FOLDER / "cover.csv").read_text().splitlines())
    outsiders = sum(int(need["outsiders"]) for need in cover)
    assert sum(each.amount for each in report.breaches if each.rule == "Cover") == outsiders
    assert outsiders == pytest.approx(1279, rel=0.02)


def test_chained_months_make_a_legal_quarter_whose_cost_is_their_sum(tmp_path):
    ward, history, quarter, costs = {"this_ward": "Neurology"}, "", {}, []
    for month in csv.DictReader((FOLDER / "months.csv").read_text().splitlines()):
        days = {"first_day": month["first"], "last_day": month["last"]}
        parameters = ward | days | {"last_month": f'"{history}"'}
        solution = first_legal(wardplan.load(FOLDER / "ward.rules", parameters=parameters))
        solution.roster.save(history := tmp_path / f"{month['name']}.csv")
        quarter = {name: quarter.get(name, ()) + row for name, row in solution.roster.items()}
        costs.append(solution.cost)
    report = wardplan.check(wardplan.load(FOLDER / "ward.rules", parameters=ward), quarter)
    assert report.legal
    assert report.cost == sum(costs)


def test_the_worked_roster_is_the_only_one_that_its_file_allows():
    model = wardplan.load(FOLDER / "as_worked.rules", parameters={"this_ward": "Neurology"})
    found = first_legal(model)
    assert {name: list(row) for name, row in found.roster.items()} == roster("worked.csv", model)
    assert {each.name: each.value for each in found.measures}["Share of cells as worked"] == 1
