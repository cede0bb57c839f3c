"""File dialogs, which start in the model's folder and then remember the last one."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QWidget

from ...contract.language import tr
from ..state.session import Session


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


def ask_to_save(session: Session, title: str, name: str, kinds: str) -> tuple[Path | None, str]:
    """The file, and the kind that was chosen."""
    start = str(start_folder(session, writing=True) / name)
    chosen, kind = QFileDialog.getSaveFileName(_window(session), title, start, kinds)
    return _noted(session, chosen), kind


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
