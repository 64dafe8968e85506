"""A file is replaced whole or not at all."""

import errno
import os

import pytest

from wardplan.dsl.diagnostics import InputError
from wardplan.files import write_files, write_folder


def test_a_full_disk_damages_neither_file_and_leaves_no_draft(tmp_path, monkeypatch):
    paths = [tmp_path / "a", tmp_path / "b"]
    write_files(dict.fromkeys(paths, "old"))
    calls = []

    def fail_on_second(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail_on_second)
    with pytest.raises(InputError, match="no space left"):
        write_files(dict.fromkeys(paths, "new"))
    assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(paths, "old")


def test_a_link_and_the_permissions_survive(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_files({link: "new"})
    assert (link.is_symlink(), real.read_text()) == (True, "new")
    assert real.stat().st_mode & 0o777 == 0o600


def test_csv_with_accents_is_marked_so_that_excel_reads_it(tmp_path):
    write_folder(tmp_path / "new", {"a.csv": "Müller", "b.csv": "Ben", "c.rules": "ü"})
    written = [path.read_bytes() for path in sorted((tmp_path / "new").iterdir())]
    assert written == [b"\xef\xbb\xbfM\xc3\xbcller", b"Ben", b"\xc3\xbc"]


@pytest.mark.parametrize(
    "command",
    [
        "export main.rules x.xlsx#Roster -o x.xlsx",
        "export main.rules x.xlsx# -o x.xlsx",
        "solve main.rules --from x.xlsx#Roster -o x.xlsx",
        "export main.rules best.csv -o x.xlsx#March",
    ],
)
def test_a_workbook_is_not_replaced_through_the_name_of_one_sheet(run, ward, command):
    assert run("export main.rules best.csv -o x.xlsx").status == 0
    before = {path: path.read_bytes() for path in ward.iterdir()}
    ran = run(command)
    assert (ran.status, "cannot be written" in ran.err) == (2, True)
    assert {path: path.read_bytes() for path in ward.iterdir()} == before
