"""Chooses which of a result's maps colours the network, and shows its legend."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...contract.display import MapView
from ...contract.language import tr
from ...contract.result import Layout, Result
from ...gis.legend import legend_of, legend_title
from ..state.pages import Step
from ..state.scores import ids_of, maps_of
from ..state.session import Session
from ..widgets.legend import Legend
from ..widgets.parts import column, hint_label, narrow_combo


class ResultMap(QWidget):
    """It colours the network while the dock is at `step`."""

    viewChosen = pyqtSignal(str)

    def __init__(self, session: Session, step: Step) -> None:
        super().__init__()
        self._session, self._step = session, step
        self._views: dict[str, tuple[MapView, Result]] = {}
        self._computed: dict[str, MapView] = {}
        self.view_key: str | None = None  # "" for no colours; None for the first map
        self.box, self.legend, self.about = narrow_combo(), Legend(), hint_label()
        self.box.setAccessibleName(tr("Map shows"))
        row, layout = QHBoxLayout(), column(self)
        row.addWidget(QLabel(tr("Map shows")))
        row.addWidget(self.box, 1)
        layout.setSpacing(2)
        layout.addLayout(row)
        layout.addWidget(self.legend)
        layout.addWidget(self.about)
        self.box.activated.connect(self._choose)
        session.pageChanged.connect(self._draw)

    def show_result(
        self, result: Result | None, layout: Layout | None = None, score: Result | None = None
    ) -> None:
        """`layout` adds its own maps. `score`, of the user's change to it, replaces those."""
        self._computed = {view.key: view for view in layout.maps} if layout else {}
        self._views = {}
        self.box.clear()
        if result is not None:
            own = self._computed if score is None else maps_of(score)
            self._views = {key: (view, score or result) for key, view in own.items()}
            for view in result.maps:
                self._views.setdefault(view.key, (view, result))
            self.box.addItem(tr("Chosen locations") if result.layouts else tr("The network"), "")
        for view, _owner in self._views.values():
            self.box.addItem(legend_title(view, self._session.units), view.key)
        index = -1 if self.view_key is None else self.box.findData(self.view_key)
        # A map of sizes marks a few sites, and says less at first sight than one of every node.
        full = [n for n, (view, _) in enumerate(self._views.values(), 1) if view.kind != "size"]
        self.box.setCurrentIndex(index if index >= 0 else (*full, len(self._views))[0])
        self.setVisible(bool(self._views))
        self._draw()

    def categories_of(self, node: str) -> list[str]:
        """Those that a junction is in: on the map on show first, then on the others."""
        shown_first = sorted(self._views, key=lambda key: key != self.box.currentData())
        return [
            str(dict(zip(ids_of(view, owner), view.values)).get(node))
            for view, owner in map(self._views.__getitem__, shown_first)
            if view.kind == "categories"
        ]

    def _choose(self) -> None:
        self.view_key = self.box.currentData()
        self._draw()
        self.viewChosen.emit(self.view_key)

    def _draw(self) -> None:
        session = self._session
        if session.page.step is not self._step:
            return
        if (shown := self._views.get(self.box.currentData())) is None:
            self.legend.show_entries([])
            self.about.hide()
            session.hide_view()
            return
        view, owner = shown
        # An edited layout keeps the computed one's classes, so that a change of colour is real.
        yardstick = self._computed.get(view.key, view) if view.kind == "graduated" else view
        legend = legend_of(yardstick, session.units)
        self.legend.show_entries(legend)
        halos = tr("The wider a site's ring, the more often it was chosen.")
        self.about.setText(view.about or (halos if view.kind == "size" else ""))
        self.about.setVisible(bool(self.about.text()))
        session.show_view(view, ids_of(view, owner), legend)
