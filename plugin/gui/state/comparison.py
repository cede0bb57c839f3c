"""The third step's state: the model against the readings, as checked or as calibrated."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ...contract.result import Result
from ...contract.settings.pack import PACK_NAME
from ...contract.study import OUTPUTS
from .result_studies import what_changed

if TYPE_CHECKING:
    from .session import Session

CHECK, CALIBRATE = "check", "calibrate"
_TABLES = (".csv", ".xlsx")


def comparison_of(session: Session) -> Result | None:
    """A calibration, which holds the check's curves too, stands in front of the check."""
    return session.findings.get(CALIBRATE) or session.findings.get(CHECK)


def compare(session: Session, command: str) -> None:
    """Until it succeeds, the last result is kept."""

    def done(result: Result) -> None:
        if command == CHECK:
            session.keep_findings(CALIBRATE, None)
        session.keep_findings(command, result)

    session.run_command(command, done, **_overrides(session))


def _overrides(session: Session) -> dict[str, object]:
    """With an assignment, even an empty one, files that have no site are listed, not refused."""
    return {"assign": session.get("assign") or {}, "preset": None, **dict.fromkeys(OUTPUTS)}


def is_fitted_model_open(session: Session, result: Result) -> bool:
    fitted = result.figures.get("findings", {}).get("fitted_fingerprint")
    return fitted == session.drawing.fingerprint != result.model_fingerprint


def outdated(session: Session) -> str:
    """Why the comparison on show no longer holds, or nothing."""
    if (result := comparison_of(session)) is None:
        return ""
    is_same = result.model_fingerprint == session.drawing.fingerprint
    now = session.study(result.study.command, **_overrides(session))
    return what_changed(result.study, now, is_same or is_fitted_model_open(session, result))


def sensors_beside(readings: Path) -> Path | None:
    """The one table of sensors, or field pack, that lies with the readings."""
    for folder in (readings, readings.parent) if readings.is_dir() else (readings.parent,):
        tables = [path for path in folder.iterdir() if path.suffix.lower() in _TABLES]
        named = [path for path in tables if path.stem.lower().endswith(("sensors", PACK_NAME))]
        if found := [path for path in named if path != readings]:
            return found[0] if len(found) == 1 else None
    return None
