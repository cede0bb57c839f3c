"""Writing the layout on show to a file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...contract.result import Result
from ..state.result_studies import presented
from ..state.session import Session
from ..widgets import messages
from .files import ask_for_target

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
    name = f"{session.model.stem}_{'loggers' if outcome.nodes else 'groups'}"
    if not outcome.result or not (path := ask_for_target(session, tr("Export"), name, _FORMATS)):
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
