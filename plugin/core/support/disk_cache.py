"""Keeps slow hydraulics from one process to the next. Any fault just means computing again."""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
_DISK_BYTES = 2**30
_WORTH_KEEPING_S = 0.1
_SUFFIX = ".loggerplan-cache"


class DiskCache:
    """Drops what was used longest ago. Only its owner may write to the folder."""

    def __init__(
        self, folder: Path, limit_bytes: int = _DISK_BYTES, worth_s: float = _WORTH_KEEPING_S
    ) -> None:
        self._folder, self._limit, self._worth_s = folder, limit_bytes, worth_s

    def has(self, name: str) -> bool:
        with suppress(OSError):
            return self._path(name).exists()
        return False

    def get(self, name: str, compute: Callable[[], T]) -> T:
        path = self._path(name)
        with suppress(OSError):
            if self._is_private():
                stored = memoryview(path.read_bytes())
                if stored[:20] == hashlib.sha1(stored[20:]).digest():
                    path.touch()
                    return pickle.loads(stored[20:])
        start = time.perf_counter()
        value = compute()
        if time.perf_counter() - start >= self._worth_s:
            with suppress(OSError):
                self._store(path, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        return value

    def _path(self, name: str) -> Path:
        return self._folder / f"{_code_version()}-{name}{_SUFFIX}"

    def _is_private(self) -> bool:
        """Loading a pickle runs it, so no one else may have been able to put one here."""
        if sys.platform == "win32":
            return self._folder.resolve().is_relative_to(Path.home().resolve())
        status = self._folder.stat()
        return status.st_uid == os.getuid() and not status.st_mode & 0o022

    def _store(self, path: Path, content: bytes) -> None:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if len(content) > self._limit / 2 or not self._is_private():
            return
        room = self._limit - len(content)
        entries = [(entry.stat(), entry) for entry in self._folder.glob(f"*{_SUFFIX}")]
        for status, entry in sorted(entries, key=lambda pair: -pair[0].st_mtime_ns):
            if (room := room - status.st_size) < 0:
                entry.unlink()
        # The checksum makes a write that is cut short harmless.
        with path.open("wb") as file:
            file.writelines([hashlib.sha1(content).digest(), content])


def users_disk_cache() -> DiskCache | None:
    """In the folder that LOGGERPLAN_CACHE names, or else the user's. 'off' means none."""
    chosen = os.environ.get("LOGGERPLAN_CACHE")
    if chosen:
        return None if chosen == "off" else DiskCache(Path(chosen))
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    try:
        base = Path(os.environ.get("XDG_CACHE_HOME") or usual).expanduser()
    except RuntimeError:  # no home folder
        return None
    return DiskCache(base / "loggerplan")


@cache
def _code_version() -> str:
    """Changes with our code or the packages under it, so that no stale result is ever read."""
    under = sys.version, os.environ.get("LOGGERPLAN_EPANET")
    hashed, core = hashlib.sha1(repr(under).encode()), Path(__file__).parents[1]
    for source in sorted(core.rglob("*.py")):
        hashed.update(source.read_bytes())
    for spec in map(find_spec, ("epyt", "numpy", "scipy")):
        if spec and spec.origin:
            hashed.update(str(Path(spec.origin).stat().st_mtime_ns).encode())
    return hashed.hexdigest()[:10]
