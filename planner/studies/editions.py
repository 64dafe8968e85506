"""Which Wardplan this is, closely enough that two of one edition give the same results."""

from __future__ import annotations

import functools
import hashlib
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("wardplan", "wardplan.dsl", "wardplan.compiler", "wardplan.backends", "wardplan.rules")
_SOURCES = (".lark", ".py", ".rules")
_LIBRARIES = ("ortools", "numba", "numpy")


@functools.cache
def edition() -> str:
    """Name the version, with a digest of the source and the versions of the solvers' libraries."""
    # By name, as the packages are inside one another when installed, and side by side in a clone.
    files = {
        "/".join((*package.split("."), *file.relative_to(folder).parts)): file
        for package in _PACKAGES
        for folder in map(Path, import_module(package).__path__)
        for file in folder.rglob("*")
        if file.suffix in _SOURCES and not file.name.startswith(".")
    }
    digest = hashlib.sha256()
    for name, file in sorted(files.items()):
        digest.update(name.encode() + b"\0" + file.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return f"Wardplan {version('wardplan')} (source {digest.hexdigest()[:16]}), {libraries}"
