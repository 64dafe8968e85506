"""One HTML file that needs nothing else. It is complete without its script."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from importlib import resources
from typing import NamedTuple

import numpy as np
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from rich.cells import cell_len

from wardplan import scoring, wording
from wardplan.dsl.diagnostics import Span
from wardplan.exporting import days, looks, marks
from wardplan.exporting.digest import Digest, source
from wardplan.exporting.requests import Request
from wardplan.results import Measurement

_MOST_REQUESTS = 20_000
_MOST_MEASURED = 5_000
_KINDS = ("hard", "soft", "granted")
# The widest code at which a block of so many weeks still fits a page.
_WEEKS_BY_WIDTH = ((3, 4), (8, 2))


class Note(NamedTuple):
    """A breach or a request, which the page lists once and its cells refer to."""

    id: str
    kind: str
    row: int
    text: str
    spans: Sequence[Span]


class _Notes:
    """The notes, and which are on each place: a row and a day, either being -1, or an entry."""

    def __init__(self, facts: Digest) -> None:
        self._count = 0
        self._placed: defaultdict[Hashable, list[Note]] = defaultdict(list)
        self.by_rule = [[self._breach(mark) for mark in each.marks] for each in facts.standings]
        self.requests = [self._request(facts, each) for each in facts.requests[:_MOST_REQUESTS]]

    def attributes(self) -> dict[Hashable, Markup]:
        """Give each place the attributes that mark it, and tie it to its notes."""
        form = ' data-mark="%s" tabindex="0" aria-describedby="%s"'
        return {
            place: Markup(
                form
                % (
                    " ".join(kind for kind in _KINDS if any(note.kind == kind for note in notes)),
                    " ".join(note.id for note in notes),
                )
            )
            for place, notes in self._placed.items()
        }

    def _breach(self, mark: marks.Mark) -> Note:
        kind = "hard" if mark.breach.hard else "soft"
        places = [*((mark.row, day) for day in mark.days or [-1]), (mark.constraint, mark.entry)]
        return self._add(kind, mark.row, mark.breach.text, mark.breach.spans, places)

    def _request(self, facts: Digest, request: Request) -> Note:
        origin, entry = request.origin, request.entry
        where = scoring.place(facts.grid, origin, entry)
        verdict = "is granted" if request.granted else "is not granted"
        text = f'"{request.rule.name}" {verdict} for {where.words}'
        shown = marks.days_shown(facts.grid.period, origin.first[entry], origin.last[entry])
        is_breach = not (request.granted or request.reward)  # Its breach marks its cells.
        places = [] if is_breach else [(request.row, day) for day in shown or [-1]]
        kind = "granted" if request.granted else "soft"
        return self._add(kind, request.row, text, where.rows or (origin.span,), places)

    def _add(
        self, kind: str, row: int, text: str, spans: Sequence[Span], places: Iterable[Hashable]
    ) -> Note:
        self._count += 1
        note = Note(f"n{self._count}", kind, row, text, spans)
        for place in places:
            self._placed[place].append(note)
        return note


def page(facts: Digest) -> str:
    """Give the page's text."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "number": wording.number,
        "amount": wording.amount,
        "listed": wording.listed,
        "source": source,
    }
    period, notes = facts.grid.period, _Notes(facts)
    used = {at: facts.looks[at] for at in np.unique(facts.cells).tolist() if facts.looks[at].name}
    personal, others = _measures(facts)
    return environment.from_string(_asset("page.html")).render(
        facts=facts,
        grid=facts.grid,
        rows=facts.cells.tolist(),
        blocks=[(each, days.dates(period, each, "%b")) for each in _blocks(facts, used.values())],
        used=used,
        inner=[_inner(look) for look in facts.looks],
        part_colours=looks.part_colours(facts.grid),
        notes=notes,
        marked=notes.attributes(),
        granted=facts.granted(),
        dearest=max((abs(each.cost) for each in facts.score.rules), default=0),
        personal_measures=personal,
        other_measures=others,
        most_measured=_MOST_MEASURED,
        style=Markup(_asset("page.css")),
        script=Markup(_asset("page.js")),
    )


def _asset(name: str) -> str:
    return resources.files("wardplan.exporting").joinpath(name).read_text("utf-8")


def _inner(look: looks.Look) -> Markup:
    form = Markup("{}<small>{}</small>" if look.detail else "{}")
    return form.format(look.code, look.detail)


def _blocks(facts: Digest, used: Iterable[looks.Look]) -> list[range]:
    # A detail and a double's code are set smaller, which makes room for one more letter.
    widths = (max(cell_len(x.code) - ("+" in x.code), cell_len(x.detail) - 1) for x in used)
    width = max(widths, default=0)
    weeks = next((weeks for widest, weeks in _WEEKS_BY_WIDTH if width <= widest), 1)
    return days.blocks(facts.grid.period.days, weeks)


def _measures(
    facts: Digest,
) -> tuple[dict[str, dict[str, Measurement]], dict[str, list[Measurement]]]:
    """Part the measures that have one value for each person from the others."""
    by_name: dict[str, list[Measurement]] = {}
    for each in facts.measures:
        by_name.setdefault(each.name, []).append(each)
    personal = {}
    for name, values in by_name.items():
        own = {each.who: each for each in values if each.who is not None}
        if len(own) == len(values) and len({each.label[len(w) :] for w, each in own.items()}) == 1:
            personal[name] = own
    return personal, {name: values for name, values in by_name.items() if name not in personal}
