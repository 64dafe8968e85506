"""Plan month by month, each the next one's history, and score the quarter that they make.

Usage: python chain.py FILE.rules SECONDS_A_MONTH [NAME=VALUE ...]
"""

import csv
import sys
import tempfile
from pathlib import Path

import wardplan


def main(rules, seconds, *settings):
    parameters = dict(setting.split("=", 1) for setting in settings)
    months = csv.DictReader(Path(__file__).with_name("months.csv").read_text().splitlines())
    quarter, history = {}, ""
    with tempfile.TemporaryDirectory() as folder:
        for month in months:
            dates = {"first_day": month["first"], "last_day": month["last"]}
            model = wardplan.load(
                rules, parameters=parameters | dates | {"last_month": f'"{history}"'}
            )
            solution = wardplan.solve(model, time_limit=float(seconds))
            print(f"{month['name']}: {solution.status}")
            if solution.roster is None:
                sys.exit(1)
            solution.roster.save(history := Path(folder, f"{month['name']}.csv"))
            quarter = {name: quarter.get(name, ()) + row for name, row in solution.roster.items()}
    report = wardplan.check(wardplan.load(rules, parameters=parameters), quarter)
    print(f"The quarter is {'legal' if report.legal else 'not legal'}.")
    for measure in report.measures:
        print(f"{measure.name}: {float(measure.value):g}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[2:] else sys.exit(__doc__)
