"""The one reader for every table and roster: a file becomes a header and rows of text."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import itertools
import re
import stat
import unicodedata
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from wardplan.compiler import limits
from wardplan.compiler.reading.cells import parse_cells
from wardplan.dsl.diagnostics import MOST_SHOWN, Diagnostic, InputError, Span, error, suggest

_SEPARATORS = ",;\t"
_MOST_CELLS = 20_000_000
_ROWS_SAMPLED = 50
_NEIGHBOURS_COMPARED = 2_000
_SAVE_AS = "in the spreadsheet, choose Save As and then CSV UTF-8"
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n]|\Z)', re.IGNORECASE)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum|summe|totaal|totale|gesamt", re.IGNORECASE)
_noted: ContextVar[set[Path] | None] = ContextVar("noted", default=None)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A header and rows of stripped text, all as wide as the header. Row `i` is on `lines[i]`.

    Semicolons between the cells are the sign of a spreadsheet that writes a `decimal_comma`.
    """

    file: str
    header: tuple[str, ...]
    header_line: int
    rows: list[list[str]]
    lines: list[int]
    decimal_comma: bool = False

    def column(self, name: str) -> int | None:
        """Find a column, ignoring case and taking spaces for underscores."""
        found = [at for at, heading in enumerate(self.header) if _key(heading) == _key(name)]
        if len(found) > 1:
            raise error(
                f"columns {found[0] + 1} and {found[1] + 1} are both called `{name}`",
                self.header_span(found[1]),
                help="rename or remove one of them",
            )
        return found[0] if found else None

    def span(self, row: int, column: int | None = None) -> Span:
        """Give the place of a row, or of one of its cells."""
        return _span(self.file, self.lines[row], self.rows[row], column)

    def header_span(self, column: int | None = None) -> Span:
        """Give the place of the header, or of one of its cells."""
        return _span(self.file, self.header_line, list(self.header), column)


def read_sheet(path: Path, cited: Span | None = None) -> Sheet:
    """Read a CSV file. `cited` is the place that names it, for messages about the whole file."""
    file = str(path)
    if (noted := _noted.get()) is not None:
        noted.add(path)
    text = plain(_decode(_read_bytes(path, (cited,) if cited else ()), file))
    # Blank rows take time too. A spreadsheet may export a million of them, which is allowed.
    if _last_line(text) > 2 * limits.TABLE_ROWS:
        raise _too_large(file, f"{limits.TABLE_ROWS:,} rows")
    if declared := _DECLARED_SEPARATOR.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator(text, file)
    sheet = _tabulate(_records(text, separator, file), file, decimal_comma=separator == ";")
    _refuse_totals(sheet)
    return sheet


@contextlib.contextmanager
def noting_paths() -> Iterator[set[Path]]:
    """Gather the path of each sheet that this thread reads within the block."""
    paths: set[Path] = set()
    token = _noted.set(paths)
    try:
        yield paths
    finally:
        _noted.reset(token)


def plain(text: str) -> str:
    """Give one spelling to texts that look the same: accents composed, and ordinary spaces."""
    return unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. Reading removes it."""
    return "'" + text if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _key(heading: str) -> str:
    return "_".join(plain(heading).casefold().split())


def _span(file: str, line: int, cells: list[str], column: int | None = None) -> Span:
    return Span(file, line, 0 if column is None else column + 1, ", ".join(cells).rstrip(", "))


def _read_bytes(path: Path, cited: tuple[Span, ...]) -> bytes:
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            raise error(f"`{path}` is {kind}, not a file", *cited, help="name a CSV file")
        with path.open("rb") as stream:
            data = stream.read(limits.TABLE_BYTES + 1)
    except FileNotFoundError:
        remedy = suggest(path.name, _neighbours(path), "check its name and its folder")
        raise error(f"there is no file `{path}`", *cited, help=remedy) from None
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or failure
        remedy = "check its name, and that you may open it"
        raise error(f"`{path}` cannot be read: {reason}", *cited, help=remedy) from None
    if len(data) > limits.TABLE_BYTES:
        raise _too_large(str(path), f"{limits.TABLE_BYTES // 1_000_000} MB")
    return data


def _neighbours(path: Path) -> list[str]:
    """List the files with a like name. A shared `.csv` is no likeness."""
    with contextlib.suppress(OSError):
        files = itertools.islice(path.parent.iterdir(), _NEIGHBOURS_COMPARED)
        return [it.name for it in files if it.stem == path.stem or suggest(path.stem, [it.stem])]
    return []


def _too_large(file: str, limit: str) -> InputError:
    remedy = "keep only the rows and columns that this period needs"
    return error(f"`{file}` is over the limit of {limit}", Span(file), help=remedy)


def _decode(data: bytes, file: str) -> str:
    if data.startswith(_WORKBOOK_MARKS):
        raise error(f"`{file}` is a workbook or an archive, not CSV", Span(file), help=_SAVE_AS)
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as failure:
        line = _last_line(data[: failure.start].decode(encoding, "replace"))
        headline = f"`{file}` is not {encoding.upper()} text"
        raise error(headline, Span(file, line), help=_SAVE_AS) from None
    if "\0" in text:
        line = _last_line(text[: text.index("\0")])
        raise error(f"`{file}` holds bytes that are not text", Span(file, line), help=_SAVE_AS)
    return text.lstrip("\ufeff")


def _last_line(text: str) -> int:
    return 1 + text.count("\n") + text.count("\r") - text.count("\r\n")


def _separator(text: str, file: str) -> str:
    """Choose the separator that splits the header and, among several, best fits the rows."""
    fits = {separator: _fit(text, separator) for separator in _SEPARATORS}
    best, second = sorted(fits, key=fits.__getitem__, reverse=True)[:2]
    if fits[best] == fits[second] and fits[best][0]:
        raise error(
            f"the columns of `{file}` could be separated by {best!r} or by {second!r}",
            Span(file, 1),
            help="put a first line such as `sep=;` in the file",
        )
    return best


def _fit(text: str, separator: str) -> tuple[bool, int, int]:
    widths: list[int] = []
    with contextlib.suppress(InputError):
        for _, cells in itertools.islice(_records(text[:1_000_000], separator, ""), _ROWS_SAMPLED):
            widths.append(len(cells))
    if not widths or widths[0] == 1:
        return False, 0, 0
    return True, widths.count(widths[0]), widths[0]


def _records(text: str, separator: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank, with the line on which it starts."""
    lines = _bounded_lines(text, separator, file)
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=separator != " ")
    line = 1
    try:
        for record in reader:
            cells = list(map(str.strip, record))
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise error(
            "a quotation mark is unmatched, or a cell is far too long",
            Span(file, line),
            help='put quotation marks round the whole cell, and write one inside it as ""',
        ) from None


def _bounded_lines(text: str, separator: str, file: str) -> Iterator[str]:
    """Refuse an absurd line before the CSV reader makes an object of each of its cells."""
    for line in io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline=""):
        if line.count(separator) > 100 * limits.TABLE_COLUMNS and file:
            raise _too_large(file, f"{limits.TABLE_COLUMNS:,} columns")
        yield line


def _tabulate(records: Iterator[tuple[int, list[str]]], file: str, *, decimal_comma: bool) -> Sheet:
    header_line, header = next(records, (0, []))
    if not header:
        raise error(f"`{file}` is empty", Span(file), help="its first row must name the columns")
    while not header[-1]:
        header.pop()
    width = len(header)
    if width > limits.TABLE_COLUMNS:
        raise _too_large(file, f"{limits.TABLE_COLUMNS:,} columns")
    most_rows = min(limits.TABLE_ROWS, _MOST_CELLS // width)
    sheet = Sheet(file, tuple(map(_unguarded, header)), header_line, [], [], decimal_comma)
    too_wide: list[Diagnostic] = []
    for line, cells in records:
        if len(sheet.rows) == most_rows:
            raise _too_large(file, f"{most_rows:,} rows")
        if any(cells[width:]):
            too_wide.append(_too_wide(_span(file, line, cells, width), width))
            if len(too_wide) == MOST_SHOWN:
                break
        sheet.rows.append([*map(_unguarded, cells[:width]), *[""] * (width - len(cells))])
        sheet.lines.append(line)
    if len(too_wide) == len(sheet.rows) > 1 or (too_wide and width == 1 < len(too_wide)):
        raise error(
            "the first row must name every column, but the rows under it have more cells",
            sheet.header_span(),
            too_wide[0].spans[0],
            help="remove any title above the headings, or add the headings that are missing",
        )
    if too_wide:
        raise InputError(*too_wide)
    return sheet


def _refuse_totals(sheet: Sheet) -> None:
    """A last row that is called a total, and adds up a column, would pass for one more person."""
    if len(sheet.rows) < 3 or not any(map(_TOTAL.fullmatch, sheet.rows[-1])):
        return
    for column in zip(*sheet.rows, strict=True):
        *parts, total = parse_cells("number", column)[0]
        if total and total == sum(filter(None, parts)):
            raise error(
                "the last row holds totals, which would be read as data",
                sheet.span(len(sheet.rows) - 1),
                help="remove it or, if it is data, move it up",
            )


def _too_wide(span: Span, width: int) -> Diagnostic:
    return Diagnostic(
        f"this row has more cells than the header's {width}",
        (span,),
        "give every column a heading, and put quotation marks round a cell that holds a comma",
    )
