"""Remembers hydraulics by the content of the model and the settings, within a bounded size."""

from __future__ import annotations

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any, TypeVar

import numpy as np

from .disk_cache import DiskCache

T = TypeVar("T")
_MEMORY_BYTES = 600 * 2**20


class Cache:
    """Drops what was used longest ago. Callers must not change what they get from it."""

    def __init__(self, disk: DiskCache | None = None, limit_bytes: int = _MEMORY_BYTES) -> None:
        self._limit, self._disk = limit_bytes, disk
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()

    def get(self, key: tuple[Any, ...], compute: Callable[[], T], lasting: bool = False) -> T:
        """`key` holds texts, numbers, arrays, and lists or dataclasses of those.

        A `lasting` value is kept on disk too, for later processes. See `DiskCache`.
        """
        name = digest(key)
        if name in self._entries:
            self._entries.move_to_end(name)
            return self._entries[name][0]
        value = self._disk.get(name, compute) if lasting and self._disk else compute()
        self._entries[name] = value, _bytes_in(value)
        while len(self._entries) > 1 and self.size_bytes > self._limit:
            self._entries.popitem(last=False)
        return value

    @property
    def size_bytes(self) -> int:
        return sum(size for _, size in self._entries.values())


def digest(key: Any) -> str:
    hashed = hashlib.sha256()
    for leaf in _leaves(key):
        is_array = isinstance(leaf, np.ndarray)
        hashed.update(repr((leaf.dtype.str, leaf.shape) if is_array else leaf).encode())
        if is_array:
            hashed.update(leaf.tobytes())
    return hashed.hexdigest()[:40]


def _leaves(value: Any) -> list[Any]:
    if is_dataclass(value):
        value = list(vars(value).values())
    elif isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, (list, tuple)):
        return [len(value), *(leaf for item in value for leaf in _leaves(item))]
    return [value]


def _bytes_in(value: Any) -> int:
    distinct = {id(leaf): leaf for leaf in _leaves(value)}.values()
    return sum(getattr(leaf, "nbytes", 64) for leaf in distinct)
