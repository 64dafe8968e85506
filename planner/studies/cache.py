"""Finished runs on disk: one JSON file each, named by a digest of all that went into it."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import json
import os
import re
import time
from pathlib import Path, PurePath

import platformdirs
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from wardplan.files import write_folder
from wardplan.studies.editions import edition

_FORMAT = 1
_SECONDS_KEPT = 30 * 24 * 3600
_OWN_FILE = re.compile(r"[0-9a-f]{64}\.json|\.wardplan-[0-9a-f]+\.tmp")


def key_of(*inputs: object) -> str:
    """Give the digest of some data, and of the edition that works on it."""
    text = json.dumps([_FORMAT, edition(), inputs], default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()


def _plain(value: object) -> object:
    if isinstance(value, PurePath):
        raise TypeError("a job cannot name a file, which may change or be elsewhere; use a Bundle")
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, set | frozenset):
        return sorted(map(key_of, value))
    if isinstance(value, BaseModel):
        return [type(value).__qualname__, dict(value)]
    if dataclasses.is_dataclass(value):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return [type(value).__qualname__, fields]
    return to_jsonable_python(value)


def default_folder() -> Path:
    """Give the user's own place for finished runs."""
    return platformdirs.user_cache_path("wardplan") / "runs"


class Cache:
    """A folder of finished runs. The default one forgets those that go unused for 30 days."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or default_folder()
        with contextlib.suppress(OSError, ValueError):  # `write` reports these.
            self.folder.mkdir(0o700, parents=True, exist_ok=True)  # Rosters name people.
        if folder is None:
            self._forget_unused()

    def read(self, key: str) -> object | None:
        """Give a run's result, or None if it is missing, damaged or of another format."""
        file = self.folder / f"{key}.json"
        try:
            saved = json.loads(file.read_bytes())
            found = saved["result"] if (saved["format"], saved["key"]) == (_FORMAT, key) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None
        with contextlib.suppress(OSError):
            os.utime(file)
        return found

    def write(self, key: str, result: object) -> None:
        """Save a result whole or not at all."""
        text = json.dumps({"format": _FORMAT, "key": key, "result": result})
        write_folder(self.folder, {f"{key}.json": text})

    def _forget_unused(self) -> None:
        with contextlib.suppress(OSError):
            for file in self.folder.iterdir():
                old = file.stat().st_mtime < time.time() - _SECONDS_KEPT
                if old and _OWN_FILE.fullmatch(file.name):
                    file.unlink()
