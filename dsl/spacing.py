"""The formatter's first half: each line of code, indented and spaced.

It goes by the tokens that the parser reads and knows no declaration's or sentence's form, so a new
one in the grammar needs nothing here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from lark import Token

from wardplan.dsl import syntax
from wardplan.dsl.layout import Passage, indented
from wardplan.dsl.parser import lalr, start_for

_INDENT = 4
_DEEPEST_HANG = 10 * _INDENT
_OPENING = ("(", "[", "{")
_CLOSING = (")", "]", "}")

# Neighbouring lines of these kinds line up after their names, and again at the words listed.
_LINED_UP: dict[str, tuple[str, ...]] = {"SHIFT": (), "PARAMETER": (), "TABLE": ("WITH",)}


@dataclass(frozen=True)
class Line:
    """A line of the file. Its `cells` line up with those of neighbours that have the same `run`.

    `depth` counts the blocks around its statement, and `opens` is whether that has a block itself.
    """

    number: int = 0
    indent: int = 0
    cells: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()
    run: tuple[str, int] | None = None
    depth: int = 0
    opens: bool = False
    carries_on: bool = False


@dataclass(frozen=True)
class _Word:
    """A token. It is `kept` if the parse tree holds it, and `touches` if no space was before it."""

    kind: str
    text: str
    line: int
    kept: bool
    touches: bool


def code_lines(passage: Passage, declaration: syntax.Declaration) -> Iterator[Line]:
    """Give the lines of a declaration that has no mistake, without their comments."""
    if not (isinstance(declaration, syntax.Check) and declaration.steps):
        yield from _lines(_words(passage, "start"))
        return
    heading = replace(passage, text=passage.text.partition("\n")[0] + "\n")
    words = [*_words(heading, "start"), _Word("_INDENT", "", passage.line, False, False)]
    for step in indented(passage):
        words += _words(step, start_for(step))
    yield from _lines(words)


def _words(passage: Passage, start: str) -> list[_Word]:
    parser = lalr().parse_interactive(passage.text, start)
    tokens = parser.exhaust_lexer()
    tree = parser.feed_token(Token("$END", ""))
    kept = {each.start_pos for each in tree.scan_values(lambda it: it is not None)}
    ends = {each.end_pos for each in tokens}
    return [
        _Word(
            each.type,
            _spelling(each),
            passage.line + (each.line or 1) - 1,
            kept=each.start_pos in kept,
            touches=each.start_pos in ends,
        )
        for each in tokens
    ]


def _spelling(token: Token) -> str:
    if token.type == "STRING":
        return str(token) if token[0] == '"' else '"' + token[1:-1].replace('"', '""') + '"'
    return str(token) if token.type == "ROW" else " ".join(token.split())


def _lines(words: Sequence[_Word]) -> Iterator[Line]:
    statement: list[_Word] = []
    depth = 0
    for word, following in zip(words, [*words[1:], words[-1]], strict=True):
        match word.kind:
            case "_INDENT":
                depth += 1
            case "_DEDENT":
                depth -= 1
            case "_NEWLINE":
                yield from _statement(statement, depth, opens=following.kind == "_INDENT")
                statement = []
            case _:
                statement.append(word)


def _statement(words: Sequence[_Word], depth: int, *, opens: bool) -> Iterator[Line]:
    """Keep the author's line breaks. What carries on hangs deeper than any block beneath it."""
    first, margin = words[0], depth * _INDENT
    run = (first.kind, depth) if first.kind in _LINED_UP else ("line", first.line)
    hang = margin + _INDENT * (2 if opens else 1)
    brackets: list[int] = []  # The indent of the line on which each open bracket stands.
    for number, group in groupby(words, lambda word: word.line):
        line, carries_on = list(group), number != first.line
        if not brackets:
            indent = hang if carries_on else margin
        elif line[0].text in _CLOSING:
            indent = brackets[-1]
        else:
            indent = min(max(hang, brackets[-1] + _INDENT), margin + _DEEPEST_HANG)
        for word in line:
            if word.text in _OPENING:
                brackets.append(indent)
            elif word.text in _CLOSING:
                brackets.pop()
        cells = _cells(line, None if carries_on else _LINED_UP.get(first.kind))
        yield Line(number, indent, cells, (), run, depth, opens, carries_on)


def _cells(line: Sequence[_Word], stops: tuple[str, ...] | None) -> tuple[str, ...]:
    if line[0].kind == "ROW":
        return (*(f"| {cell.strip()}" for cell in line[0].text[1:-1].split("|")), "|")
    cells = [[line[0].text]]
    for at, word in enumerate(line[1:], 1):
        if stops is not None and (at == 2 or word.kind in stops):
            cells.append([word.text])
        else:
            cells[-1].append(word.text if _joins(line, at) else f" {word.text}")
    return tuple("".join(cell) for cell in cells)


def _joins(line: Sequence[_Word], at: int) -> bool:
    """Tell whether a word follows the one before it with no space."""
    before, word = line[at - 1], line[at]
    return (
        before.text in (*_OPENING, ".")
        or word.text in (*_CLOSING, ".", ",", ":")
        or (before.kind == "NAME" and word.text in ("(", "["))
        or _is_dash(before)
        or (before.kind == "TIME" and _is_dash(word))
        or _parts_an_option(line, at)
        or _parts_an_option(line, at - 1)
    )


def _is_dash(word: _Word) -> bool:
    """Tell a sign, or the dash between two times, from a subtraction, which the tree keeps."""
    return word.text == "-" and not word.kept


def _parts_an_option(line: Sequence[_Word], at: int) -> bool:
    """`Early/ICU` parses as a division, so only its author's spacing tells it from one."""
    if line[at].text != "/" or not 0 < at < len(line) - 1:
        return False
    before, slash, after = line[at - 1 : at + 2]
    return (
        slash.touches
        and after.touches
        and (before.kind in ("NAME", "STRING") or before.text in _CLOSING)
        and (after.kind in ("NAME", "STRING") or after.text in _OPENING)
    )
