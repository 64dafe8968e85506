"""Write a roster as a workbook, a web page or calendars."""

from __future__ import annotations

import argparse
from pathlib import Path

from wardplan.commands import terminal
from wardplan.commands.shared import Exit, declare_rules, load_rules
from wardplan.dsl.diagnostics import Diagnostic


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    declare_rules(parser)
    parser.add_argument("roster", type=Path, metavar="ROSTER", help="the roster")
    declare_outputs(parser, required=True)


def declare_outputs(parser: argparse.ArgumentParser, *, required: bool = False) -> None:
    """Declare `-o`, which gives a list of paths, and `--title`."""
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        required=required,
        metavar="PATH",
        help="save the roster as .csv, .tsv, .xlsx or .html; NAME.ics makes a folder NAME with a "
        "calendar for each person; may be repeated",
    )
    parser.add_argument("--title", default="", help="the heading of the workbook and the page")


def run(arguments: argparse.Namespace) -> Exit:
    """Write the files, even of a roster that breaks a hard rule: they show where it does."""
    from wardplan import exporting
    from wardplan.compiler.evaluator import evaluate
    from wardplan.compiler.reading.sheets import noting_paths
    from wardplan.roster import Roster, cells_of
    from wardplan.wording import listed

    model, inputs = load_rules(arguments)
    with noting_paths() as read:
        roster = Roster(model.grid, cells_of(arguments.roster, model.grid))
    exporting.check_outputs(arguments.output, inputs | read, model)
    for line in exporting.save(model, roster, arguments.output, title=arguments.title):
        terminal.say(line)
    scores = evaluate(model, roster.cells).rules
    if broken := [f'"{each.rule.name}"' for each in scores if each.rule.hard and each.violations]:
        headline = f"this roster is not legal: it breaks {listed(broken)}"
        terminal.warn([Diagnostic(headline, (), "`wardplan check` lists the breaches", "warning")])
    return Exit.BROKEN if broken else Exit.FINE
