"""Small changes to the rules, and whether any test notices them."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from wardplan import wording
from wardplan.compiler.pipeline import compile_program
from wardplan.compiler.program import Program
from wardplan.dsl import syntax
from wardplan.dsl.diagnostics import InputError, Span
from wardplan.testing import suites
from wardplan.testing.searching import Effort
from wardplan.testing.suites import Suite
from wardplan.testing.verdicts import Mutant, Status

_LIMITS: dict[type[syntax.Node], tuple[str, ...]] = {
    syntax.Band: ("low", "high"),
    syntax.Rests: ("least", "times"),
    syntax.Window: ("length",),
    syntax.Comparison: ("right",),
}
_ONE = {"number": 1, "duration": 60, "time": 60}


class _Way(NamedTuple):
    words: str
    alter: Callable[[Program], None]


@dataclass(frozen=True)
class _Change:
    """`ways` are tried until one compiles, since a limit's unit is not known from its text."""

    rule: str | None
    span: Span
    ways: tuple[_Way, ...]


def mutants(found: Sequence[Suite], effort: Effort) -> list[Mutant]:
    """Try each change on the tests that could notice it, the quick ones first."""
    results: dict[tuple[Path, int, int, str], Mutant] = {}
    for suite in found:
        program = suite.source.program()
        checks = sorted((c for c in suite.checks if not suites.varies(c)), key=suites.searches)
        for change in _changes(program):
            # Several main files may use one file, and any of their tests may notice.
            key = (
                Path(change.span.file).resolve(),
                change.span.line,
                change.span.column,
                change.ways[0].words,
            )
            if key in results and results[key].status == "noticed":
                continue
            able = [check for check in checks if _could_notice(check, change.rule, program)]
            tried = (
                _mutant(suite, able, change, way, effort) for way in _ways(suite, change, effort)
            )
            mutant = next(filter(None, tried), None)
            if mutant and (key not in results or mutant.status != "unnoticed"):
                results[key] = mutant
    return list(results.values())


def _ways(suite: Suite, change: _Change, effort: Effort) -> Sequence[_Way]:
    """Let the file's own ward settle the unit, since no test may reach the limit."""
    if len(change.ways) > 1 and time.monotonic() < effort.deadline:
        for way in change.ways:
            with contextlib.suppress(InputError):
                compile_program(replace(suite.source, alter=way.alter).program())
                return (way,)
    return change.ways


def _mutant(
    suite: Suite,
    checks: Sequence[syntax.Check],
    change: _Change,
    way: _Way,
    effort: Effort,
) -> Mutant | None:
    source = replace(suite.source, alter=way.alter)
    mutant = Mutant(source=str(change.span), change=way.words, status="unnoticed")
    for check in checks:
        status = Status.UNDECIDED
        if time.monotonic() < effort.deadline:
            status = suites.verdict(source, check, suites.shared(effort)).status
        if status is Status.ERROR:
            return None
        if status is Status.UNDECIDED:
            mutant = mutant.model_copy(update={"status": "undecided"})
        elif not status.fine:
            return mutant.model_copy(update={"status": "noticed", "noticed_by": check.name})
    return mutant


def _could_notice(check: syntax.Check, rule: str | None, program: Program) -> bool:
    if rule is None or (suites.searches(check) and program.rules[rule].pricing is None):
        return True
    counted = (node.rule for node in program.nodes() if isinstance(node, syntax.RuleQuantity))
    names = (node for node in (*check.walk(), *counted) if isinstance(node, syntax.Name))
    return any(name.quoted and name.text == rule for name in names)


def _changes(program: Program) -> Iterator[_Change]:
    for module in reversed(suites.own_files(program)):
        for definition in module.definitions.values():
            body = definition.body if isinstance(definition.body, tuple) else (definition.body,)
            yield from _nudges(body, None, f"`{definition.name}`")
        for name in module.rules:
            rule = program.rules[name]
            yield _Change(name, rule.span, (_Way(f'"{name}" is dropped', partial(_empty, name)),))
            yield from _nudges(rule.body, name, f'"{name}"')


def _nudges(body: Sequence[syntax.Node], rule: str | None, owner: str) -> Iterator[_Change]:
    for node in (each for part in body for each in part.walk()):
        if isinstance(node, syntax.Comparison) and not _orders(node):
            continue
        for side in _LIMITS.get(type(node), ()):
            limit = getattr(node, side)
            if limit is None or (side == "high" and limit is getattr(node, "low", None)):
                continue
            kinds = [limit.kind] if isinstance(limit, syntax.Number) else ["number", "duration"]
            for sign in (-1, 1):
                ways = tuple(
                    _Way(f"in {owner}, {words}", partial(_nudge, node, side, sign * _ONE[k], k))
                    for k in kinds
                    if (words := _described(limit, sign, k))
                )
                if ways:
                    yield _Change(rule, node.span, ways)


def _orders(node: syntax.Comparison) -> bool:
    return node.operator not in ("=", "!=") or isinstance(node.right, syntax.Number)


def _described(limit: syntax.Expression, sign: int, kind: str) -> str:
    if not isinstance(limit, syntax.Number):
        text = limit.text if isinstance(limit, syntax.Name) else limit.span.text
        step = "one" if kind == "number" else "one hour"
        return f"`{text}` is {step} {'more' if sign > 0 else 'less'}"
    if kind == "time":
        return f"a time is one hour {'later' if sign > 0 else 'earlier'}"
    unit, old = "h" * (limit.kind == "duration"), limit.value / _ONE[limit.kind]
    if old + sign < 0:
        return ""
    return f"{wording.amount(old, unit)} becomes {wording.amount(old + sign, unit)}"


def _empty(name: str, program: Program) -> None:
    """The rule keeps its name, or any test that mentions it would seem to notice."""
    program.rules[name] = replace(program.rules[name], body=())


def _nudge(target: syntax.Node, side: str, by: int, kind: str, program: Program) -> None:
    limit = getattr(target, side)
    step = syntax.Number(limit.span, Fraction(by), "number" if kind == "number" else "duration")
    moved = syntax.Arithmetic(limit.span, limit, "+", step)
    sides: dict[str, Any] = {
        name: moved for name in _LIMITS[type(target)] if getattr(target, name) is limit
    }
    swap = partial(_swapped, old=target, new=replace(target, **sides))
    for name, rule in program.rules.items():
        program.rules[name] = replace(rule, body=swap(rule.body))
    for module in program.root.reach():
        for definition in module.definitions.values():
            definition.body = swap(definition.body)


def _swapped(tree: Any, old: syntax.Node, new: syntax.Node) -> Any:
    if isinstance(tree, tuple):
        return tuple(_swapped(each, old, new) for each in tree)
    if not isinstance(tree, syntax.Node):
        return tree
    if tree.span == old.span and tree == old:
        return new
    parts = {each.name: _swapped(getattr(tree, each.name), old, new) for each in fields(tree)}
    changed = replace(tree, **parts)
    return tree if changed == tree else changed
