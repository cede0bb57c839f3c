"""Each attempt to install has a folder of its own, and counts only once it is recorded.

So one that is cut short harms nothing, and the next removes what it left.
"""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...contract.errors import WorkerError
from ...contract.files import check_writable
from ...contract.language import tr
from .packages import installed_python, private_folder

NEEDED_MB = 800  # while the wheels and all that they hold lie side by side


@contextmanager
def new_attempt() -> Iterator[Path]:
    root = private_folder()
    root.mkdir(parents=True, exist_ok=True)
    with _alone_in(root):
        try:
            _remove_unused()
            if (free := shutil.disk_usage(root).free / 1e6) < NEEDED_MB:
                problem = tr("The install needs {needed} MB in {folder}; {free:.0f} MB is free.")
                raise WorkerError(problem.format(needed=NEEDED_MB, folder=root, free=free))
            (folder := root / os.urandom(3).hex()).mkdir()
            yield folder
        finally:
            _remove_unused()


@contextmanager
def _alone_in(root: Path) -> Iterator[None]:
    """SQLite's lock works on every system, and ends with the process that holds it."""
    check_writable(lock := root / "lock.sqlite")
    with closing(sqlite3.connect(lock, timeout=0)) as database:
        try:
            database.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            problem = tr("Another QGIS window is installing the packages. Wait for it.")
            raise WorkerError(problem, str(error)) from error
        yield


def _remove_unused() -> None:
    in_use = Path(python.packages).parent if (python := installed_python()) else None
    for folder in private_folder().iterdir():
        if folder.is_dir() and folder != in_use:
            shutil.rmtree(folder, ignore_errors=True)
