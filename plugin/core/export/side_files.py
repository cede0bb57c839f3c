"""The files that go beside the one that the user named, for formats that hold one layer.

The user never chose their names, so one is replaced or removed only if we wrote it and nobody has
changed it since. Its last column, a checksum of the others, shows that.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zlib import crc32

from ...contract.errors import InputError
from ...contract.language import tr
from ..tables import read_table
from .points import Points

_STAMP = "stamp"
_PARTS = {".csv": (".csvt",), ".shp": (".shx", ".dbf", ".prj", ".cpg")}


def stamped(points: Points) -> Points:
    stamp = _checksum([[row.get(name) for name in points.columns] for row in points.rows])
    rows = [{name: row.get(name) for name in points.columns} for row in points.rows]
    return replace(points, rows=[row | {_STAMP: stamp} for row in rows])


def require_ours(path: Path) -> None:
    if path.exists() and not _is_ours(path):
        raise InputError(
            tr(
                "{path} is in the way, and LoggerPlan did not write it as it now is. Move "
                "it, or choose another name for the output."
            ).format(path=path)
        )


def remove_if_ours(path: Path) -> None:
    if path.exists() and _is_ours(path):
        for suffix in (path.suffix, *_PARTS.get(path.suffix.lower(), ())):
            with suppress(OSError):
                path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix).unlink()


def _is_ours(path: Path) -> bool:
    try:
        table = read_table(str(path), _STAMP)
    except InputError:
        return False
    return {row[-1] for row in table.rows} == {_checksum([row[:-1] for row in table.rows])}


def _checksum(rows: list[list[Any]]) -> str:
    return f"LoggerPlan {crc32(repr([list(map(_as_read, row)) for row in rows]).encode()):08x}"


def _as_read(cell: Any) -> str:
    """Alike for a value and for what each format makes of it."""
    try:
        return f"{float(cell):.8g}"
    except (TypeError, ValueError):
        return str(cell or "").strip()
