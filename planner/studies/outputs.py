"""Saving a study's report in the forms that the files' names ask for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from wardplan.dsl.diagnostics import error
from wardplan.extras import require
from wardplan.files import check_output, write_files
from wardplan.roster import PathLike

_PAGES = (".html", ".htm")


def check_reports(paths: Iterable[Path], inputs: Collection[Path] = ()) -> None:
    """Refuse, before the work is done, paths that a page or a table cannot be saved to."""
    for path in paths:
        if is_page(path):
            require("plots", "a page")
        elif path.suffix.lower() != ".csv":
            remedy = "end its name in `.html` for a page, or `.csv` for a table; or use `--json`"
            raise error(f"`{path}` is neither a page nor a table", help=remedy)
        check_output(path, inputs)


def is_page(path: Path) -> bool:
    """Tell whether a name asks for a page."""
    return path.suffix.lower() in _PAGES


def save_reports(
    paths: Iterable[PathLike], table: Callable[[], str], page: Callable[[], str]
) -> None:
    """Write a table or a page to each path. A page is drawn only if one is asked for."""
    files = [Path(path) for path in paths]
    check_reports(files)
    texts = {file: table() for file in files if not is_page(file)}
    if pages := [file for file in files if is_page(file)]:
        texts |= dict.fromkeys(pages, page())
    write_files(texts)
