"""Saving a simulation's report."""

from __future__ import annotations

from wardplan.roster import PathLike
from wardplan.simulating.results import Simulation
from wardplan.simulating.summaries import runs_csv
from wardplan.studies.outputs import save_reports


def save_simulation(simulation: Simulation, *paths: PathLike) -> None:
    """Write a page to each `.html` path, and every run's figures to each `.csv` path."""

    def page() -> str:
        from wardplan.simulating.plotting import simulation_page

        return simulation_page(simulation)

    save_reports(paths, lambda: runs_csv(simulation), page)
