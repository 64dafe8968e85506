"""What planners often write, and the form that says it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from wardplan.dsl.diagnostics import Diagnostic, InputError, error
from wardplan.dsl.layout import Passage

_QUOTED_OR_COMMENT = re.compile(r'"[^"\n]*"|[“„][^“”\n]*[”“]|#[^\n]*')
_DAY_FIRST = re.compile(
    r"(?<![\w:./-])([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![\w:])"
)
_YEAR_FIRST = re.compile(r"(?<![\w:./-])([0-9]{4})([/.])([0-9]{1,2})\2([0-9]{1,2})(?![\w:])")
_COMMA_IN_A_COST = re.compile(r"\b(?:costs|earns) +([0-9]+(?:,[0-9]+)+)")

_CAPITALISED = r"[^\W\d_a-z][\w'’-]*"
_DAYS = r"(?:weekends|weekdays|(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day)"
_HINTS = {
    r"\b(?:per|a|each|every|in each|in every|in any) (week|month)\b(?! *[:,]| in | where )": (
        r"write `for each \1:` before it and `in \1` after it, or a window such as `in any 7 days`"
    ),
    r"\bin (\d+ (?:days|weeks))\b": r"write `in any \1`",
    r"\brests at least (\d+) days?\b": "a rest is in hours, as in `rests at least 48h after Night`",
    r"\bdays? off after (\w+)": r"write it as a rest, as in `rests at least 48h after \1`",
    r"\bnever works? (\w+) after (\w+)": r"write a pattern: `never works [\2, \1]`",
    r"\b(?:does|do|must|may|can) ?not work\b": "write `never works`",
    r"\bno more than (\S+)": r"write `at most \1`",
    r"\bno (?:fewer|less) than (\S+)": r"write `at least \1`",
    r"\bbetween (\d\S*) and (\d\S*)": r"write `\1 to \2`",
    r"\b(?:works?|has) (\d+) ?- ?(\d+) \w": r"write `\1 to \2`",
    r"(?:^|: )(\d+) \w+ works?\b": r"write `exactly \1` or `at least \1`",
    r"\b(?:every|on each|on every|each) day$": "write `on days`",
    r"\b(?:works? only|only works?) on\b": "write `never works on days except ...`",
    r"\b(?:works? only|only works?) (\w+)": r"write `never works any except \1`",
    r"(?:^|: )no (\w+) works?\b": r"write `for each \1: \1 never works ...`",
    r"(?:^|: )no (\w+) occup": r"write `at most 0 \1 occupy ...`",
    rf"\bworks? ({_DAYS})\b": r"put `on` before the days: `on \1`",
    r"\bcosts (\S+) per (?!breach)": r"write `costs \1`: it is for each hour or other unit missed",
    r"^(?:hard|soft|test|property) .*:$": "remove the colon after the heading",
    rf"(?:^|: )({_CAPITALISED}(?: {_CAPITALISED})+) (?:never|works|is|has|rests)\b": (
        r'put a name with a space in quotes: "\1"'
    ),
}


def refuse_lookalikes(passage: Passage) -> None:
    """Refuse a date or a number that would be read as a sum, or as two things."""
    text = _bare(passage.text)
    if found := _DAY_FIRST.search(text) or _YEAR_FIRST.search(text):
        year, month, day = found.group(*((4, 3, 1) if found.re is _DAY_FIRST else (1, 3, 4)))
        month, day = (day, month) if int(month) > 12 else (month, day)
        remedy = f"write year-month-day, as in {year:0>2}-{month:0>2}-{day:0>2}"
        remedy = remedy if len(year) == 4 else remedy.replace("as in ", "as in 20")
        headline = f"`{found[0]}` is not how a date is written"
        raise error(headline, passage.span(found.start()), help=remedy)
    if found := _COMMA_IN_A_COST.search(text):
        remedy = "write thousands like 1000, and decimals like 1.5"
        raise error(f"`{found[1]}` is not a number", passage.span(found.start()), help=remedy)


@contextmanager
def hinting(line: str | None = None) -> Iterator[None]:
    """Give a mistake a better remedy, where its line is in a form that planners often try."""
    try:
        yield
    except InputError as mistake:
        raise InputError(*(_hinted(each, line) for each in mistake.diagnostics)) from None


def _hinted(mistake: Diagnostic, line: str | None) -> Diagnostic:
    text = " ".join(_bare(line or mistake.spans[0].text)[:400].split())
    text = text.replace("for each", "for_each")
    for pattern, remedy in _HINTS.items():
        if found := re.search(pattern, text):
            return replace(mistake, help=found.expand(remedy))
    return mistake


def _bare(text: str) -> str:
    """Blank out quotes and comments, and keep every other character in its place."""
    return _QUOTED_OR_COMMENT.sub(lambda it: (" " if it[0][0] == "#" else "_") * len(it[0]), text)
