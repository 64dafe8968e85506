"""Periods, tables, options, defines and the use of other files."""

import datetime
from fractions import Fraction

import pytest

from support import wards
from support.wards import SHIFTS, compile_files, files, ward

DATA = {
    "staff": "name,Grade,likes,lead,age\nAna,1,E;N,yes,30\nBo Li,,,,\n7,3,L,no,41",
    "columns": "name, grade: number default 2.5, likes: list of shift, lead: yesno,"
    " age: number or blank",
    "demand": "weekday,shift,need\nMon,E,3\nMonday,N,1\nTuesday,E,2",
    "leave": "nurse,first,last\nAna,2027-01-02,2027-01-05\nBo Li,2027-01-05,2027-01-06",
}
TABLES = """
table demand from "demand.csv" with weekday, shift, need: number
table leave from "leave.csv" with nurse, first: date, last: date
"""
NEIGHBOUR = """
parameter most = 5
hard "Runs"
    for each nurse: nurse works at most most days in a row
hard "No nights"
    for each nurse: nurse never works N
"""


def costs(model, *rows):
    return wards.scored(model, wards.cells(model, *rows))


@pytest.mark.parametrize(
    ("line", "days", "weekday", "start"),
    [
        ("period 2028-02-28 to 2028-03-01", 3, 0, datetime.date(2028, 2, 28)),
        ("period 2 weeks from 2027-01-01", 14, 4, datetime.date(2027, 1, 1)),
        ("period 3 days from Sunday", 3, 6, None),
        ("parameter n = 2\nperiod n * 2 weeks", 28, 0, None),
    ],
)
def test_a_period_has_dates_or_only_a_length(line, days, weekday, start):
    period = ward(period=line).grid.period
    assert (period.days, period.weekday, period.start) == (days, weekday, start)


@pytest.mark.parametrize(
    ("quantity", "values"),
    [
        ("nurse.grade for each nurse", [1, 2.5, 3]),
        ("nurse.age otherwise -1 for each nurse", [30, -1, 41]),
        ("nurse.lead for each nurse", [1, 0, 0]),
        ("count(nurse.likes) for each nurse", [2, 0, 1]),
        ("count(nurses where shift is in likes) for each shift", [1, 1, 1]),
        ("count(nurses where age != 30)", [2]),
        ("count(nurses where age is not blank and age > 35)", [1]),
        ('"Bo Li".grade + "7".grade', [5.5]),
        ("demand[day, E].need otherwise 0 for each day", [3, 2, 0, 0, 0, 0, 0]),
        ("sum(row.need for each row in demand where row.shift = shift) for each shift", [5, 0, 1]),
        ("count(leave.nurse)", [2]),
        ("row.last - row.first for each row in leave", [3, 1]),
        ("day.number for each row in leave, day in row", [-1, 0, 1, 2, 2, 3]),
        ("day.number for each day in leave", [-1, 0, 1, 2, 3]),
        ("day.number for each day in weekends", [6, 7]),
        ("day.number for each day in every(3, 2026-12-30)", [2, 5]),
        (
            "count(row for each row in leave where day is in row) for each day",
            [1, 2, 1, 0, 0, 0, 0],
        ),
        ("overlap(shift, 20:00, 07:00) for each shift", [1, 2, 8]),
        ("0.1 + 0.2 - 1 / 3", [Fraction(-1, 30)]),
    ],
)
def test_tables_can_be_asked_questions(quantity, values):
    model = ward(f'{TABLES}measure "Answer" = {quantity}', **DATA)
    assert wards.measured(model, wards.cells(model))["Answer"] == values


def test_the_days_of_the_weekend_can_be_set():
    model = ward('weekends are Friday to Saturday\nhard "X"\n  Ana never works on weekends')
    assert [costs(model, "-" * day + "E") is None for day in range(7)] == [0, 0, 0, 0, 1, 1, 0]


def test_shifts_from_a_table_are_the_same_as_declared_ones():
    table = 'table shifts from "times.csv" with name, start: time, end: time'
    listed = ward(shifts=table, times="name,start,end\nE,6:00,14:00\nL,14:00,22:00\nN,22:00,6:00")
    assert listed.grid.options == ward(shifts=SHIFTS).grid.options


@pytest.mark.parametrize(("options", "count"), [("E", 2), ("ICU", 3), ("E/ICU", 1), ("off", 3)])
def test_an_option_of_two_parts_answers_to_each(options, count):
    model = ward(
        f'table units from "units.csv" with name\noff Leave\n'
        f'soft "X" costs 1\n  Ana never works {options}',
        units="name\nICU\nWard",
        assign="assign nurses to shifts and units",
    )
    assert costs(model, "E/ICU E/Ward L/ICU N/ICU Leave") == (count,)


def test_a_neighbours_rules_can_be_set_softened_and_dropped():
    rules = 'use "other.rules" with most = 2:\n  soften "Runs" costs 4\n  drop "No nights"'
    assert costs(ward(rules, other_rules=NEIGHBOUR), "NNNNN") == (12,)
    assert costs(ward(rules, other_rules=NEIGHBOUR, parameters={"most": "4"}), "NNNNN") == (4,)
    assert costs(ward('use "other.rules"', other_rules=NEIGHBOUR), "N") is None


def test_a_files_own_define_hides_its_neighbours():
    rules = 'use "other.rules"\ndefine most = 1\nsoft "X" costs 1\n  Ana works at most most E'
    assert costs(ward(rules, other_rules=NEIGHBOUR), "EEE") == (2,)


def test_a_defined_piece_of_rule_takes_the_price_of_the_rule_that_uses_it():
    rules = """
        define cap(who, most):
            who works at most most E
            for each day in weekends: who never works on day
        soft "X" costs nurse.grade
            for each nurse: cap(nurse, 1)
        """
    assert costs(ward(rules, **DATA), "EE", "EEE--L") == (1 + 2.5 * 3,)


def test_a_higher_priority_comes_first():
    model = ward('soft "A" costs 9\n  Ana works N\nsoft "B" costs 1 priority 2\n  Ana never works')
    assert costs(model, "NN") == (2, 45)


def test_a_define_that_is_never_used_gets_a_warning():
    assert [each.headline for each in ward("define x = 1").warnings] == ["`x` is never used"]


def test_a_filter_of_one_word_is_named_in_its_warning():
    rule = 'hard "X"\n  for each nurse where lead: nurse works'
    [warning] = ward(rule, staff="name,lead\nAna,no", columns="name, lead: yesno").warnings
    assert warning.headline == "nothing matches the filter `lead`"


def test_a_product_that_fits_does_not_overflow_before_it_cancels():
    fine = "(E shifts worked by Ana) + (L shifts worked by Ana) / 1000000000000"
    model = ward(f'measure "X" = ({fine}) * 1000000')
    assert wards.measured(model, wards.cells(model, "EL")) == {"X": [Fraction("1000000.000001")]}


def test_a_define_under_an_if_that_is_false_does_not_complain_of_the_data():
    rule = """
define leads = nurses where lead
define each_lead = 1 / count(leads)
soft "X" costs each_lead
  if any(nurse.lead for each nurse): at least 1 leads work on days
"""
    data = {"staff": "name,lead\nAna,no", "columns": "name, lead: yesno"}
    assert ward(rule, **data).warnings == ()
    [warning] = ward(rule + 'measure "Y" = count(leads)', **data).warnings
    assert warning.headline == "nothing matches the filter `lead`"


@pytest.mark.parametrize(
    ("line", "headline"),
    [
        ("Ana works N on 2028-01-05", "outside the period"),
        ("Ana is off from 2026-01-05 to 2026-01-09", "outside the period"),
        ("at least 1 nurse works on 2027-04-01", "outside the period"),
        ("Ana never works L/N", "no option is `L/N`"),
    ],
)
def test_a_line_that_can_have_no_effect_gets_a_warning(line, headline):
    [warning] = ward(f'hard "X"\n  {line}').warnings
    assert headline in warning.headline


@pytest.mark.parametrize("line", ["Ana is off on 2027-01-11", "for each day: Ana works on day + 3"])
def test_a_line_that_only_reaches_past_the_period_gets_no_warning(line):
    assert ward(f'hard "X"\n  {line}').warnings == ()


def test_a_row_that_ends_before_it_starts_gets_a_warning():
    swapped = DATA | {"leave": DATA["leave"] + "\nAna,2027-01-09,2027-01-07"}
    [warning] = ward(TABLES, **swapped).warnings
    assert ("ends before it starts" in warning.headline, warning.spans[0].line) == (True, 4)


@pytest.mark.parametrize(
    ("days", "count"), [("{holidays, Sunday}", 3), ("holidays except Friday", 1)]
)
def test_named_holidays_combine_with_days_of_the_week(days, count):
    model = ward(
        f'table holidays from "holidays.csv" with name, date\n'
        f'soft "X" costs 1\n  Ana never works on {days}',
        holidays="name,date\nFair,2027-01-05\nFeast,2027-01-08",
    )
    assert costs(model, "EEEEEEE") == (count,)


def test_a_default_day_is_read_as_a_cell_would_be():
    rules = 'table wishes from "wishes.csv" with nurse, day default {}\n'
    rules += 'hard "X"\n  for each wish: wish.nurse works on wish.day'
    details = {"wishes": "nurse,day\nAna,", "period": "period 7 days"}
    model = ward(rules.format(2), **details)
    assert (costs(model, "-E"), costs(model, "E-")) == ((0,), None)
    [mistake] = wards.mistakes(rules.format("2027-01-05"), **details)
    assert mistake.headline == "the period has no dates"


@pytest.mark.parametrize("given", ["april list.csv", '"april list.csv"'])
def test_a_text_can_be_set_with_or_without_its_quotes(given):
    main = files('parameter file = "staff.csv"')["main.rules"].replace(
        'from "staff.csv"', "from file"
    )
    model = compile_files({"main.rules": main, "april list.csv": "name\nEva"}, {"file": given})
    assert model.grid.rows == ("Eva",)


def test_a_limit_on_a_decision_cites_its_own_line():
    model = ward("decide lead for each nurse\ndecide spare from 0 to 2 for each nurse")
    [rule] = [rule for rule in model.rules if rule.name == "Decisions"]
    assert rule.constraints[-1].origin.span.line == 2
