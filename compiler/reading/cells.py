"""The typed values that a table's cells can hold, and how each may be written."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import PlainValidator, TypeAdapter, ValidationError

Kind: TypeAlias = Literal["number", "duration", "date", "time", "yesno"]

_LONGEST = 60
_LARGEST = 10**15
_LARGEST_EXPONENT = 30
_DAY = 24 * 60
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MAYBE_POINTED_THOUSANDS = re.compile(r"[+\-\N{MINUS SIGN}]?[1-9]\d{0,2}\.\d{3}(?![\deE])")
_HOURS = r"(?:h|hrs?|hours?)"
_MINUTES = r"(?:m|mins?|minutes?)"
_AMOUNT = re.compile(rf"([\d.,]+(?:e[+-]?\d+)?) ?(?:{_HOURS}|({_MINUTES}))?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::00)?")
_HOURS_AND_MINUTES = re.compile(rf"(\d+) ?{_HOURS} ?([0-5]\d|\d(?= ?m))(?: ?{_MINUTES})?")
_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ t]00:00(?::00)?)?")
_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_YES_NO |= dict.fromkeys(("no", "n", "false", "0"), False)


@dataclass(frozen=True)
class Problem:
    """Why a cell cannot be read. `what` follows the cell's text, as in "is not a number"."""

    what: str
    help: str


class _UnreadableError(ValueError):
    def __init__(self, what: str, help: str) -> None:
        super().__init__(what)
        self.problem = Problem(what, help)


def parse_cells(
    kind: Kind, texts: Sequence[str], *, decimal_comma: bool = False
) -> tuple[list[Any], dict[int, Problem]]:
    """Read a column. Give its values, with None for each bad cell, and the problems by position.

    A number is a `Fraction`, a duration a `Fraction` of minutes, a date a `datetime.date`, a time
    whole minutes from midnight, and a yes or no a `bool`. Where the file or the column uses a
    `decimal_comma`, `1.200` could be a thousand and more, and is refused.
    """
    adapter = _adapter(kind)
    values: dict[str, Any] = dict.fromkeys(texts)
    problems: dict[str, Problem] = {}
    for text in values:
        try:
            values[text] = adapter.validate_python(text)
        except ValidationError as failure:
            problems[text] = failure.errors()[0]["ctx"]["error"].problem
    if kind in ("number", "duration") and (decimal_comma or any("," in text for text in values)):
        for text in values.keys() - problems.keys():
            if doubtful := _MAYBE_POINTED_THOUSANDS.match(text):
                values[text], problems[text] = None, _pointed_thousands(doubtful[0])
    by_position = {at: problems[text] for at, text in enumerate(texts) if text in problems}
    return [values[text] for text in texts], by_position


def _pointed_thousands(text: str) -> Problem:
    whole, decimal = text.replace(".", ""), text.replace(".", ",") + "0"
    return Problem(f"could be {whole} or a decimal", f"write {whole} or {decimal}")


@cache
def _adapter(kind: Kind) -> TypeAdapter[Any]:
    reader = _READERS[kind]
    return TypeAdapter(Annotated[Any, PlainValidator(lambda text: reader(_tidied(text)))])


def _tidied(text: str) -> str:
    if len(text) > _LONGEST:
        raise _UnreadableError("is too long", f"a value has at most {_LONGEST} characters")
    return " ".join(text.lower().replace("\N{MINUS SIGN}", "-").split())


def _number(text: str) -> Fraction:
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise _UnreadableError(
            f"could be {text.replace(',', '')} or {text.replace(',', '.')}",
            "write the one that you mean, with no comma",
        )
    written = _NUMBER.fullmatch(text.replace(",", "."))
    if not written:
        raise _UnreadableError(
            "is not a number", "write one such as 3 or 37.5, with no unit or thousands separator"
        )
    exponent = int(written[2] or 0)
    if abs(exponent) <= _LARGEST_EXPONENT:
        value = Fraction(written[1]) * Fraction(10) ** exponent
        if abs(value) <= _LARGEST:
            return value
    raise _UnreadableError(
        "is too large or too small a number", f"keep within {_LARGEST:,} and a few decimal places"
    )


def _duration(text: str) -> Fraction:
    sign = -1 if text.startswith("-") else 1
    size = text[1:] if text.startswith(("+", "-")) else text
    if parts := _CLOCK.fullmatch(size) or _HOURS_AND_MINUTES.fullmatch(size):
        return sign * (_number(parts[1]) * 60 + int(parts[2]))
    if amount := _AMOUNT.fullmatch(size):
        return sign * _number(amount[1]) * (1 if amount[2] else 60)
    raise _UnreadableError(
        "is not a duration", "write hours as 37.5, 37:30, 8h or 7h30, or minutes as 480min"
    )


def _date(text: str) -> datetime.date:
    written = _DATE.fullmatch(text)
    if not written:
        raise _UnreadableError("is not a date", "write the year, month and day, as in 2027-03-04")
    try:
        return datetime.date(*map(int, written.groups()))
    except ValueError:
        raise _UnreadableError(
            "is not a day in the calendar", "check the month and the day: 2027-03-04 is 4 March"
        ) from None


def _time(text: str) -> int:
    written = _CLOCK.fullmatch(text)
    if written and (minutes := int(written[1]) * 60 + int(written[2])) <= _DAY:
        return minutes
    raise _UnreadableError("is not a time of day", "write one from 00:00 to 24:00, such as 07:30")


def _yes_no(text: str) -> bool:
    if text not in _YES_NO:
        raise _UnreadableError("is neither yes nor no", "write yes or no")
    return _YES_NO[text]


_READERS: dict[Kind, Callable[[str], object]] = {
    "number": _number,
    "duration": _duration,
    "date": _date,
    "time": _time,
    "yesno": _yes_no,
}
