"""`use "Another test"`: a test starts from the ward that an earlier one has set up."""

from __future__ import annotations

from collections.abc import Sequence

from wardplan.dsl import syntax
from wardplan.dsl.diagnostics import error, suggest

_OF_THE_WARD = syntax.Amendment | syntax.GivenTable | syntax.GivenRow | syntax.Set


def layers(check: syntax.Check, others: Sequence[syntax.Check]) -> list[list[syntax.Step]]:
    """Give the lines that a test borrows from others of its file, and last of all its own.

    Each layer amends those before it. What a test gives of the roster, or expects, is not lent.
    """
    waiting = [check]
    by_line: dict[int, list[syntax.Step]] = {}
    while waiting:
        if (borrower := waiting.pop()).span.line in by_line:
            continue
        layer = by_line[borrower.span.line] = []
        for step in borrower.steps:
            if lender := _lender(step, borrower, others):
                waiting.append(lender)
            elif borrower is check or isinstance(step, _OF_THE_WARD):
                layer.append(step)
    return [by_line[line] for line in sorted(by_line)]


def _lender(
    step: syntax.Step, borrower: syntax.Check, others: Sequence[syntax.Check]
) -> syntax.Check | None:
    """Find the test that a line names. Only one above can lend, so none can borrow from itself."""
    if not isinstance(step, syntax.Use) or not step.target.quoted:
        return None
    name = step.target.text
    above = {each.name: each for each in others if each.span.line < borrower.span.line}
    if name not in above:
        if any(each.name == name for each in others):
            raise error("a test can use only one above it", step.span, help="change their order")
        if not name.endswith(".rules") and (near := suggest(name, above)):
            raise error(f'there is no test "{name}"', step.span, help=near)
        return None
    if step.settings or step.adjustments:
        remedy = "change a parameter on a line of its own, with `set`"
        raise error("a test is used as it stands", step.span, help=remedy)
    if above[name].mistakes:
        raise error(f'"{name}" has a mistake', step.span, above[name].span, help="mend that first")
    return above[name]
