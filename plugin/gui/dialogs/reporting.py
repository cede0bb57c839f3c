"""Writing a check or a calibration: its report, and the fitted model."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from ...contract.errors import LoggerPlanError
from ...contract.files import refuse_overwriting
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...gis.report_pdf import print_report
from ..state.comparison import CALIBRATE, comparison_of
from ..state.session import Session
from .files import MODEL_FORMATS, ask_for_target
from .writing import tell_written, write

_REPORTS = {
    ".pdf": translatable("Report"),
    ".html": translatable("Report for a browser"),
    ".xlsx": translatable("Spreadsheet"),
    ".dat": translatable("EPANET calibration file"),
}
_CHANGES = dict.fromkeys((".gpkg", ".shp"), translatable("Layer of changes"))


def save_report(session: Session) -> None:
    if (result := comparison_of(session)) is None:
        return
    formats = _REPORTS | (_CHANGES if result.study.command == CALIBRATE else {})
    name = f"{Path(result.study.model).stem}_{result.study.command}"
    if path := ask_for_target(session, tr("Report"), name, formats):
        (_print if path.suffix.lower() == ".pdf" else _write)(session, result, path)


def save_fitted_model(session: Session, saved: Callable[[Result, Path], None]) -> None:
    result, name = comparison_of(session), f"{session.model.stem}_fitted"
    if result and (
        path := ask_for_target(session, tr("Save the fitted model"), name, MODEL_FORMATS)
    ):
        _write(session, result, path, lambda: saved(result, path))


def _write(
    session: Session, result: Result, path: Path, then: Callable[[], None] = lambda: None
) -> None:
    def written(files: list[Path]) -> None:
        tell_written(session, path, files, located=path.suffix.lower() in _CHANGES)
        then()

    write(session, result, path, written)


def _print(session: Session, result: Result, path: Path) -> None:
    folder = TemporaryDirectory(prefix="loggerplan-")  # it also goes if the request is cancelled

    def written(files: list[Path]) -> None:
        try:
            refuse_overwriting([path], result.study.input_paths())
            print_report(files[0].read_text("utf-8"), path)
        except LoggerPlanError as error:
            session.fail(error)
        else:
            tell_written(session, path, [path])
        finally:
            folder.cleanup()

    write(session, result, Path(folder.name, "report.html"), written)
