"""Editing a setting that puts nodes or links into groups, on the map."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QHBoxLayout, QInputDialog, QLabel, QPushButton, QWidget

from ...contract.display import MapView
from ...contract.language import tr
from ...gis.drawing import JUNCTIONS
from ...gis.legend import category_legend
from ...gis.symbols import marker
from ..dialogs.layer_values import ask_layer_values
from ..state.session import Session
from ..widgets.parts import column, narrow_combo, symbol_icon, text_label, theme_icon
from .marking import clear_button
from .picking import REMOVE, TOGGLE, PickBar


class PaintEditor(QWidget):
    """Paints a {id: group} setting, or fills it from a field or polygons.

    The groups colour the map when the editor comes into view. Add further sources to `sources`.
    """

    def __init__(
        self,
        session: Session,
        setting: str,
        title: str,
        target: str = "nodes",
        kinds: tuple[str, ...] = JUNCTIONS,
    ) -> None:
        super().__init__()
        self._session, self._setting, self._title = session, setting, title
        self._target, self._kinds = target, kinds
        self._drawn: dict[str, str] = {}
        self.summary = text_label()
        self.clear_button = clear_button(tr("Clear the groups"))
        self.brush = narrow_combo()
        self.rename_button = QPushButton(tr("Rename…"))
        self.bar = PickBar(session, target, kinds)
        self.layer_button = QPushButton(theme_icon("mActionAddLayer"), tr("From a layer…"))
        self.layer_button.setToolTip(tr("Take the groups from a field, or from polygons"))
        self.sources = QHBoxLayout()
        self.sources.addWidget(self.layer_button)
        self._arrange()

        self.bar.picked.connect(self._paint)
        self.clear_button.clicked.connect(lambda: session.set(setting, None))
        self.rename_button.clicked.connect(self._rename)
        self.layer_button.clicked.connect(self._take_from_layer)
        self.brush.currentIndexChanged.connect(self._follow_brush)
        session.changed.connect(self._refresh)
        self._refresh()

    def _arrange(self) -> None:
        heading, brush = QHBoxLayout(), QHBoxLayout()
        heading.addWidget(self.summary, 1)
        heading.addWidget(self.clear_button)
        for widget in (QLabel(tr("Paint")), self.brush, self.rename_button):
            brush.addWidget(widget)
        layout = column(self)
        for row in (heading, self.sources, brush):
            layout.addLayout(row)
        layout.addWidget(self.bar)

    def groups(self) -> dict[str, str]:
        value = self._session.get(self._setting)
        return (
            {name: str(group) for name, group in value.items()} if isinstance(value, dict) else {}
        )

    def _paint(self, ids: Sequence[str], how: str) -> None:
        groups = self.groups()
        used = set(groups.values())
        brush = self.brush.currentData() or next(str(n) for n in count(1) if str(n) not in used)
        if how == REMOVE or (how == TOGGLE and groups.get(ids[0]) == brush):
            for name in ids:
                groups.pop(name, None)
        else:
            groups.update(dict.fromkeys(ids, brush))
        self._set(groups, brush)

    def _set(self, groups: dict[str, str], brush: str) -> None:
        self._session.set(self._setting, groups)
        self.brush.setCurrentIndex(max(self.brush.findData(brush), 0))

    def _rename(self) -> None:
        old = self.brush.currentData()
        prompt = tr("New name (another group's name merges the two):")
        new, agreed = QInputDialog.getText(self, tr("Rename the group"), prompt, text=old)
        if agreed and (new := new.strip()):
            self._set(
                {k: new if group == old else group for k, group in self.groups().items()}, new
            )

    def _take_from_layer(self) -> None:
        if groups := ask_layer_values(self._session, self._target, self._kinds):
            self._session.set(self._setting, {name: str(group) for name, group in groups.items()})

    def _follow_brush(self) -> None:
        self.rename_button.setEnabled(bool(self.brush.currentData()))

    def _refresh(self) -> None:
        value, groups = self._session.get(self._setting), self.groups()
        self.clear_button.setEnabled(bool(value))
        self.summary.setText(self._describe(value, groups))
        brush, sizes = self.brush.currentData(), Counter(groups.values())
        self.brush.clear()
        self.brush.addItem(theme_icon("symbologyAdd"), tr("a new group"), "")
        for entry in category_legend(sizes):
            icon = symbol_icon(marker(entry.shape, entry.colour, 3))
            self.brush.addItem(icon, f"{entry.label} ({sizes[entry.label]:,})", entry.label)
        self.brush.setCurrentIndex(max(self.brush.findData(brush), 0))
        if self.isVisible() and groups != self._drawn:
            self._draw()

    def _describe(self, value: object, groups: dict[str, str]) -> str:
        if isinstance(value, str):
            return tr("From the file {}").format(Path(value).name)
        if not groups:
            return tr("You have drawn no groups, so they will be worked out for you.")
        elements = self._session.drawing.elements(self._target).of_kinds(self._kinds)
        rest = sum(element.id not in groups and element.row is not None for element in elements)
        text = tr("Groups: {groups}. In a group: {inside:,}. In none: {rest:,}.")
        return text.format(groups=len(set(groups.values())), inside=len(groups), rest=rest)

    def _draw(self) -> None:
        self._drawn = groups = self.groups()
        view = MapView(self._setting, self._title, list(groups.values()), "categories")
        view.target = self._target
        self._session.show_view(view, list(groups))

    def showEvent(self, event: QShowEvent) -> None:
        if self.groups() and not event.spontaneous():
            self._draw()
