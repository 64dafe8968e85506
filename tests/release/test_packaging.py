"""What `pyproject.toml` says agrees with the source."""

import tomllib

from support.pages import ROOT
from wardplan.extras import EXTRAS

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def test_a_missing_extra_is_named_by_its_own_requirement():
    declared = SETTINGS["project"]["optional-dependencies"]
    wanted = {name: [requirement] for name, (_, requirement) in EXTRAS.items()}
    wanted["learn"].append("threadpoolctl>=3.1")  # scikit-learn brings it, so no message names it.
    assert {name: declared[name] for name in declared.keys() - {"dev", "test"}} == wanted
