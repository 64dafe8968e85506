"""Turn a public benchmark instance into a rule file and its tables."""

from __future__ import annotations

import argparse
from pathlib import Path

from wardplan.commands import terminal
from wardplan.commands.shared import Exit
from wardplan.dsl.diagnostics import error, suggest


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("format", metavar="nrp|inrc2|pas|dpas", help="the benchmark family")
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="the instance; for inrc2, the scenario, the history, then the weeks in order",
    )
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="where to write")


def run(arguments: argparse.Namespace) -> Exit:
    """Import, and write the files only if all of the instance could be read."""
    from wardplan.files import write_folder
    from wardplan.importers import FORMATS

    if arguments.format not in FORMATS:
        remedy = suggest(arguments.format, FORMATS, f"the formats are {', '.join(FORMATS)}")
        raise error(f"there is no format `{arguments.format}`", help=remedy)
    texts = FORMATS[arguments.format](arguments.files)
    write_folder(arguments.output, texts, arguments.files)
    terminal.say(f"Wrote {arguments.output / 'main.rules'} and its tables.")
    return Exit.FINE
