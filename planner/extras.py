"""Libraries that only some commands need, and that are installed on request."""

from __future__ import annotations

from importlib.util import find_spec

from wardplan.dsl.diagnostics import error

_LIBRARIES = {"cluster": "distributed", "learn": "sklearn", "lsp": "pygls", "plots": "matplotlib"}


def require(extra: str, purpose: str) -> None:
    """Say what to install, if an extra is missing."""
    if find_spec(_LIBRARIES[extra]) is None:
        remedy = f'in Wardplan\'s folder, run `pip install ".[{extra}]"`'
        raise error(f"{purpose} needs the extra `{extra}`, which is not installed", help=remedy)
