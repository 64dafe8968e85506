"""Ways to spoil text, bytes and XML. Each draws only on the `chance` that it is given."""

import re

WORD = re.compile(r'"[^"\n]*"|[\w:.-]*\d[\w:.-]*|\w+|[<>!]=|\S')
FIELD = re.compile(r'[^\s,;|=()<>"]+')
NUMBER = re.compile(r"\d+")
NUMBERS = (
    *("0", "1", "2", "7", "-1", "31", "60", "399", "1500", "65536", "1048577", "999999999"),
    *("2147483648", "4294967295", "4294967296", "9223372036854775807", "9" * 20, "9" * 5000),
)
ODDITIES = (
    *NUMBERS,
    *("", " ", "0.5", "1e308", "-1e308", "1e999", "1e-999", "NaN", "inf", "1/0", "1_0", "50%"),
    *("²", "٣", "½", "\0", "\ufeff", "\u2028", "\u202e", "\x85", "İ", "ß", "e\u0301", "🙂", "\r"),
    *("0001-01-01", "9999-12-31", "2027-02-30", "1900-01-01", "1904-01-01", "29 Feb", "1/2/3"),
    *("24:00", "25:61", "-0:01", "99999999:00", "0h", "9999999h", "1,200", "1.200", "12:00 am"),
    *("#N/A", "=A1", "'", '"', '""', "?", "-", "off", "Total", "Cover", "x" * 300, "sep=", "a/b/c"),
)

_TAG = re.compile(r"<[^<>]+>")
_ELEMENT = re.compile(r"<([\w:-]+)(?: [^<>]*)?(?:/>|>.*?</\1>)")
_ATTRIBUTE = re.compile(r' [\w:-]+="[^"]*"')
_VALUE = re.compile(r'(?<==")[^"]*|(?<=>)[^<>]+')


def repeats(chance):
    """How many changes to make. With few, a case gets further before it is refused."""
    return range(chance.choice([1, 1, 1, 1, 2, 2, 3, 6]))


def swapped(text, pattern, replacements, chance):
    """Replace one match. In a replacement, `@` stands for what was there."""
    if not (found := list(pattern.finditer(text))) or not replacements:
        return text
    old = chance.choice(found)
    new = chance.choice(replacements).replace("@", old[0])
    return text[: old.start()] + new + text[old.end() :]


def other_lines(text, donor, chance):
    """Lose, repeat, indent or borrow a line, or end the text there."""
    lines = text.split("\n")
    at, other = chance.randrange(len(lines)), chance.choice(donor.split("\n"))
    line = lines[at]
    if chance.random() < 0.1:
        return "\n".join([*lines[:at], line[: chance.randint(0, len(line))]])
    ways = [[], [other], [line, other], [line] * 2, [line] * 40, [line.strip()], [f" {line}", ""]]
    lines[at : at + 1] = chance.choice(ways)
    return "\n".join(lines)


def spoilt_text(text, chance):
    """Change a field, a number or a line, or rename something everywhere."""
    fields = FIELD.findall(text) or [""]
    match chance.randrange(7):
        case 0:
            return other_lines(text, text, chance)
        case 1 | 2:
            return swapped(text, NUMBER, NUMBERS, chance)
        case 3:
            return swapped(text, FIELD, fields, chance)
        case 4:
            return text.replace(chance.choice(fields), chance.choice([*ODDITIES[18:], *fields]))
    return swapped(text, FIELD, ODDITIES, chance)


def spoilt_xml(text, chance, extras=()):
    """Change a value, an attribute or an element. `extras` are attributes to try adding."""
    match chance.randrange(9):
        case 0:
            return swapped(text, _TAG, ["", "@@", *_TAG.findall(text)], chance)
        case 1:
            start = chance.randrange(len(text) + 1)
            others = [each[0] for each in _ELEMENT.finditer(text, start)][:3]
            return text[:start] + swapped(text[start:], _ELEMENT, ["", "@@", *others], chance)
        case 2:
            return swapped(text, _ATTRIBUTE, ["", "@" + chance.choice(["", *extras])], chance)
        case 3:
            added = chance.choice(["", *extras]).replace("#", chance.choice(NUMBERS))
            return swapped(text, re.compile(r"(?=/?>)"), [added], chance)
        case 4 | 5:
            return swapped(text, _VALUE, _VALUE.findall(text), chance)
        case 6:
            return swapped(text, re.compile(r'(?<!\d)\d+(?=["<:])'), NUMBERS, chance)
    return swapped(text, _VALUE, ODDITIES, chance)


def spoilt_bytes(data, chance):
    """Flip, overwrite, lose, repeat or add some bytes, or cut the rest off."""
    at, size = chance.randrange(len(data) + 1), chance.choice([1, 1, 2, 4, 16])
    before, old, after = data[:at], data[at : at + size], data[at + size :]
    flipped = bytes(byte ^ 1 << chance.randrange(8) for byte in old)
    noise = chance.randbytes(size)
    new = chance.choice([flipped, noise, b"\0" * size, b"\xff" * size, b"", old * 2, old + noise])
    return before if chance.random() < 0.08 else before + new + after
