"""Keeps slow hydraulics from one process to the next. Any fault just means computing again."""

from __future__ import annotations

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar
from zipfile import BadZipFile

import numpy as np
from platformdirs import user_cache_path

from ...contract.language import language

T = TypeVar("T")
_DISK_BYTES = 2**30
_WORTH_KEEPING_S = 0.1
_SUFFIX = ".loggerplan-cache"
_CORE = __name__.removesuffix("support.disk_cache")


class DiskCache:
    """Drops what was used longest ago.

    A value is an array, a number, a text or None, or a list, tuple, dict or core dataclass
    of those. It is stored as plain arrays, so reading it runs nothing.
    """

    def __init__(
        self, folder: Path, limit_bytes: int = _DISK_BYTES, worth_s: float = _WORTH_KEEPING_S
    ) -> None:
        self.folder, self._limit, self._worth_s = folder, limit_bytes, worth_s

    def get(self, name: str, compute: Callable[[], T]) -> T:
        path = self.folder / f"{_code_version()}-{language()}-{name}{_SUFFIX}"
        # The archive's checksums show a write that was cut short.
        with suppress(OSError, EOFError, BadZipFile, LookupError, ValueError):
            with path.open("rb") as file:
                outline, *arrays = np.load(file).values()
            path.touch()
            return _rebuilt(json.loads(outline.tobytes()), arrays)
        start = time.perf_counter()
        value = compute()
        if time.perf_counter() - start >= self._worth_s:
            with suppress(OSError):
                self._store(path, value)
        return value

    def _store(self, path: Path, value: Any) -> None:
        arrays: dict[int, tuple[int, Any]] = {}
        outline = np.frombuffer(json.dumps(_outline(value, arrays)).encode(), np.uint8)
        if sum(array.nbytes for _, array in arrays.values()) > self._limit / 2:
            return
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with path.open("wb") as file:
            np.savez(file, outline, *(array for _, array in arrays.values()), allow_pickle=False)
        room = self._limit - path.stat().st_size
        others = [(each.stat(), each) for each in self.folder.glob(f"*{_SUFFIX}") if each != path]
        for status, entry in sorted(others, key=lambda pair: -pair[0].st_mtime_ns):
            if (room := room - status.st_size) < 0:
                entry.unlink()


def users_disk_cache() -> DiskCache | None:
    """In the folder that LOGGERPLAN_CACHE names, or else the user's. 'off' means none."""
    chosen = os.environ.get("LOGGERPLAN_CACHE") or user_cache_path("loggerplan", appauthor=False)
    return None if chosen == "off" else DiskCache(Path(chosen))


def _outline(value: Any, arrays: dict[int, tuple[int, Any]]) -> Any:
    """`value` as JSON. Each array goes into `arrays` once, and leaves its number there."""
    if isinstance(value, np.ndarray):
        return {"array": arrays.setdefault(id(value), (len(arrays), value))[0]}
    if is_dataclass(value):
        parts = {each.name: _outline(getattr(value, each.name), arrays) for each in fields(value)}
        kind = type(value)
        return {"module": kind.__module__.removeprefix(_CORE), "kind": kind.__name__, "of": parts}
    if isinstance(value, (list, tuple, dict)):
        items = value.items() if isinstance(value, dict) else value
        return {"kind": type(value).__name__, "items": [_outline(item, arrays) for item in items]}
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(outline: Any, arrays: list[Any]) -> Any:
    if not isinstance(outline, dict):
        return outline
    if "array" in outline:
        return arrays[outline["array"]]
    if "items" in outline:
        collect: Any = {"list": list, "tuple": tuple, "dict": dict}[outline["kind"]]
        return collect(_rebuilt(item, arrays) for item in outline["items"])
    kind = vars(sys.modules[_CORE + outline["module"]])[outline["kind"]]
    if not (isinstance(kind, type) and is_dataclass(kind)):
        raise ValueError(outline["kind"])
    return kind(**{name: _rebuilt(part, arrays) for name, part in outline["of"].items()})


@cache
def _code_version() -> str:
    """Changes with our code or the packages under it, so that no stale result is ever read."""
    under = sys.version, os.environ.get("LOGGERPLAN_EPANET")
    hashed, core = hashlib.sha256(repr(under).encode()), Path(__file__).parents[1]
    for source in sorted(core.rglob("*.py")):
        hashed.update(source.read_bytes())
    for spec in map(find_spec, ("epyt", "numpy", "scipy")):
        if spec and spec.origin:
            hashed.update(str(Path(spec.origin).stat().st_mtime_ns).encode())
    return hashed.hexdigest()[:10]
