"""How kernels are compiled, and where they are kept."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, over which threads would contend.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_INNER: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


def inner(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return cast(_Function, numba.njit(**_INNER)(function))


def inline(function: _Function) -> _Function:
    """Compile a small function into each kernel that calls it."""
    return cast(_Function, numba.njit(forceinline=True, **_INNER)(function))


def vectorised(function: _Function) -> _Function:
    """Compile a loop over finite costs into each kernel that calls it, several costs at a time."""
    return cast(_Function, numba.njit(forceinline=True, fastmath=True, **_INNER)(function))


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk if there is anywhere to."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    config: Any = numba.config
    chosen = config.CACHE_DIR
    config.CACHE_DIR = str(Path(chosen or platformdirs.user_cache_dir("wardplan")) / _EDITION)
    with suppress(RuntimeError):
        compiled.enable_caching()
    config.CACHE_DIR = chosen
    return cast(_Function, compiled)


def _edition() -> str:
    """Numba notices a change in a kernel's own file, but not in the functions that it calls."""
    folder = Path(__file__).parent
    files = [*sorted(folder.glob("*.py")), folder.parent / "operations.py"]
    return "kernels-" + hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]


_EDITION = _edition()
