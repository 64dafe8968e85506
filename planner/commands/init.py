"""Write a small ward to start from: a commented rule file and its tables."""

from __future__ import annotations

import argparse
import datetime
import shlex
from pathlib import Path

from wardplan.commands import terminal
from wardplan.commands.shared import Exit

_NEXT = {
    "wardplan solve main.rules -o roster.csv": "make a roster",
    "wardplan check main.rules roster.csv": "check it, also after changes by hand",
    "wardplan test main.rules": "run the tests of the rules",
}


def declare(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where; it is made if need be")


def run(arguments: argparse.Namespace) -> Exit:
    """Write the ward, and say what to do with it."""
    from wardplan import starter

    folder, monday = arguments.folder, starter.next_monday(datetime.date.today())
    starter.write_ward(folder, monday)
    terminal.say(f"Wrote a fictional ward that starts on Monday {monday}:")
    for name in starter.FILES:
        terminal.say(f"    {folder / name}")
    terminal.say()
    terminal.say("Try it, and then put in your own staff and rules:")
    if folder != Path():
        terminal.say(f"    cd {shlex.quote(folder.as_posix())}")
    width = max(map(len, _NEXT))
    for command, purpose in _NEXT.items():
        terminal.say(f"    {command:<{width}}  # {purpose}")
    return Exit.FINE
