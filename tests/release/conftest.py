"""Each folder of `samples` is what one release wrote or read. Nothing in one is ever edited."""

import shlex
import shutil
from pathlib import Path

import pytest

from support.commands import Ran
from wardplan.commands import main

RELEASES = sorted((Path(__file__).parent / "samples").glob("*/"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def stored(request, tmp_path, monkeypatch):
    """A copy of a release's samples, which is also the current folder."""
    folder = shutil.copytree(request.param, tmp_path / "ward")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def run(stored, capsys):
    """Run a command, given as one string."""
    return lambda command: Ran(main(shlex.split(command)), *capsys.readouterr())
