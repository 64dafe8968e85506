"""The synthetic hospital is the general ward at another size."""

import subprocess
import sys

import wardplan
from support.pages import ROOT


def write(folder, *words):
    subprocess.run([sys.executable, ROOT / "benchmarks/hospital.py", folder, *words], check=True)
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_it_has_the_general_wards_rules_with_demand_in_proportion(tmp_path):
    files = write(tmp_path, "--nurses=60", "--weeks=9")
    model = wardplan.load(tmp_path / "main.rules")
    assert files["ward.rules"] == (ROOT / "examples/general_ward/ward.rules").read_text()
    assert (model.grid.shape, model.warnings) == ((60, 63, 4), ())
    assert "Sunday,Night,6,6,3\n" in files["demand.csv"]


def test_the_seed_decides_the_leave_and_the_requests(tmp_path):
    first, again, other = (
        write(tmp_path / str(at), f"--seed={seed}") for at, seed in enumerate((1, 1, 2))
    )
    assert first == again
    differing = {name for name in first if first[name] != other[name]}
    assert differing == {"leave.csv", "requests.csv", "main.rules"}
