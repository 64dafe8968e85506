"""Public benchmark files to tables. Their rules are in the library, under `rules/benchmarks`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from wardplan.importers import dpas, inrc2, nrp, pas

FORMATS: dict[str, Callable[[Sequence[Path]], dict[str, str]]] = {
    "nrp": nrp.convert,
    "inrc2": inrc2.convert,
    "pas": pas.convert,
    "dpas": dpas.convert,
}
"""For each format, what turns an instance's files into the text of each file to write."""
