"""The three wards' data is what its script makes, is near the thesis's, and has a legal roster."""

import csv
import runpy
from types import SimpleNamespace

import pytest

import wardplan
from support.pages import ROOT
from wardplan.roster import cells_of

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


def test_the_central_quarter_has_a_legal_roster_even_without_lending():
    model = wardplan.load(FOLDER / "main.rules", parameters={"lending": "no"})
    assert model.grid.shape == (157, 91, 10)
    assert wardplan.check(model, FOLDER / "start.csv", breaches_per_rule=0).legal


def test_chained_months_see_the_one_before_and_make_a_quarter(monkeypatch, capsys):
    histories = []

    def solve(model, time_limit):
        histories.append(model.grid.history.shape[1])
        cells = cells_of(roster("start.csv", model), model.grid)
        legal = wardplan.check(model, plan := wardplan.Roster(model.grid, cells)).legal
        return SimpleNamespace(status="legal" if legal else "illegal", roster=plan)

    monkeypatch.setattr(wardplan, "solve", solve)
    chain = runpy.run_path(str(FOLDER / "chain.py"))["main"]
    chain(FOLDER / "ward.rules", "1", "this_ward=Neurology")
    assert histories == [0, 35, 28]
    printed = capsys.readouterr().out
    assert printed.startswith("April: legal\nMay: legal\nJune: legal\nThe quarter is legal.\n")
