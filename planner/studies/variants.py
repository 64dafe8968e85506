"""Every combination of a rule file and the values to try, each compiled and bundled."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wardplan.dsl.diagnostics import Diagnostic, InputError, Span, error
from wardplan.studies.bundles import Bundle

MOST_RUNS = 10_000


class Case(NamedTuple):
    """A variant before it is solved. `names` are those of its soft rules and its measures."""

    label: str
    parameters: dict[str, str]
    bundle: Bundle
    names: tuple[str, ...]


def compile_cases(
    files: Sequence[Path], vary: Mapping[str, Sequence[str]], fixed: Mapping[str, str], seeds: int
) -> tuple[list[Case], tuple[Diagnostic, ...]]:
    """Give the variants and their warnings, or raise the mistakes of all of them."""
    check_variants(files, vary, fixed, seeds, "--seeds")
    cases, labels = [], []
    mistakes: dict[Diagnostic, list[str]] = {}
    warnings: dict[Diagnostic, list[str]] = {}
    for file, name in zip(files, file_names(files), strict=True):
        for values in itertools.product(*vary.values()):
            parameters = dict(zip(vary, values, strict=True))
            labels.append(label := label_of(name if len(files) > 1 or not vary else "", parameters))
            try:
                bundle, model = Bundle.capture(file, {**fixed, **parameters})
            except InputError as failure:
                _note(mistakes, failure.diagnostics, label)
                continue
            _note(warnings, model.warnings, label)
            names = [rule.name for rule in model.rules if not rule.hard]
            names += [measure.name for measure in model.measures]
            cases.append(Case(label, parameters, bundle, tuple(names)))
    if mistakes:
        raise InputError(*_placed(mistakes, len(labels), vary))
    return cases, _placed(warnings, len(labels), vary)


def file_names(files: Sequence[Path]) -> list[str]:
    """Call each file by its stem, or all by their paths where stems would not tell them apart."""
    stems = [file.stem for file in files]
    return stems if len(set(stems)) == len(stems) else [str(file) for file in files]


def label_of(file: str, parameters: Mapping[str, str]) -> str:
    """Name a variant by what sets it apart."""
    return ", ".join(filter(None, [file, *(f"{k}={v}" for k, v in parameters.items())]))


def stems_of(labels: Iterable[str]) -> list[str]:
    """Give names for files that every system allows, and that differ even where case is ignored."""
    stems: dict[str, str] = {}
    for label in labels:
        plain = re.sub(r"[^\w.=+-]+", "_", label).strip("._-")[:50] or "variant"
        tries = itertools.chain([plain], (f"{plain}_{number}" for number in itertools.count(2)))
        stem = next(each for each in tries if each.casefold() not in stems)
        stems[stem.casefold()] = stem
    return list(stems.values())


def varied_texts(vary: Mapping[str, Iterable[object]]) -> dict[str, list[str]]:
    """Write out the values to try."""
    for name, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            remedy = "give a list, such as [1, 2, 3]"
            raise error(f"the values of `{name}` are not a list", help=remedy)
    return {name: [str(value).strip() for value in values] for name, values in vary.items()}


def check_variants(
    files: Sequence[Path],
    vary: Mapping[str, Sequence[str]],
    fixed: Mapping[str, str],
    each: int,
    flag: str,
) -> None:
    """Refuse variants that repeat, or too many with so many runs `each`, which `flag` sets."""
    if not files:
        raise error("there is nothing to compare", help="give at least one rule file")
    if twice := _repeated([str(file) for file in files]):
        raise error(f"`{twice}` is given twice", help=f"for more runs of it, raise `{flag}`")
    for name, values in vary.items():
        if name in fixed:
            raise error(f"`{name}` is both set and varied", help="keep `--set` or `--vary`")
        if not values or not all(values):
            remedy = f"write it as in `--vary {name}=1,2,3`"
            raise error(f"a value of `{name}` is missing", help=remedy)
        if twice := _repeated(values):
            remedy = f"give each value once; for more runs of it, raise `{flag}`"
            raise error(f"`{name}` is given `{twice}` twice", help=remedy)
    if (runs := len(files) * math.prod(map(len, vary.values())) * each) > MOST_RUNS:
        headline = f"that is {runs:,} runs, and a study has at most {MOST_RUNS:,}"
        raise error(headline, help=f"try fewer values, or lower `{flag}`")


def _repeated(texts: Sequence[str]) -> str | None:
    return next((a for a, b in itertools.pairwise(sorted(texts)) if a == b), None)


def _note(found: dict[Diagnostic, list[str]], new: Iterable[Diagnostic], label: str) -> None:
    for diagnostic in dict.fromkeys(new):
        found.setdefault(diagnostic, []).append(label)


def _placed(
    found: Mapping[Diagnostic, Sequence[str]], variants: int, vary: Iterable[str]
) -> tuple[Diagnostic, ...]:
    """Give each message once, with the variants that it is about unless that is all of them."""
    flags = {f"--set {name}": f"--vary {name}" for name in vary}
    placed = []
    for diagnostic, labels in found.items():
        spans = [replace(span, file=flags.get(span.file, span.file)) for span in diagnostic.spans]
        if len(labels) < variants:
            spans.append(Span("in variant" + "s" * (len(labels) > 1), text="; ".join(labels)))
        placed.append(replace(diagnostic, spans=tuple(spans)))
    return tuple(placed)
