"""Changes a GeoPackage that exists, in one transaction.

The file itself is never replaced: QGIS may have it open, with saved edits still in its
write-ahead log, and would go on saving into a file that is gone.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ...contract.errors import OutputError
from ...contract.language import tr

_LOCK_WAIT_S = 5.0
_SQLITE_BUSY, _SQLITE_LOCKED = 5, 6


@contextmanager
def edited_copy(path: Path) -> Iterator[Path]:
    """A copy to change, whose content then takes the place of the original's."""
    with _opened_and_copied(path) as (original, copy, version):
        yield copy
        if original.execute("PRAGMA data_version").fetchone() != version:
            raise sqlite3.OperationalError(tr("another program changed it meanwhile"))
        _fill(original, copy)


@contextmanager
def overwritten(path: Path, new: Path) -> Iterator[None]:
    """Gives `path` the content of `new`, and its own back if the block fails."""
    with _opened_and_copied(path) as (original, earlier, _):
        _fill(original, new)
        try:
            yield
        except BaseException:
            _fill(original, earlier)
            raise


@contextmanager
def _opened_and_copied(path: Path) -> Iterator[tuple[sqlite3.Connection, Path, object]]:
    try:
        with (
            TemporaryDirectory(prefix="loggerplan-") as folder,
            closing(sqlite3.connect(path, _LOCK_WAIT_S)) as original,
        ):
            version = original.execute("PRAGMA data_version").fetchone()
            with closing(sqlite3.connect(copy := Path(folder, "copy.gpkg"))) as target:
                original.backup(target, progress=_give_up_if_locked)
            yield original, copy, version
    except sqlite3.Error as error:
        raise OutputError(
            tr("Cannot write {path}: {error}. It is unchanged.").format(path=path, error=error)
        ) from error


def _fill(database: sqlite3.Connection, source: Path) -> None:
    with closing(sqlite3.connect(source)) as content:
        content.backup(database, progress=_give_up_if_locked)


def _give_up_if_locked(status: int, _remaining: int, _total: int) -> None:
    # Python would try again for ever.
    if status in (_SQLITE_BUSY, _SQLITE_LOCKED):
        raise sqlite3.OperationalError(tr("another program is saving to it"))
