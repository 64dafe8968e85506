"""The library's EU working time rules, against rosters worked out by hand."""

import pytest

import wardplan
from support.pages import SHIFTS

WARD = """
use eu.working_time {settings}
period 14 days
shift Early 06:00-14:00
shift Late  14:00-23:00
shift Night 22:00-08:00
table doctors from "staff.csv" with name
assign doctors to shifts
"""


@pytest.mark.parametrize(
    ("settings", "row", "broken"),
    [
        ("", "EEEEEE-EEEEEE-", set()),
        ("", "LE------------", {"Daily rest"}),
        ("with daily_rest = 7h", "LE------------", set()),
        ("", "EEEEEEE-------", {"Weekly rest"}),
        ("", "L-E-----------", {"Weekly rest"}),
        ("with weekly_rest = 31h", "L-E-----------", set()),
        ("with reference_weeks = 2", "EEEEEE-EEEEEE-", set()),
        ("with reference_weeks = 2", "EEEEEE-EEEEEL-", {"Average working week"}),
        ("with reference_weeks = 2", "NNNNNN--------", set()),
        ("with reference_weeks = 1", "NNNNNN--------", {"Average working week"}),
    ],
)
def test_a_roster_breaks_only_the_rules_expected(tmp_path, settings, row, broken):
    (tmp_path / "staff.csv").write_text("name\nAna\n")
    (tmp_path / "main.rules").write_text(WARD.format(settings=settings))
    report = wardplan.check(tmp_path / "main.rules", {"Ana": [SHIFTS[each] for each in row]})
    assert {rule.name for rule in report.rules if rule.violations} == broken
