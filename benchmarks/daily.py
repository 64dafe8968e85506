"""Plan admission instances day by day, each morning seeing only the patients registered so far.

    python benchmarks/daily.py --only dept2_short --time-limit 3

The first morning is a `solve`, and each later one a `replan` of the plan before it, with the past
frozen. The referee scores the last plan. A morning's limit includes reading and compiling, but not
starting Python and loading the solver. WARDPLAN_BENCHMARKS is as for run.py.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import sys
import tempfile
import time
from pathlib import Path

import cases
from processes import BenchmarkError

import wardplan

WARM_UP = Path(__file__).parents[1] / "examples" / "admissions" / "main.rules"
DAILY_RULES = """\
use "main.rules" with known_by = today

use replanning:
    drop "Fewest changes"
"""


def day_by_day(rules: Path, given: argparse.Namespace) -> wardplan.Solution:
    """Give the plan of the last morning on which anybody registers."""
    daily = rules.with_name("daily.rules")
    daily.write_text(DAILY_RULES, "utf-8")
    with rules.with_name("patients.csv").open(encoding="utf-8", newline="") as file:
        first, *later = sorted({row["registered"] for row in csv.DictReader(file)})
    limit = "work_limit" if given.work_limit else "time_limit"
    options = {name: getattr(given, name) for name in (limit, "seed", "workers")}
    began = time.monotonic()
    model = wardplan.load(rules, parameters={"known_by": first})
    plan = _legal(wardplan.solve(model, since=began, **options), first)
    for today in later:
        mended = wardplan.replan(daily, plan.roster, today=today, alternatives=0, **options)
        plan = _legal(mended, today)
    return plan


def _legal(plan: wardplan.Solution, today: str) -> wardplan.Solution:
    if plan.roster is None or any(rule.hard and rule.violations for rule in plan.rules):
        broken = "".join(f"\n  {breach.text}" for breach in plan.breaches[:5])
        raise BenchmarkError(f"no legal plan was found on {today}{broken}")
    print(f"  {today}: {len(plan.roster)} patients, cost {plan.cost}", file=sys.stderr)
    return plan


def _gap(case: cases.Case, best: float, given: argparse.Namespace) -> float:
    """Print an instance's row of the table, and give how far it is above the best known."""
    with tempfile.TemporaryDirectory(prefix="wardplan-daily-") as folder:
        rules, referee = case.prepare(Path(folder))
        began = time.monotonic()
        plan, path = day_by_day(rules, given), Path(folder, "plan.csv")
        seconds = time.monotonic() - began
        plan.roster.save(path)
        referee.confirm(path, plan.cost)
    gap = float(plan.cost) / best - 1
    print(f"| {case.name} | {best:.0f} | {plan.cost} | {gap:.1%} | {seconds:.0f} |", flush=True)
    return gap


def main() -> None:
    """Run the instances asked for, and print their table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--only", default="dept2_short", metavar="TEXT", help="instances with this in their name")
    add("--time-limit", type=float, default=3, metavar="SECONDS", help="each morning's; default: 3")
    add("--work-limit", type=float, metavar="UNITS", help="in its place, so that runs repeat")
    add("--seed", type=int, default=1, metavar="N", help="default: 1")
    add("--workers", type=int, default=2, metavar="N", help="default: 2")
    given = parser.parse_args()
    try:
        best = cases.best_known("dpas")
        if not (names := [name for name in best if given.only in name]):
            raise BenchmarkError(f"no instance has `{given.only}` in its name")
        wardplan.solve(WARM_UP, backend="repair", work_limit=0.05, workers=1)
        print("| Instance | Best known | Cost | Above | Seconds |\n|---|---|---|---|---|")
        gaps = [_gap(case, best[case.name], given) for case in cases.dpas(names)]
        print(f"| Mean | | | {statistics.mean(gaps):.1%} | |")
    except (BenchmarkError, wardplan.InputError, OSError) as failure:
        sys.exit(f"error: {failure}")


if __name__ == "__main__":
    main()
