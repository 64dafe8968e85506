"""Run a set of instances through `wardplan solve`, one at a time, and tabulate the results.

    python benchmarks/run.py nrp --only 1 2 3 --backend auto cpsat --time-limit 60
    python benchmarks/run.py inrc2 --only all
    python benchmarks/run.py dpas --only short --time-limit 120
    python benchmarks/run.py hospital --only 200x13 2000x13
    python benchmarks/run.py report --plot progress.svg

`report` runs nothing, and covers all of the results file. For public sets, WARDPLAN_BENCHMARKS
names a folder with SET/instances and SET/best_known.csv, and ../referee/SET.py from there scores
every roster. Importing an instance is not timed. `--plot` needs the `plots` extra.
"""

from __future__ import annotations

import argparse
import importlib.util
import itertools
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cases
import plot
import processes
import records
import tables
from processes import BenchmarkError
from records import Run, Settings

_SETS = {
    "inrc2": cases.inrc2,
    "pas": cases.pas,
    "dpas": cases.dpas,
    "general_ward": cases.general_ward,
    "hospital": cases.hospitals,
}


def main() -> None:
    """Make the runs asked for, then print their table and draw their plot."""
    given = _arguments()
    try:
        made = None if given.set == "report" else list(_runs(given))
        on_record = records.read(given.results)
        shown, yardstick = made or on_record, records.Yardstick(on_record)
        if not shown:
            raise BenchmarkError(f"{given.results} has no runs")
        print(tables.markdown(shown, yardstick))
        if given.plot:
            plot.draw(shown, yardstick, given.plot)
    except (BenchmarkError, OSError) as failure:
        sys.exit(f"error: {failure}")
    except KeyboardInterrupt:
        sys.exit(f"interrupted; the finished runs are in {given.results}")


def _runs(given: argparse.Namespace) -> Iterator[Run]:
    weights = cases.Weights(given.weights_times, given.cover_weights)
    chosen = cases.nrp(given.only, weights) if given.set == "nrp" else _SETS[given.set](given.only)
    given.results.touch()  # A bad path should not cost a run.
    for case in chosen:
        # The folder is removed only on success, so that a failed run can be looked into.
        folder = Path(tempfile.mkdtemp(prefix="wardplan-benchmark-"))
        try:
            yield from _runs_of(case, folder, given)
        except BenchmarkError as failure:
            raise BenchmarkError(f"{case.name}: {failure}\nIts files are in {folder}") from None
        shutil.rmtree(folder)


def _runs_of(case: cases.Case, folder: Path, given: argparse.Namespace) -> Iterator[Run]:
    rules, referee = case.prepare(folder)
    for backend, seed in itertools.product(given.backend, given.seed):
        settings = Settings(backend, given.time_limit, given.workers)
        roster = folder / f"roster-{backend}-{seed}.csv"
        outcome = processes.solve(rules, roster, settings, seed)
        if referee and outcome.cost is not None:
            referee.confirm(roster, outcome.cost)
        run = Run(case.group, case.name, case.best_known, settings, seed, outcome)
        records.append(given.results, run)
        cost = "no roster" if outcome.cost is None else outcome.cost
        print(f"{case.name} ({settings}, seed {seed}): {cost}", file=sys.stderr)
        yield run


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("set", choices=["nrp", *_SETS, "report"])
    add("--only", nargs="+", default=[], metavar="INSTANCE", help="these instances, or `all`")
    add("--backend", nargs="+", default=["auto"], metavar="NAME", help="default: auto")
    add("--time-limit", type=float, default=60, metavar="SECONDS", help="default: 60")
    add("--seed", type=int, nargs="+", default=[1], metavar="N", help="default: 1")
    add("--workers", type=int, default=2, metavar="N", help="default: 2")
    add("--weights-times", type=int, default=1, metavar="K", help="nrp: multiply every weight")
    add("--cover-weights", type=_pair, metavar="UNDER,OVER", help="nrp: replace the cover weights")
    add(
        "--results",
        type=Path,
        default=Path(__file__).with_name("results.jsonl"),
        metavar="FILE",
        help="where each run is added as it finishes (default: benchmarks/results.jsonl)",
    )
    add("--plot", type=Path, metavar="FILE", help="draw cost against time, as .svg, .png or .pdf")
    given = parser.parse_args()
    if given.set != "nrp" and (given.weights_times != 1 or given.cover_weights):
        parser.error("only the weights of nrp can be changed")
    if given.weights_times < 1:
        parser.error("--weights-times is 1 or more")
    if given.plot and not importlib.util.find_spec("matplotlib"):
        parser.error('--plot needs matplotlib: pip install ".[plots]"')
    return given


def _pair(text: str) -> tuple[int, int]:
    under, _, over = text.partition(",")
    if not (under.isdecimal() and over.isdecimal()):
        raise argparse.ArgumentTypeError(f"`{text}` is not two whole numbers, such as 30,5")
    return int(under), int(over)


if __name__ == "__main__":
    main()
