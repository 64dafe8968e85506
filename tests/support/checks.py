"""Random tests and properties for the random wards of `rule_files`."""

import random
import re

from support.phrases import Phrases
from support.rule_files import DEFINES, _Writer


def random_checks(seed):
    """A case, a claim about its rosters, and blocks of every kind to put at the end of its file.

    The first block is the property that makes the claim.
    """
    writer = _Writer(seed)
    case, layout = writer.case(), writer.layout
    say = Phrases(random.Random(seed), layout)
    claim = _claim(say, writer.say.needs)
    who, shift = say.who({}), "/".join([say.shift({}), *layout.units[:1]])
    name = say.pick(*re.findall(r'^soft ("[^"]+")', case.files["main.rules"], re.MULTILINE))
    ward = say.pick(
        f"given {who} worked [{shift}, off]",
        f"set nurses[{who}].contract = 9h",
        'given row in nurses: Zed, 1, 8h, yes, "", "", 1',
        "given table extra with name, size: number\n        | name | size |\n        | A | 1 |",
    )
    expectation = say.pick(
        *(f"{name} {each}" for each in ("holds", "is broken", "is broken 1 time", "costs 2")),
        f"{name} is broken 2 times",
        "a roster",
        "no roster",
    )
    varied = say.pick("nurses.grade in 1 to 3", "history")
    blocks = [
        _block('property "Claim"', claim),
        _block('test "Test"', [ward, f"given {who} works {shift} on 1", f"expect {expectation}"]),
        _block('property "Data"', [f"vary {varied}", "expect a roster"]),
    ]
    return case, claim, blocks


def _claim(say, at_hand):
    """Lines that name only the tables and defines that the ward has."""
    optional = {*DEFINES, "requests", "leave", "holidays", "demand", "old"}
    while True:
        say.needs = set()
        lines = say.lines({}, 1, [])
        if say.needs & optional <= at_hand:
            return lines


def _block(heading, lines):
    return "".join([f"{heading}\n", *(f"    {line}\n" for line in lines)])
