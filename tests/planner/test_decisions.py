"""Decisions travel with the roster, and the rows that hold them are never shown."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import wardplan

# Whoever is on call has no wish to lose, and so the one best roster has Ben on call with 2 extra.
DECIDING = """
decide on_call for each nurse
decide extra from -1 to 3 for each absence in leave

hard "One on call"
    count(nurse.on_call for each nurse) = 1

hard "Extra days"
    for each absence in leave: absence.nurse works at most absence.extra days

soft "Spare Ana" costs 10
    not Ana.on_call

soft "Few extras" costs 1
    for each absence in leave: minimise absence.extra
"""
BEST = {"on_call": {"Ana": False, "Ben": True}, "extra": {"Ana": 1, "Ben": 2}}
SAVED = "decision,for,value\non_call,Ana,no\non_call,Ben,yes\nextra,Ana,1\nextra,Ben,2\n"
SOLVE = "solve main.rules --backend cpsat --workers 1"


@pytest.fixture(autouse=True)
def deciding(add_rules):
    add_rules(DECIDING)
    Path("best.decisions.csv").write_text(SAVED)


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_solve_saves_and_lists_the_decisions_and_shows_only_people(run):
    ran = run(f"{SOLVE} -o out.csv")
    assert Path("out.csv").read_text() == Path("best.csv").read_text()
    assert Path("out.decisions.csv").read_text() == SAVED
    assert {"on_call Ben yes", "extra Ben 2"} <= set(words(ran.out))
    assert "out.decisions.csv" in ran.out
    assert "(decisions" not in ran.out


def test_json_has_the_decisions_by_name(run):
    solved, checked = run(f"{SOLVE} --json").json, run("check main.rules best.csv --json").json
    assert solved["decisions"] == solved["roster"]["decisions"] == checked["decisions"] == BEST
    assert solved["decisions"]["on_call"]["Ben"] is True
    assert list(solved["roster"]["rows"]) == ["Ana", "Ben"]
    assert solved["cost"] == checked["cost"] == 5.5
    sizes = run("check main.rules --json").json
    assert (sizes["rows"], sizes["decisions"]) == (2, 4)


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out", "out.xlsx"])
def test_what_is_exported_is_read_back(run, name):
    assert run(f"export main.rules best.csv -o {name}").status == 0
    assert run(f"check main.rules {name} --json").json["decisions"] == BEST


def test_a_start_keeps_its_decisions(run):
    assert run(f"{SOLVE} --from best.csv --time-limit 0.001 --json").json["decisions"] == BEST


@pytest.mark.parametrize(
    "command",
    [
        "check main.rules dear.csv",
        f"{SOLVE} --from dear.csv",
        "export main.rules dear.csv -o out.csv",
        "diff main.rules best.csv dear.csv",
    ],
)
def test_missing_decisions_are_never_guessed(run, command):
    ran = run(command)
    assert ran.status == 2
    assert "decide `on_call`, `extra`, but there is no file `dear.decisions.csv`" in ran.err


def test_a_workbook_without_the_sheet_is_refused(run, add_rules):
    add_rules("")
    run("export main.rules best.csv -o old.xlsx")
    add_rules(DECIDING)
    assert "`old.xlsx` has no sheet `Decisions`" in run("check main.rules old.xlsx").err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("on_call,Ana,no\n", "", "`on_call` has no row for `Ana`"),
        ("on_call,Ana", "oncall,Ana", "there is no decision `oncall`"),
        ("on_call,Ana", "on_call,Anna", "`on_call` is not decided for `Anna`"),
        ("on_call,Ana", "on_call,Ben", "`on_call` has two rows for `Ben`"),
        ("Ben,yes", "Ben,maybe", "is `maybe`, which is neither yes nor no"),
        ("Ben,yes", "Ben,#REF!", "a spreadsheet's error"),
        ("Ben,2", "Ben,4", "write a whole number from -1 to 3"),
        ("Ben,2", "Ben,-2", "write a whole number from -1 to 3"),
        ("Ben,2", "Ben,1.5", "write a whole number from -1 to 3"),
        ("Ben,2", "Ben,", "`extra` for `Ben` is blank"),
        ("for,value", "for,amount", "the decisions have no column `value`"),
    ],
)
def test_wrong_decisions_are_refused_with_their_place(run, old, new, message):
    Path("best.decisions.csv").write_text(SAVED.replace(old, new))
    ran = run("check main.rules best.csv")
    assert (ran.status, message in ran.err, "best.decisions.csv" in ran.err) == (2, True, True)


def test_decisions_may_be_saved_by_a_spreadsheet_in_any_order(run):
    rows = "Value;For;Decision\n2,0;Ben;extra\nWAHR;Ben;on_call\n\n-1;Ana;extra\n;Ana;on_call\n"
    Path("best.decisions.csv").write_text(f"Agreed in March;;\n{rows}", "utf-16")
    found = run("check main.rules best.csv --json").json["decisions"]
    assert found == BEST | {"extra": {"Ana": -1, "Ben": 2}}


def test_the_file_of_decisions_is_not_taken_for_a_roster(run, add_rules):
    assert "and not the roster" in run("check main.rules best.decisions.csv").err
    assert run(f"{SOLVE} -o dear.decisions.csv").status == 2
    Path("out.decisions.csv").write_text("name\nCho\n")
    add_rules(f'{DECIDING}\ntable others from "out.decisions.csv" with name')
    assert "one of this command's inputs" in run(f"{SOLVE} -o out.csv").err


@pytest.mark.skipif(os.name != "posix", reason="needs a path to a pipe")
def test_in_a_pipe_the_decisions_follow_the_roster(run):
    reading, writing = os.pipe()
    run(f"export main.rules best.csv -o /dev/fd/{writing}")
    os.close(writing)
    with os.fdopen(reading) as stream:
        Path("piped.csv").write_text(stream.read())
    assert run("check main.rules piped.csv --json").json["decisions"] == BEST


def test_diff_lists_decisions_apart_from_cells(run):
    shutil.copy("best.csv", "new.csv")
    Path("new.decisions.csv").write_text(SAVED.replace("Ana,1", "Ana,2"))
    ran = run("diff main.rules best.csv new.csv")
    assert "extra Ana 1 2" in words(ran.out)
    assert "differ in 0 of 6 cells and 1 of 4 decisions" in ran.out
    assert run("diff main.rules best.csv new.csv --json").json["agreement"] == 1


def test_rule_files_are_told_apart_by_a_decision(run):
    Path("new.rules").write_text('use "main.rules"\nhard "Ben"\n    Ben.on_call\n')
    ran = run("diff main.rules new.rules")
    assert (ran.status, "on_call Ana yes" in words(ran.out)) == (1, True)
    Path("new.rules").write_text('use "main.rules"\ndecide mentor for each nurse\n')
    assert "differ in the decision `mentor`" in run("diff main.rules new.rules").err


def test_a_wish_names_the_decisions_that_must_change():
    found = wardplan.explain("main.rules", "best.csv", why_not="Ana.on_call", backend="cpsat")
    nearest = found.alternatives[0]
    assert nearest.cells == ()
    assert [(each.label, each.after) for each in nearest.decisions] == [
        ("Ana", True),
        ("Ben", False),
    ]


def test_a_decision_past_its_limits_is_neither_a_remedy_nor_a_relaxation(run, add_rules):
    add_rules(f'{DECIDING}\nhard "Many"\n    for each absence in leave: 9 * absence.extra >= 36')
    found = run("explain main.rules --json").json
    assert {each["rule"] for each in found["conflict"]} == {"Many", "Decisions"}
    assert {each["rule"] for each in found["remedies"]} == {"Many"}
    assert run(f"{SOLVE} --relax --json").json["decisions"]["extra"] == {"Ana": 3, "Ben": 3}


def test_a_program_can_edit_a_roster_and_its_decisions():
    model = wardplan.load("main.rules")
    best = wardplan.solve(model, backend="cpsat", workers=1).roster
    assert (list(best), best.decisions) == (["Ana", "Ben"], BEST)
    assert wardplan.check("main.rules", best).cost == 5.5
    edited = wardplan.Roster.of(model, dict(best), BEST | {"extra": {"Ana": 3, "Ben": 2}})
    assert (edited != best, wardplan.check(model, edited).cost) == (True, 7.5)
    with pytest.raises(wardplan.InputError, match="only its rows"):
        wardplan.check(model, dict(best))


def test_another_roster_needs_its_decisions_only_if_they_are_asked_for(run, add_rules):
    asked = 'measure "Before" = before(sum(absence.extra for each absence in leave))'
    Path("best.decisions.csv").write_text(f"{SAVED}on_call,Cho,yes\n")
    add_rules(f'{DECIDING}\nroster before from "best.csv"\n{asked}')
    ran = run(f"{SOLVE} --json")
    assert ran.json["measures"][-1]["value"] == 3
    assert "not decided for `Cho`, so this row is ignored" in ran.err
    add_rules(f'{DECIDING}\nroster before from "dear.csv"\n{asked}')
    assert "there is no file `dear.decisions.csv`" in run("check main.rules").err
    asked = 'measure "Before" = before(shifts worked by Ana)'
    add_rules(f'{DECIDING}\nroster before from "dear.csv"\n{asked}')
    assert run(f"{SOLVE} --json").json["measures"][-1]["value"] == 2


@pytest.mark.skipif(not shutil.which("minizinc"), reason="the `minizinc` program is not installed")
def test_what_plain_minizinc_prints_is_read_with_its_decisions(run):
    Path("best.decisions.csv").unlink()
    run("compile main.rules --to minizinc -o ward")
    printed = subprocess.run(["minizinc", "ward.mzn", "ward.dzn"], capture_output=True, check=True)
    Path("printed.csv").write_bytes(printed.stdout)
    assert run("check main.rules printed.csv --json").json["decisions"] == BEST
