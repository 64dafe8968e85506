"""The bounds and the progress that the exact backends give, level by level."""

from fractions import Fraction

from wardplan.backends.interface import Progress
from wardplan.backends.levels import Level, Reporter, bounds_of
from wardplan.backends.objective import Objective

HALVES = Objective((), Fraction(1, 2))
ROUNDED = Objective((), Fraction(10), Fraction(-1), Fraction(3))


def test_a_level_has_no_bound_until_one_is_known_and_none_below_a_rounded_level():
    levels = [Level(HALVES, 0), Level(HALVES), Level(ROUNDED, 2), Level(HALVES, 4)]
    assert bounds_of(levels) == (0, None, 19, None)


def test_only_a_cheaper_roster_or_a_new_bound_is_reported():
    top, news = Level(HALVES), []
    reporter = Reporter([top, Level(HALVES)], news.append)
    reporter.show_bound()
    shown = [reporter.show(costs) for costs in [(5, 1), (5, 1), (6, 0), (4, 9)]]
    top.least = 6
    reporter.show_bound()
    reporter.show_bound()
    assert shown == [True, False, False, True]
    assert news == [Progress((5, 1)), Progress((4, 9)), Progress((4, 9), 3)]
