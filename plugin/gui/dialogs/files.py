"""File dialogs, which start in the model's folder and then remember the last one."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from ...contract.language import tr, translatable
from ..state.session import Session
from ..widgets.messages import tooltip

MODEL_FORMATS = {".inp": translatable("EPANET model")}


def start_folder(session: Session, writing: bool = False) -> Path:
    """The example lies inside the plugin, where an upgrade would delete what was written."""
    folder = session.last_folder or session.model.parent
    if not folder.is_dir() or (writing and session.is_example and folder == session.model.parent):
        return Path(QgsProject.instance().homePath() or Path.home())
    return folder


def file_kinds(title: str, *suffixes: str) -> str:
    """A dialog's filter, such as 'Tables (*.csv *.xlsx)', and then all files."""
    return f"{title} ({' '.join(f'*.{each}' for each in suffixes)});;{tr('All files')} (*)"


def table_kinds() -> str:
    return file_kinds(tr("Tables and layers"), "csv", "txt", "xlsx", "shp", "gpkg", "geojson")


def ask_to_open(session: Session, title: str, kinds: str) -> Path | None:
    start = str(start_folder(session))
    return _noted(session, QFileDialog.getOpenFileName(_window(session), title, start, kinds)[0])


def ask_for_target(
    session: Session, title: str, name: str, formats: Mapping[str, str]
) -> Path | None:
    """A file to write, with one of the suffixes of `formats`, whose values are their titles."""
    kinds = {f"{tr(about)} (*{suffix})": suffix for suffix, about in formats.items()}
    start = str(start_folder(session, writing=True) / name)
    chosen, kind = QFileDialog.getSaveFileName(_window(session), title, start, ";;".join(kinds))
    if (path := _noted(session, chosen)) is None or path.suffix.lower() in formats:
        return path
    path = path.with_name(path.name + kinds.get(kind, next(iter(formats))))
    if path.exists():  # the dialog could not ask, as it did not know the suffix
        question = tooltip(tr("{file} exists already. Replace it?").format(file=path.name))
        answer = QMessageBox.question(_window(session), title, question)
        return path if answer == QMessageBox.StandardButton.Yes else None
    return path


def ask_for_folder(session: Session, title: str, writing: bool = False) -> Path | None:
    start = str(start_folder(session, writing))
    if chosen := QFileDialog.getExistingDirectory(_window(session), title, start):
        session.last_folder = Path(chosen)
    return Path(chosen) if chosen else None


def _noted(session: Session, chosen: str) -> Path | None:
    if chosen:
        session.last_folder = Path(chosen).parent
    return Path(chosen) if chosen else None


def _window(session: Session) -> QWidget:
    return QApplication.activeModalWidget() or session.iface.mainWindow()
