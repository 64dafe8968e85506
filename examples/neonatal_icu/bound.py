"""Print a cost that no legal roster of main.rules can beat: `python bound.py`.

In bound.rules each row's cost is its own, so what each can gain on a stored roster adds up.
"""

from fractions import Fraction
from pathlib import Path

import numpy as np

import wardplan
from wardplan.backends import cpsat
from wardplan.backends.interface import Search
from wardplan.compiler.evaluator import evaluate
from wardplan.roster import cells_of

FOLDER = Path(__file__).parent


def bound() -> Fraction:
    """Solve each row alone, and trust only what CP-SAT proves."""
    model = wardplan.load(FOLDER / "bound.rules")
    cells = cells_of(FOLDER / "rosters/main.csv", model.grid)
    total = stored = evaluate(model, cells).cost
    solver = cpsat.Neighbourhoods(model)
    for row in range(len(cells)):
        allowed = cells[:, :, None] == np.arange(len(model.grid.options))
        allowed[row] = True
        (least,) = solver.solve(Search(workers=1, start=cells, work_limit=5), allowed).bounds
        assert least is not None
        total += least - stored
    return total


if __name__ == "__main__":
    print(float(bound()))
