"""Writing the layout on show to a file."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from qgis.PyQt.QtWidgets import QMessageBox

from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...contract.result import Result
from ..state.result_studies import presented
from ..state.session import Session
from ..widgets import messages
from .files import ask_to_save

_FORMATS = {
    ".shp": translatable("Shapefile"),
    ".gpkg": translatable("GeoPackage"),
    ".geojson": translatable("GeoJSON"),
    ".csv": translatable("CSV table"),
    ".xlsx": translatable("Spreadsheet"),
    ".gpx": translatable("GPX for a GPS"),
    ".kml": translatable("KML for Google Earth"),
    ".png": translatable("Picture of the map"),
}


def export_layout(session: Session) -> None:
    outcome = session.outcome
    if outcome.result is None or (path := _ask_path(session)) is None:
        return
    result, nodes = outcome.result, outcome.nodes
    if outcome.is_own:
        outcome.with_score(nodes, lambda score: _write(session, score, len(nodes), path))
    else:
        count = outcome.kept.count
        session.when_installed(lambda: _write(session, result, count, path))


def _write(session: Session, result: Result, count: int | None, path: Path) -> None:
    def written(files: list[Path]) -> None:
        """A shapefile's flow tests and flow meters are in files of their own."""
        names = some_of([file.name for file in files if file.suffix == path.suffix])
        text = tr("Wrote {files} in {folder}")
        if not session.crs.isValid():
            text = tr("Wrote {files} in {folder}, with no CRS.")
        text = text.format(files=names, folder=path.parent)
        session.tell(text, messages.SUCCESS)

    study = presented(session, result.study)
    shown = replace(result, study=study, units=session.units)
    session.worker.export(shown, path, count, written, session.fail)


def _ask_path(session: Session) -> Path | None:
    window, what = session.iface.mainWindow(), "loggers" if session.outcome.nodes else "groups"
    kinds = ";;".join(f"{tr(title)} (*{suffix})" for suffix, title in _FORMATS.items())
    path, kind = ask_to_save(session, tr("Export"), f"{session.model.stem}_{what}", kinds)
    if path is None:
        return None
    if path.suffix.lower() not in _FORMATS:
        suffix = re.search(r"\*(\.\w+)", kind)
        path = Path(str(path) + (suffix[1] if suffix else ".shp"))
        question = tr("{} exists already. Replace it?").format(path.name)
        yes = QMessageBox.StandardButton.Yes
        if (
            path.exists()
            and QMessageBox.question(window, tr("Export"), messages.tooltip(question)) != yes
        ):
            return None
    return path
