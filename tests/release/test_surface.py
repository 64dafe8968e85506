"""A release may add to the names, flags and JSON keys of an earlier one, and may remove none."""

import json
from pathlib import Path

import pytest

from support import surface


def lost(frozen, present):
    return sorted(set(frozen.read_text("utf-8").splitlines()) - set(present))


def test_every_name_and_argument_is_still_there(stored):
    assert lost(stored / "python_names.txt", surface.python_names()) == []


def test_every_command_and_flag_is_still_there(stored):
    assert lost(stored / "command_flags.txt", surface.command_flags()) == []


@pytest.mark.parametrize(
    ("stored", "command", "keys"),
    [
        pytest.param(path.parent, command, keys, id=f"{path.parent.name} {command}")
        for path in sorted(Path(__file__).parent.glob("samples/*/json_keys.json"))
        for command, keys in json.loads(path.read_text("utf-8")).items()
    ],
    indirect=["stored"],
)
def test_every_json_key_is_still_there_with_its_type(stored, run, command, keys):
    present = set(surface.json_keys(run(f"{command} --json").json))
    present |= {line.rpartition(": ")[0] for line in present}  # What was null may now be known.
    assert [key for key in keys if key not in present] == []
