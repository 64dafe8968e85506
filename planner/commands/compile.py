"""Write the compiled model, for another program to read."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from wardplan.commands import terminal
from wardplan.commands.shared import Exit, declare_rules, input_files, load_rules

if TYPE_CHECKING:
    from wardplan.compiler.model import Model


def _as_model(model: Model) -> str:
    from wardplan.compiler.stored import model_to_json

    return model_to_json(model)


def _as_cpsat(model: Model) -> str:
    from wardplan.backends.cpsat import export

    return export(model)


_TARGETS = {"model": _as_model, "cpsat": _as_cpsat}


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    declare_rules(parser)
    parser.add_argument(
        "--to", choices=_TARGETS, required=True, help="Wardplan's own model as JSON, or a solver's"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PATH", help="the file (default: standard output)"
    )


def run(arguments: argparse.Namespace) -> Exit:
    """Compile, and write the result."""
    from wardplan.files import check_output, write_files

    model = load_rules(arguments)
    if arguments.output:
        check_output(arguments.output, input_files(arguments, model))
        write_files({arguments.output: _TARGETS[arguments.to](model)})
    else:
        terminal.say_document(_TARGETS[arguments.to](model))
    return Exit.FINE
