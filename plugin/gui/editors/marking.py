"""Editing a setting that lists nodes or links, on the map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QWidget

from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.study import SETTINGS
from ...gis.overlays import Marks
from ..dialogs.layer import name_of
from ..state.model_watch import target_of
from ..state.session import Session
from ..widgets.parts import column, symbol_icon, text_label, theme_icon
from .picking import REMOVE, TOGGLE, PickBar, site_source

_NAMED = 3  # more marks than this are only counted


def mark(session: Session, marks: Marks, ids: Sequence[str], how: str) -> None:
    """Adds `ids` to a setting, or takes them out, as one step of undo."""
    marked, picked = session.ids(marks.setting), set(ids)
    if how == REMOVE or (how == TOGGLE and picked <= set(marked)):
        values = {marks.setting: [name for name in marked if name not in picked]}
    else:
        values = {marks.setting: list(dict.fromkeys([*marked, *ids]))}
        for other in marks.excludes:
            if not picked.isdisjoint(session.ids(other)):
                values[other] = [name for name in session.ids(other) if name not in picked]
    session.set_many(values, tr(marks.title))


def clear(session: Session, *names: str) -> None:
    """Empties settings. Marks on the junctions that hydrants added go with the hydrants."""
    values: dict[str, Any] = {}
    if "hydrants" in names and (found := session.setting_out.matches("candidates")):
        added = {match["node"] for match in found if match["pipe"]}
        for name, value in session.given.items():
            if target_of(name) == "nodes" and isinstance(value, list):
                values[name] = [node for node in value if node not in added]
            elif target_of(name) == "nodes" and isinstance(value, dict):
                values[name] = {node: value[node] for node in value if node not in added}
    session.set_many(values | dict.fromkeys(names), tr(SETTINGS[names[0]].label))


def clear_button(tip: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(theme_icon("mActionDeleteSelected"))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setAutoRaise(True)
    return button


class MarkEditor(QWidget):
    """Picks, counts, draws and clears the ids in one setting. It keeps itself up to date."""

    def __init__(self, session: Session, marks: Marks, bulk: bool = True) -> None:
        super().__init__()
        self._session, self._marks = session, marks
        sites = site_source(session, lambda: marks.hydrants_only)
        source = sites if marks.target == "nodes" else None
        self.bar = PickBar(session, marks.target, marks.kinds, bulk, source)
        self.summary = text_label()
        self.clear_button = clear_button(tr("Clear these marks"))
        badge = QLabel()
        badge.setPixmap(symbol_icon(marks.badge()).pixmap(18, 18))
        layout = column(self)
        layout.setSpacing(2)
        heading = QHBoxLayout() if bulk else self.bar.row  # a lone button shares its row
        heading.insertWidget(0, badge)
        heading.insertWidget(1, self.summary, 1)
        heading.addWidget(self.clear_button)
        if bulk:
            layout.addLayout(heading)
        layout.addWidget(self.bar)

        self.bar.picked.connect(lambda ids, how: mark(session, marks, ids, how))
        self.clear_button.clicked.connect(lambda: session.set(marks.setting, None))
        session.show_marks(marks)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        value, ids = self._session.get(self._marks.setting), self._session.ids(self._marks.setting)
        if isinstance(value, str):
            content = Path(value).name
        else:
            names = [self._session.drawing.name_of(each, self._marks.target) for each in ids]
            content = f"{len(ids):,}" if len(ids) > _NAMED else some_of(names) or tr("none")
        self.summary.setText(f"{tr(self._marks.title)}: {content}")
        self.clear_button.setEnabled(bool(value))


class SourceRow(QWidget):
    """Names the layer or file in a setting, and clears it. Hidden while there is none."""

    def __init__(self, session: Session, setting: str) -> None:
        super().__init__()
        self._session, self._setting = session, setting
        self.summary, self.clear_button = text_label(), clear_button(tr("Stop using this"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.summary, 1)
        row.addWidget(self.clear_button)
        self.clear_button.clicked.connect(lambda: clear(session, setting))
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        if source := self._session.get(self._setting):
            self.summary.setText(f"{tr(SETTINGS[self._setting].label)}: {name_of(source)}")
        if self.parent() is not None or not source:  # with no parent, it would show as a window
            self.setVisible(bool(source))
