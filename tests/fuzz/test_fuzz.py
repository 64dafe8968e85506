"""The first few cases of each target. `python -m fuzz` tries more."""

import pytest

from fuzz.trying import TARGETS, is_accepted


@pytest.mark.parametrize("target", TARGETS)
def test_spoilt_files_are_accepted_or_are_refused_with_a_remedy(target, capfd):
    assert {is_accepted(target, seed) for seed in range(24)} == {True, False}
    assert capfd.readouterr().err == ""
