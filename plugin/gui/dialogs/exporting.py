"""Writing the layout on show to a file."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...contract.language import tr, translatable
from ...contract.result import Result
from ..state.result_studies import presented
from ..state.session import Session
from .files import ask_for_target
from .writing import tell_written, write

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
        _write(session, result, outcome.kept.count, path)


def _write(session: Session, result: Result, count: int | None, path: Path) -> None:
    shown = replace(result, study=presented(session, result.study))
    write(session, shown, path, partial(tell_written, session, path, located=True), count)
