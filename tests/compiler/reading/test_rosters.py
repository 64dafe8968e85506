"""Roster, history and pin files."""

import dataclasses
import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wardplan.compiler.model import UNKNOWN, Grid, Option, Period
from wardplan.compiler.reading.rosters import (
    history_cells,
    pinned_cells,
    read_grid,
    read_roster,
    roster_csv,
)
from wardplan.dsl.diagnostics import InputError, Span

CITED = Span("main.rules", 3)


def grid_of(rows, options):
    period = Period(2, 0, datetime.date(2027, 1, 4))
    choices = (Option("", works=False), *map(Option, options))
    return Grid("nurse", tuple(rows), period, choices, np.zeros((len(rows), 0), int))


GRID = grid_of(["Ana", "Ben"], ["Early/ICU", "A/L"])


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("rosters") / "roster.csv"

    def file(text):
        path.write_bytes(text.encode())
        return path

    return file


def test_the_header_has_dates_or_else_day_numbers():
    cells, rows = np.array([[1, 0], [0, 2]]), "Ana,Early/ICU,\nBen,,A/L\n"
    assert roster_csv(GRID, cells) == "nurse,2027-01-04,2027-01-05\n" + rows
    assert roster_csv(dataclasses.replace(GRID, period=Period(2)), cells) == "nurse,1,2\n" + rows


@pytest.mark.parametrize(
    "text",
    [
        "nurse,2027-01-04,2027-01-05\nAna,Early/ICU,\nBen,,A/L\n",
        "id,1,2\nAna,Early/ICU\nBen,off,A/L\n",
        ",2027-01-05,2027-01-04\nBen,A/L,-\nAna,,Early/ICU\n",
    ],
)
def test_rows_and_days_are_matched_by_name(file, text):
    assert read_roster(file(text), GRID).tolist() == [[1, 0], [0, 2]]


def test_a_formula_is_written_after_an_apostrophe():
    text = roster_csv(grid_of(["=SUM(A1)"], ["-", "@home"]), np.array([[1, 2]]))
    assert text.splitlines()[1] == "'=SUM(A1),'-,'@home"


NAMES = st.lists(
    st.text("aü夜=+-@'\",;\t\n /", min_size=1, max_size=5).filter(lambda n: n == n.strip()),
    min_size=2,
    max_size=2,
    unique=True,
)


@given(NAMES, NAMES)
def test_any_names_survive_writing_and_reading(file, rows, options):
    grid, cells = grid_of(rows, options), np.array([[1, 0], [2, 1]])
    assert read_roster(file(roster_csv(grid, cells)), grid).tolist() == cells.tolist()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("nurse,1,2\nAna,,\n", "no row for Ben"),
        ("nurse,1\nAna,\nBen,\n", "no column for Tue 2027-01-05"),
        ("nurse,1,2,3\nAna\nBen\n", "does not include 3"),
        ("nurse,1,2,2027-01-05\nAna\nBen\n", "two columns for Tue"),
        ("nurse,04/01/2027,2\nAna\nBen\n", "is not a date"),
        ("nurse,1,2\nAnna\nBen\n", "did you mean `Ana`"),
        ("nurse,1,2\nAna\nBen\nBen\n", "`Ben` has two rows"),
        ("nurse,1,2\nAna\nBen\n,A/L\n", "names no nurse"),
        ("nurse,1,2\nAna,Early\nBen\n", "did you mean `Early/ICU`"),
    ],
)
def test_a_roster_that_does_not_fit_is_refused(file, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_roster(file(text), GRID)


@pytest.mark.parametrize("days", ["2027-01-02,2027-01-03", "27,28", "-1,0"])
def test_history_ends_on_the_day_before_and_allows_for_joiners_and_leavers(file, days):
    history, (warning,) = read_history(file(f"nurse,{days}\nBen,?,A/L\nCleo,,\n"), GRID, CITED)
    assert history.tolist() == [[UNKNOWN, UNKNOWN], [UNKNOWN, 2]]
    assert "no nurse `Cleo` now" in warning.headline


def test_history_that_runs_into_the_period_is_cut_there(file):
    text = "nurse,2027-01-03,2027-01-04\nAna,A/L,Early/ICU\nBen,,\n"
    assert read_history(file(text), GRID, CITED)[0].tolist() == [[2], [0]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("nurse,2027-01-01,2027-01-02\nAna\n", "does not reach the day before"),
        ("nurse,2027-01-01,2027-01-03\nAna\n", "goes from 2027-01-01 to 2027-01-03"),
        ("nurse,46380,46381\nAna\n", "`46380` of column 2 is not a date"),
        ("nurse,1,2\nAna,,?\n", "comes after a known day"),
    ],
)
def test_history_whose_days_are_in_doubt_is_refused(file, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_history(file(text), GRID, CITED)


def test_a_blank_pin_is_free_and_off_is_pinned(file):
    pins = read_pins(file("nurse,2,1\nBen,off,\nAna,,A/L\n"), GRID, CITED)
    assert [(p.row, p.day, p.option, p.line) for p in pins] == [(1, 1, 0, 2), (0, 0, 2, 3)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("=====UNSATISFIABLE=====\n", "wardplan explain"),
        ("% a comment\r\n=====UNKNOWN=====\r\n", "--time-limit"),
        ('=====ERROR=====\nno memory, "at all\n', "MiniZinc failed"),
    ],
)
def test_minizinc_s_word_for_no_roster_is_passed_on(tmp_path, text, remedy, encoding):
    path = tmp_path / "roster.csv"
    path.write_bytes(text.encode(encoding))
    for read, more in ((read_roster, ()), (read_history, (CITED,)), (read_pins, (CITED,))):
        with pytest.raises(InputError, match="MiniZinc found no roster") as raised:
            read(path, GRID, *more)
        assert [remedy in each.help for each in raised.value.diagnostics] == [True]


def read_history(path, grid, cited):
    return history_cells(read_grid(path, cited), grid)


def read_pins(path, grid, cited):
    return pinned_cells(read_grid(path, cited), grid)
