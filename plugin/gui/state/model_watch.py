"""Following a model that is edited outside QGIS: the marks that still apply are kept."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.settings.declare import Kind
from ...contract.study import SETTINGS
from ...gis.drawing import Drawing
from ..widgets import messages
from .reading import Features, read_model

if TYPE_CHECKING:
    from .session import Session

_TARGETS = {
    Kind.NODES: "nodes",
    Kind.NODE_TABLE: "nodes",
    Kind.LINKS: "links",
    Kind.LINK_TABLE: "links",
}


def target_of(name: str) -> str | None:
    """'nodes' or 'links', for a setting that holds ids."""
    return "links" if name == "split" else _TARGETS.get(SETTINGS[name].kind)


class ModelWatch:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._seen: tuple[int, int] | None = None
        self.lost: dict[str, list[str]] = {}  # by setting, the marks that the model no longer has

    def note_read(self) -> None:
        self._seen = stamp_of(self._session.model)

    def check(self, then: Callable[[], None]) -> None:
        """Reads the model again if its file has changed, and goes on."""
        if self._seen is not None and self._seen == stamp_of(self._session.model):
            then()
        else:
            self.read(self._session.model, then)

    def read(self, model: Path, then: Callable[[], None] = lambda: None) -> None:
        """Takes `model` as the session's, if it can be read."""
        session, stamp = self._session, stamp_of(model)

        def done(drawing: Drawing, features: Features) -> None:
            if session.closed:
                return
            moved, session.model, self._seen = model != session.model, model, stamp
            if drawing.fingerprint != session.drawing.fingerprint:
                self._replace(drawing, features)
            elif moved:
                session.changed.emit()
            then()

        read_model(session.worker, model, done, session.fail, lambda: None)

    def _replace(self, drawing: Drawing, features: Features) -> None:
        session = self._session
        session.given, self.lost = _surviving(session.given, session.drawing, drawing)
        session.drawing = drawing
        session.undo.clear()  # its steps may name what is gone
        session.draw(features if session.units == drawing.units else None)
        session.outcome.redraw()
        session.setting_out.draw()
        session.changed.emit()
        text = tr("{} has changed, and the map now shows it as saved.").format(session.model.name)
        outcome = self.describe_lost() or tr("All your marks still apply.")
        everything = self.describe_lost(limit=1_000_000)
        session.tell(
            f"{text} {outcome}", messages.WARNING, "" if everything in outcome else everything
        )

    def describe_lost(self, limit: int = 5) -> str:
        lists = [
            f"{tr(SETTINGS[name].label)}: {some_of(ids, limit)}" for name, ids in self.lost.items()
        ]
        text = tr("These marks are no longer in the model, and were dropped. {}.")
        return text.format("; ".join(lists)) if lists else ""


def _surviving(
    given: dict[str, Any], old: Drawing, new: Drawing
) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """The settings without the ids that the model has lost, and those ids."""
    kept, lost = dict(given), {}
    for name, value in given.items():
        if (target := target_of(name)) is None or not isinstance(value, (list, dict)):
            continue
        before, after = old.column(target, "kind"), new.column(target, "kind")
        gone = {key for key in value if key in before and after.get(key) != before[key]}
        if gone:
            lost[name] = [key for key in value if key in gone]
            left = [key for key in value if key not in gone]
            kept[name] = {key: value[key] for key in left} if isinstance(value, dict) else left
            if not left:
                del kept[name]
    return kept, lost


def stamp_of(path: Path | str) -> tuple[int, int] | None:
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
