"""How each type of cell may be written."""

import datetime
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wardplan.compiler.reading.cells import parse_cells


@pytest.mark.parametrize(
    ("kind", "texts", "value"),
    [
        ("number", ["37.5", "37,5", "+37.50", "3.75E+1"], Fraction(75, 2)),
        ("number", ["0.1", ".1", "0,100"], Fraction(1, 10)),
        ("number", ["-3", "\N{MINUS SIGN}3", "-３"], -3),
        ("duration", ["7.5", "7,5 h", "7:30", "07:30:00", "7h30", "7 h 30 min", "450min"], 450),
        ("duration", ["-0:30", "-0.5"], -30),
        ("date", ["2027-03-04", "2027-03-04 00:00:00"], datetime.date(2027, 3, 4)),
        ("time", ["7:30", "07:30:00"], 450),
        ("time", ["24:00"], 1440),
        ("yesno", ["Yes", "y", "TRUE", "1", "x"], True),
        ("yesno", ["No", "n", "FALSE", "0"], False),
    ],
)
def test_spellings_of_one_value(kind, texts, value):
    assert parse_cells(kind, texts) == ([value] * len(texts), {})


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("number", ["", "NaN", "inf", "1,200", "1 200", "1.234,5", "(3)", "5%", "1e999", "9" * 70]),
        ("duration", ["7:75", "7h5", "--1", "a week", "1,200"]),
        ("date", ["03/04/2027", "46391", "2027-02-30", "2027-03-04 08:00", "0000-01-01"]),
        ("time", ["24:01", "7", "7.30", "7:30 pm"]),
        ("yesno", ["maybe", "2"]),
    ],
)
def test_doubtful_cells_are_refused(kind, texts):
    values, problems = parse_cells(kind, texts)
    assert values == [None] * len(texts)
    assert list(problems) == list(range(len(texts)))


def test_a_point_may_mark_thousands_only_beside_decimal_commas():
    assert parse_cells("number", ["1.200"]) == ([Fraction(6, 5)], {})
    assert parse_cells("number", ["1.200", "2,5"])[0] == [None, 2.5]
    values, problems = parse_cells("duration", ["1.872 h", "37.5"], decimal_comma=True)
    assert (values, problems[0].help) == ([None, 2250], "write 1872 or 1,8720")


@given(
    st.sampled_from(["number", "duration", "date", "time", "yesno"]),
    st.text("0123456789.,:-+ehm ٣²", max_size=12) | st.text(max_size=12),
)
def test_any_text_gives_a_value_or_a_problem(kind, text):
    (value,), problems = parse_cells(kind, [text])
    assert (value is None) == bool(problems)
