"""Generated rule files, spoilt as a slip of the hand or a misunderstanding might spoil them."""

import random
import re

from support.rule_files import random_case

_WORD = re.compile(r'"[^"\n]*"|[\w:.-]*\d[\w:.-]*|\w+|[<>!]=|\S')
_VALUES = (
    *("0", "(-1)", "0.5", "1000", "9" * 15, "9" * 25, "0.000000001", "0h", "9999999h", "24:00"),
    *("0001-01-01", "9999-12-31", '""', '"7"', '"Ana"', '"Rule 0"', "yes", "Monday", "off", "any"),
    *("nurse", "nurses", "day", "days", "week", "weeks", "weekends", "months", "shift", "shifts"),
    *("E", "N", "{E, off}", "[E]", "(days except days)", "(nurses except nurses)", "days.first"),
    *("(shifts worked by nurses)", "(nurses where grade > 9)", "(days.last + 5000)", "(1 to 0)"),
    *("nurse.age", "nurse.likes", "nurses.likes", "nurses.name", "weeks.first", "{1, 2}"),
)
_CELLS = ("", "x", "-1", "0", "1e30", "0.3333333333", "9999-12-31", "off", "Ana", '"', "a;b", "?")


def mutated(seed):
    """A case's files, with a word, a line or a cell or two changed."""
    chance = random.Random(seed)
    files = dict(random_case(seed).files)
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        if chance.random() < 0.15:
            name = chance.choice(list(files))
            files[name] = _swap(files[name], re.compile(r"[^,\n]+"), _CELLS, chance)
        else:
            change = chance.choice([_other_value] * 6 + [_other_word, _other_line])
            files["main.rules"] = change(files["main.rules"], chance)
    return files


def _other_value(text, chance):
    """Keep the syntax, mostly, so that the mistake gets as far as the compiler."""
    values = re.compile(
        r"\d[\w:.-]*|\b(?:nurses?\d*|days?\d*|weeks?|shifts?|any|off|[ELN]|Ana|grade|contract)\b"
    )
    rules = re.search("^(hard|soft) ", text, re.MULTILINE)
    start = rules.start() if rules and chance.random() < 0.8 else 0
    return text[:start] + _swap(text[start:], values, _VALUES, chance)


def _other_word(text, chance):
    return _swap(text, _WORD, ["", *_WORD.findall(text)], chance)


def _other_line(text, chance):
    lines = text.split("\n")
    at, other = chance.randrange(len(lines)), chance.choice(lines)
    line = lines[at]
    lines[at : at + 1] = chance.choice([[], [line, other], [line.strip()], [f" {line}"]])
    return "\n".join(lines)


def _swap(text, pattern, replacements, chance):
    if not (found := list(pattern.finditer(text))):
        return text
    old = chance.choice(found)
    return text[: old.start()] + chance.choice(replacements) + text[old.end() :]


NONSENSE_WARD = {
    "staff": "name,grade,age,likes,born\nAna,1,,E;off,2000-01-01\nBen,2,30,,2001-01-01",
    "columns": "name, grade: number, age: number or blank, likes: list of shift, born: date",
    "history": {"Ana": "NN-"},
    "leave": "nurse,first,last,why\nAna,2027-01-05,9999-01-01,",
    "empty": "nurse,day,note",
}
NONSENSE_HEADING = """
table leave from "leave.csv" with nurse, first: date, last: date, why or blank
table empty from "empty.csv" with nurse, day, note
off Leave
define same(x) = x
soft "Other" costs 1
    for each nurse: nurse works 2 to 3 days in a row
"""
_LEAVES = (
    *_VALUES,
    *("1", "2", "8h", "nurse", "nurse", "day", "day", "row", "leave", "empty", "Leave", "grade"),
    *("nurse.grade", "row.nurse", "row.first", "leave.why", "empty.day", "empty.note", "Ana"),
    *('(cost of "Other")', "(nurse works on day)", "(nurse works on day - 5)", "{Monday, Friday}"),
)
_FORMS = (
    *(f"@ {word} @" for word in ("+", "-", "*", "/", "except", "=", "!=", "<=", ">", "and", "or")),
    *(f"@ {word} @" for word in ("to", "otherwise", "is in", "works", "is off on")),
    *(f"{name}(@)" for name in ("abs", "square", "round_up", "count", "same", "max")),
    *(f"{name}(@ for each x in @)" for name in ("sum", "count", "any", "all", "min")),
    *("not @", "-@", "@ is blank", "{@, @}", "min(@, @)", "every(@, @)", "curve(@, [@, @])"),
    *("overlap(@, @, 06:00)", "if @ then @", "if @ then @ else @", "leave[@]", "empty[@, @]"),
    *(
        "nurses[@].age",
        "{@}.first",
        "{@}.likes",
        'breaches of "Other" for @',
        "weekends worked by @",
    ),
    *("hours of {@} worked by nurse on @", "nurse works @ on @", "nurse never works [@, @] on @"),
    *("nurse works [@] starting on @", "nurse works @ to @ days in a row", "nurse works exactly @"),
    *("nurse works at most @ in any @ days", "nurse has at least @ weekends off in @"),
    *("nurse works at most @ weekends in a row", "nurse rests at least @ after @"),
    *("at least @ nurses work @ on @", "sum(1 for each x in @ where @)", "{@} where @"),
)
_STATEMENTS = (
    *("@", "@", "minimise @", "minimise count(@)", "if @: nurse works on day"),
    *("for each y in @: nurse works on day", "balance @ across {@} in proportion to @"),
)
_LOOPS = ("nurse, day, week, shift, row in leave", "nurse, day, week, shift, row in empty")


def nonsense(seed, lines=30):
    """Rules for `NONSENSE_WARD` that keep to the grammar, with no regard for meaning."""
    chance = random.Random(seed)

    def phrase(depth):
        if not depth or chance.random() < 0.3:
            return chance.choice(_LEAVES)
        return "(" + re.sub("@", lambda _: phrase(depth - 1), chance.choice(_FORMS)) + ")"

    statements = (chance.choice(_STATEMENTS) for _ in range(lines))
    body = (re.sub("@", lambda _: phrase(chance.choice([1, 1, 2])), each) for each in statements)
    heading = f'{NONSENSE_HEADING}soft "Rule" costs 1\n    for each {chance.choice(_LOOPS)}:\n'
    return heading + "".join(f"        {line}\n" for line in body)
