"""The readers of tables and rosters, on delimited text, XLSX and ODS."""

import csv
import datetime
import functools
import io
import random
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import xlsxwriter

import wardplan
from fuzz import mutating

# A file is known by its content, so a workbook may have any of these names.
_RULES = """\
period 2027-03-01 to 2027-03-04
shift E 06:00-14:00
shift N 22:00-06:00
table nurses from "staff.csv" with name, grade: number, contract: duration, senior: yesno
table leave from "leave.csv" with nurse, first: date, day, start: time, free: weekday or blank
table likes from "likes.csv" with nurse, liked: list of shift, weight: number or blank
assign nurses to shifts
history from "history.csv"
pins from "pins.csv"
decide on_call for each nurse
soft "Hours" costs nurse.grade
    for each nurse where on_call: nurse works at most nurse.contract
soft "Leave" costs 1
    for each row in leave: row.nurse is off from row.first to row.day
"""
_DAYS = [datetime.date(2027, 3, 1) + datetime.timedelta(day) for day in range(-3, 4)]
_HOURS = datetime.timedelta(hours=1)
_TABLES = {
    "staff.csv": [
        ["name", "grade", "contract", "senior"],
        ["Ana", 1, 37.5 * _HOURS, True],
        ["Zoë", 2.5, "7h30", "no"],
        ["007", "80%", 24, ""],
    ],
    "leave.csv": [
        ["nurse", "first", "day", "start", "free"],
        ["Ana", _DAYS[3], 2, 7 * _HOURS, "Mon"],
        ["Zoë", "2 March 2027", _DAYS[5], "7:30 pm", ""],
    ],
    "likes.csv": [["nurse", "liked", "weight"], ["Ana", "E;N", 3], ["007", "N", ""]],
    "history.csv": [["nurse", *_DAYS[:3]], ["Ana", "?", "N", ""], ["Zoë", "E", "E", "off"]],
    "pins.csv": [["nurse", 1, 3], ["Ana", "off", ""], ["007", "", "N"]],
    "roster.csv": [
        ["nurse", *_DAYS[3:]],
        ["Ana", "", "E", "E", "N"],
        ["Zoë", "E", "-", "N", ""],
        ["007", "N", "N", "N", "off"],
    ],
    "roster.decisions.csv": [
        ["decision", "for", "value"],
        *(["on_call", name, "yes"] for name in ("Ana", "Zoë", "007")),
    ],
}
_CELLS = (
    *mutating.ODDITIES,
    *(0, -1, 60, 46447, 2958466, 1e18, 1e308, -1e308, 1e-9, True, -_HOURS, 99999 * _HOURS),
    *(datetime.date.min, datetime.date.max, datetime.date(1900, 1, 1), datetime.date(1904, 1, 2)),
    *("03/04/27", "1 Mar", "Mon", "March 2027", "31.12.9999", "01.01.1900 13:30:00", "20270301"),
)
_ENCODINGS = (
    *("utf-8", "utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("utf-32-be", "utf-7", "cp1250", "cp1252", "cp037", "mac-roman", "shift-jis", "gb18030"),
)
_SETTINGS = (
    *('encoding = "shift-jis"', 'encoding = "utf-16"', 'encoding = "windows-1250"'),
    *('dates = "month first"', 'dates = "year first"', 'decimals = "comma"', 'decimals = "point"'),
)
_XLSX_EXTRAS = (
    ' t="s"',
    ' t="e"',
    ' t="d"',
    ' t="b"',
    ' s="#"',
    ' r="#"',
    ' r="XFD#"',
    ' count="#"',
)
_ODS_EXTRAS = (
    *(f' table:number-{each}="#"' for each in ("rows-repeated", "columns-repeated")),
    *(f' table:number-{each}="#"' for each in ("rows-spanned", "columns-spanned")),
    *(' text:c="#"', ' table:formula="of:=1"', ' office:string-value="#"'),
)


def case(seed):
    chance = random.Random(seed)
    files = dict(_sound())
    if chance.random() < 0.15:
        files["main.rules"] += f"read files with {chance.choice(_SETTINGS)}\n".encode()
    name = chance.choice([*_TABLES, "staff.csv", "roster.csv", "roster.csv"])
    form = chance.choice(["text", "text", "xlsx", "ods"])
    level = chance.choice(["cells", "cells", "markup", "markup", "markup", "bytes"])
    rows = [list(row) for row in _TABLES[name]]
    for _ in mutating.repeats(chance) if level == "cells" else ():
        _spoil_cells(rows, chance)
    if form == "text":
        text = _delimited(rows, chance.choice(",,;\t|"), chance.choice(["\n", "\r\n", "\r"]))
        for _ in mutating.repeats(chance) if level == "markup" else ():
            text = mutating.spoilt_text(text, chance)
        data = text.encode(chance.choice(_ENCODINGS), "replace")
    else:
        sheets = {"Roster": rows}
        if name == "roster.csv":
            sheets["Decisions"] = _TABLES["roster.decisions.csv"]
        parts = _ods(sheets) if form == "ods" else _xlsx(sheets)
        if (form, name) == ("xlsx", "roster.csv") and level != "cells" and chance.random() < 0.5:
            parts = dict(_exported())
        for _ in mutating.repeats(chance) if level == "markup" else ():
            _spoil_parts(parts, _ODS_EXTRAS if form == "ods" else _XLSX_EXTRAS, chance)
        data = _zipped(parts, chance.choice([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED]))
    for _ in mutating.repeats(chance) if level == "bytes" else ():
        data = mutating.spoilt_bytes(data, chance)
    return files | {name: data}


def attempt(folder):
    wardplan.check(folder / "main.rules", folder / "roster.csv")


@functools.cache
def _sound():
    texts = {name: _delimited(rows) for name, rows in _TABLES.items()} | {"main.rules": _RULES}
    return {name: text.encode() for name, text in texts.items()}


def _spoil_cells(rows, chance):
    at = chance.randrange(len(rows))
    row, column = rows[at], chance.randrange(len(rows[at]) + 1)
    value = chance.choice(chance.choice([_CELLS, _CELLS, chance.choice(rows) or _CELLS]))
    match chance.randrange(8):
        case 0:
            rows.insert(at + chance.randrange(2), chance.choice([[], [value], list(row)]))
        case 1:
            del row[column:]
        case 2:
            width = chance.randrange(2)
            for each in rows:
                each[column : column + width] = chance.choice([[value], [value], []])
        case _:
            row[column : column + 1] = [value]


def _spoil_parts(parts, extras, chance):
    main = [name for name in parts if "sheet1" in name or name == "content.xml"]
    name = chance.choice(chance.choice([main, list(parts)]) or list(parts))
    if chance.random() < 0.03 and len(parts) > 1:
        del parts[name]
    else:
        parts[name] = mutating.spoilt_xml(parts[name], chance, extras)


def _delimited(rows, separator=",", ending="\n"):
    text = io.StringIO()
    texts = ([f"{it / _HOURS}" if type(it) is type(_HOURS) else it for it in row] for row in rows)
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(texts)
    return text.getvalue().replace("7.0", "07:00")


def _xlsx(sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        codes = {datetime.date: "dd/mm/yyyy", datetime.timedelta: "[h]:mm", float: "0%"}
        formats = {kind: book.add_format({"num_format": code}) for kind, code in codes.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.merge_range("H9:I10", "")
            for line, row in enumerate(rows):
                for column, value in enumerate(row):
                    sheet.write(line, column, value, formats.get(type(value)))
    return _unzipped(data)


@functools.cache
def _exported():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, data in _sound().items():
            (folder / file).write_bytes(data)
        wardplan.export(folder / "main.rules", folder / "roster.csv", folder / "roster.xlsx")
        return {
            part: xml.replace(name, "") for part, xml in _unzipped(folder / "roster.xlsx").items()
        }


def _ods(sheets):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    padding = '<table:table-cell table:number-columns-repeated="9"/>'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(_ods_cell, row))}{padding}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f"{tables}</office:spreadsheet></office:body></office:document-content>",
    }


def _ods_cell(value):
    match value:
        case "":
            return "<table:table-cell/>"
        case str():
            typed = '"string"'
        case bool():
            typed = f'"boolean" office:boolean-value="{str(value).lower()}"'
        case datetime.date():
            typed = f'"date" office:date-value="{value}"'
        case datetime.timedelta():
            typed = f'"time" office:time-value="PT{value.total_seconds() // 60:.0f}M00S"'
        case _:
            typed = (
                f'"{"percentage" if isinstance(value, float) else "float"}" office:value="{value}"'
            )
    text = escape(str(value)).replace(" ", '<text:s text:c="1"/>')
    return f"<table:table-cell office:value-type={typed}><text:p>{text}</text:p></table:table-cell>"


def _unzipped(file):
    """The parts that are left out are never read, and one has the time in it."""
    with zipfile.ZipFile(file) as archive:
        names = [
            name for name in archive.namelist() if "docProps" not in name and "theme" not in name
        ]
        return {name: archive.read(name).decode() for name in names}


def _zipped(parts, compression):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, compression)
    return data.getvalue()
