"""Paths that are given to us, and writing files so that a run that fails never damages one."""

from __future__ import annotations

import contextlib
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from wardplan.compiler.reading.opening import file_and_sheet
from wardplan.dsl.diagnostics import InputError, error

_SHEET = re.compile(r"\.(?:xls[xmb]?|ods)#[^.]*$", re.IGNORECASE)


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work is done, a path that cannot be written or is one of the inputs.

    An input may name a sheet, as `ward.xlsx#March` does. All of its workbook is then an input.
    """
    with _writing(path):
        if _SHEET.search(path.name):
            raise _refusal(path, "a workbook is written whole", "name a file, without a `#`")
        if path.is_dir():
            raise _refusal(path, "it is a folder", "name a file inside it")
        if path.exists():
            sources = (file_and_sheet(source)[0] for source in inputs)
            if any(source.exists() and path.samefile(source) for source in sources):
                raise _refusal(path, "it is one of this command's inputs", "choose another name")
            if not os.access(path, os.W_OK):
                raise _refusal(path, "it is read-only", "choose another name")
        if not is_stream(path):
            target = _target(path)
            if not target.parent.is_dir():
                remedy = "make the folder first, or choose another"
                raise _refusal(path, f"there is no folder `{path.parent}`", remedy)
            trial = _beside(target)
            trial.touch(exist_ok=False)
            trial.unlink()


def check_folder(folder: Path) -> None:
    """Refuse, before the work is done, a folder that can be neither written into nor made."""
    with _writing(folder):
        if folder.exists() and not folder.is_dir():
            raise _refusal(folder, "it is not a folder", "choose another name")
        if not folder.is_dir():
            check_output(folder)
        elif not os.access(folder, os.W_OK):
            raise _refusal(folder, "it is read-only", "choose another name")


@contextlib.contextmanager
def making_folders(folders: Iterable[Path]) -> Iterator[None]:
    """Make the folders that are missing, and remove them again if the block fails."""
    made = []
    try:
        for folder in folders:
            if not folder.is_dir():
                with _writing(folder):
                    folder.mkdir()
                made.append(folder)
        yield
    except BaseException:
        for folder in made:
            with contextlib.suppress(OSError):
                folder.rmdir()
        raise


def write_files(texts: Mapping[Path, str | bytes]) -> None:
    """Write each file in full beside its path, and only then move them all into place."""
    for path in texts:
        check_output(path)
    drafts = {path: _beside(_target(path)) for path in texts if not is_stream(path)}
    try:
        for path, text in texts.items():
            with _writing(path):
                if path in drafts:
                    _write_draft(drafts[path], _encoded(path, text), replacing=path)
                else:
                    path.write_bytes(_encoded(path, text))
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(_target(path))
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def write_folder(folder: Path, texts: Mapping[str, str], inputs: Iterable[Path] = ()) -> None:
    """Write files by name into a folder, which is made if need be."""
    with _writing(folder):
        if folder.exists() and not folder.is_dir():
            raise _refusal(folder, "it is not a folder", "choose another name")
        folder.mkdir(parents=True, exist_ok=True)
    inputs = list(inputs)
    for name in texts:
        check_output(folder / name, inputs)
    write_files({folder / name: text for name, text in texts.items()})


def _write_draft(draft: Path, data: bytes, replacing: Path) -> None:
    with draft.open("xb") as stream:
        if replacing.exists():
            shutil.copymode(replacing, draft)
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def _encoded(path: Path, text: str | bytes) -> bytes:
    if isinstance(text, bytes):
        return text
    # Without a byte-order mark, Excel reads CSV in the local code page and garbles accents.
    marked = path.suffix.lower() in (".csv", ".tsv") and not text.isascii()
    return text.encode("utf-8-sig" if marked else "utf-8", "backslashreplace")


def is_stream(path: Path) -> bool:
    """Tell a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _target(path: Path) -> Path:
    """Follow links, so that the file behind one is replaced and the link stays."""
    return Path(os.path.realpath(path))


def _beside(path: Path) -> Path:
    return path.with_name(f".wardplan-{secrets.token_hex(8)}.tmp")


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as failure:
        reason = str(getattr(failure, "strerror", None) or failure).lower()
        remedy = "close it if another program has it open, or choose another place"
        raise _refusal(path, reason, remedy) from None


def _refusal(path: Path, reason: str, remedy: str) -> InputError:
    return error(f"`{path}` cannot be written: {reason}", help=remedy)


def rule_file(path: object) -> Path:
    """Take the path of a rule file, and refuse what is plainly something else."""
    if not isinstance(path, str | os.PathLike):
        raise error(
            f"a rule file cannot be a `{type(path).__name__}`",
            help="give the rule file's path first, or the model that `load` made of it",
        )
    file = Path(path)
    if file.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise error(
            f"`{file}` is a table or a roster, not a rule file",
            help=f"give the rule file first, as in `wardplan check ward.rules {file}`",
        )
    return file
