"""What `solve` and `check` give back. As JSON, these are what `--json` prints."""

from __future__ import annotations

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, InstanceOf, PlainSerializer

from wardplan.backends.interface import Status
from wardplan.dsl.diagnostics import Diagnostic, Span
from wardplan.roster import Roster


def _json_number(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


def _json_roster(roster: Roster) -> dict[str, object]:
    return {"days": roster.days, "rows": dict(roster)}


Number = Annotated[InstanceOf[Fraction], PlainSerializer(_json_number, when_used="json")]
"""Exact in Python. In JSON it is an integer where whole, and otherwise the nearest float."""

_Roster = Annotated[InstanceOf[Roster], PlainSerializer(_json_roster, when_used="json")]


class _Result(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class RuleResult(_Result):
    """How a roster fares under one rule. A hard rule has no priority and costs nothing."""

    name: str
    hard: bool
    violations: int
    cost: Number
    priority: int | None
    source: str


class Level(_Result):
    """The cost of one priority level and, from a search, a cost that cannot be beaten."""

    priority: int
    cost: Number | None
    bound: Number | None = None


class Subject(_Result):
    """Who and when something is about. `first` and `last` are as a roster file heads its days."""

    who: str | None
    first: str | None
    last: str | None
    bindings: dict[str, str]


class Breach(Subject):
    """One breach of one sentence. `amount` is None where the sentence is simply true or false."""

    rule: str
    hard: bool
    side: Literal["short", "over"] | None
    amount: Number | None
    unit: str
    cost: Number
    text: str
    spans: tuple[Span, ...]

    @property
    def diagnostic(self) -> Diagnostic:
        """The breach in the form of every other message."""
        return Diagnostic(self.text, self.spans, severity="error" if self.hard else "warning")


class Measurement(Subject):
    """One value of a `measure`. `label` says in words what it is the value for."""

    name: str
    label: str
    value: Number
    unit: str


class Report(_Result):
    """A roster's standing under a model. `legal` is whether every hard rule holds."""

    legal: bool
    cost: Number
    levels: tuple[Level, ...]
    rules: tuple[RuleResult, ...]
    breaches: tuple[Breach, ...]
    measures: tuple[Measurement, ...]
    warnings: tuple[Diagnostic, ...]


class Solution(_Result):
    """How a search ended. It has a roster, always legal, when the status is optimal or feasible.

    With several priority levels, `cost` is their sum and `bound` is None. `stopped` is whether
    the search was asked to stop.
    """

    status: Status
    cost: Number | None = None
    bound: Number | None = None
    backend: str
    seconds: float
    stopped: bool = False
    levels: tuple[Level, ...] = ()
    rules: tuple[RuleResult, ...] = ()
    measures: tuple[Measurement, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    roster: _Roster | None = None


class Progress(_Result):
    """The state of a search: the best legal roster's cost at each level so far, and a bound."""

    seconds: float = 0
    costs: tuple[Number, ...] | None = None
    bound: Number | None = None
    note: str = ""
