"""Having the worker write a result, and telling the user what it wrote."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.result import Result
from ..state.session import Session
from ..widgets import messages


def write(
    session: Session,
    result: Result,
    path: Path,
    written: Callable[[list[Path]], None],
    count: int | None = None,
) -> None:
    study = result.study.changed(crs=session.get("crs"))
    shown = replace(result, study=study, units=session.units)
    session.when_installed(lambda: session.worker.export(shown, path, count, written, session.fail))


def tell_written(session: Session, path: Path, files: list[Path], located: bool = False) -> None:
    """A shapefile's flow tests and flow meters are in files of their own."""
    names = some_of([file.name for file in files if file.suffix == path.suffix])
    text = tr("Wrote {files} in {folder}")
    if located and not session.crs.isValid():
        text = tr("Wrote {files} in {folder}, with no CRS.")
    session.tell(text.format(files=names, folder=path.parent), messages.SUCCESS)
