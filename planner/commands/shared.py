"""The exit statuses, and the arguments that several commands take."""

from __future__ import annotations

import argparse
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING

import wardplan
from wardplan.commands import terminal
from wardplan.dsl.diagnostics import error

if TYPE_CHECKING:
    from wardplan.compiler.model import Model


class Exit(IntEnum):
    """What a command's exit status means."""

    FINE = 0
    BROKEN = 1
    BAD_INPUT = 2
    OUT_OF_TIME = 3
    FAULT = 70
    INTERRUPTED = 130


def declare_rules(parser: argparse.ArgumentParser) -> None:
    """Declare the rule file and its `--set`."""
    parser.add_argument("rules", type=Path, metavar="FILE.rules", help="the rule file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter for this run; may be repeated",
    )


def declare_json(parser: argparse.ArgumentParser) -> None:
    """Declare `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def load_rules(arguments: argparse.Namespace) -> Model:
    """Compile the rule file with its settings, and show its warnings."""
    parameters: dict[str, str] = {}
    for setting in arguments.set:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise error(
                f"`--set {setting}` needs a name and a value",
                help="write it as in `--set most_nights=4`",
            )
        if parameters.setdefault(name, value) != value:
            raise error(f"`--set` gives `{name}` two values", help="keep one of them")
    model = wardplan.load(arguments.rules, parameters=parameters)
    terminal.warn(model.warnings)
    return model


def input_files(arguments: argparse.Namespace, model: Model) -> set[Path]:
    """Give the rule files and tables that a model cites, which no output may replace."""
    parts = [part for rule in model.rules for part in rule.constraints]
    origins = [part.origin for part in parts] + [measure.origin for measure in model.measures]
    origins += [charge.origin for rule in model.rules for charge in rule.charges]
    files = {origin.span.file for origin in origins}
    files |= {binding.file for origin in origins for binding in origin.bindings if binding.file}
    return {arguments.rules, *map(Path, files)}
