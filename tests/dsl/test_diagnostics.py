"""How a mistake is printed."""

from wardplan.dsl.diagnostics import error


def test_a_very_long_value_is_cut_short_and_the_sentence_kept():
    shown = str(error(f"`{'9' * 5000}` in `day` is no date"))
    assert shown == f"error: `{'9' * 157}...` in `day` is no date"
