"""How lines and indentation group a file into declarations and blocks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lark import Token
from lark.lark import PostLex

from wardplan.dsl.diagnostics import InputError, Span, error

_AT_MARGIN = re.compile(r"^[^\s#)\]}]", re.MULTILINE)
_STEP = re.compile(r"^(?!else\b)[^\s#)\]}]", re.MULTILINE)
_QUOTED_OR_COMMENT = re.compile(r'("[^"\n]*"|[“„][^“”\n]*[”“])|#[^\n]*')
_BRACKETS = {"LPAR": 1, "LSQB": 1, "LBRACE": 1, "RPAR": -1, "RSQB": -1, "RBRACE": -1}


@dataclass(frozen=True)
class Passage:
    """One declaration's text, and where in its file it starts. `margin` columns are cut off."""

    file: str
    line: int
    text: str
    margin: int = 0

    def span(self, start: int, end: int | None = None) -> Span:
        """Give the span of some characters or, with no end, of their whole line."""
        opening = self.text.rfind("\n", 0, start) + 1
        # The cap keeps a very long line from being copied once for each of its words.
        line = self.text[opening : opening + 400].partition("\n")[0]
        text = line if end is None else self.text[start:end]
        if "#" in text:
            text = _QUOTED_OR_COMMENT.sub(lambda found: found[1] or "", text)
        number = self.line + self.text.count("\n", 0, start)
        return Span(self.file, number, self.margin + start - opening + 1, text.strip())


def passages(text: str, file: str) -> Iterator[Passage]:
    """Cut a file at each line that starts at the margin, so that one mistake hides no other."""
    return _cut(Passage(file, 1, text), _AT_MARGIN)


def indented(passage: Passage) -> Iterator[Passage]:
    """Cut what is indented under a heading into passages, each moved to the margin."""
    lines, margin = [], 0
    for number, line in enumerate(passage.text.split("\n")[1:], passage.line + 1):
        words = line.lstrip(" \t")
        indent = len(line[: len(line) - len(words)].expandtabs(4))
        if words.strip() and words[0] not in "#)]}":
            margin = margin or indent
            if indent < margin:
                raise misaligned(Span(passage.file, number, indent + 1, words))
        lines.append(" " * (indent - margin) + words)
    return _cut(Passage(passage.file, passage.line + 1, "\n".join(lines), margin), _STEP)


def misaligned(span: Span) -> InputError:
    """Make the error for a line that belongs to no block."""
    remedy = "line it up with the block that it belongs to; a tab counts as 4 spaces"
    return error("this line's indentation matches no line above it", span, help=remedy)


def _cut(whole: Passage, opening: re.Pattern[str]) -> Iterator[Passage]:
    text, line = whole.text, whole.line
    starts = [0, *(found.start() for found in opening.finditer(text))]
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        piece = text[start:end]
        if any(each.strip() and not each.lstrip().startswith("#") for each in piece.split("\n")):
            yield Passage(whole.file, line, piece + "\n", whole.margin)
        line += piece.count("\n")


class MisalignedError(Exception):
    """A line's indentation matches no block around it."""

    def __init__(self, position: int) -> None:
        self.position = position


class Layout(PostLex):
    """Opens a block after a colon or a rule's heading. Other deeper lines carry on the last."""

    always_accept = ("_NEWLINE",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        """Drop the line ends that carry no meaning, and add _INDENT and _DEDENT."""
        indents, depth, previous, heading = [0], 0, "", False
        for token in stream:
            if token.type != "_NEWLINE":
                heading |= not previous and token.type in ("HARD", "SOFT")
                depth += _BRACKETS.get(token.type, 0)
                previous = token.type
                yield token
                continue
            indent = len(token.rpartition("\n")[2].expandtabs(4))
            opens = previous == "COLON" or (heading and previous != "COMMA")
            if depth > 0 or not previous or (indent > indents[-1] and not opens):
                continue
            heading = False
            yield token
            if indent > indents[-1]:
                indents.append(indent)
                yield Token.new_borrow_pos("_INDENT", "", token)
            while indent < indents[-1]:
                indents.pop()
                yield Token.new_borrow_pos("_DEDENT", "", token)
            if indent != indents[-1]:
                raise MisalignedError(token.end_pos or 0)
