"""One of a result's charts, and a list to choose it from."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtWidgets import QHBoxLayout, QWidget

from ...contract.display import Chart
from ...contract.language import tr
from ..state.session import Session
from ..widgets.chart import ChartWidget
from ..widgets.parts import column, narrow_combo


class ResultCharts(QWidget):
    """Add a button beside the list to `row`."""

    def __init__(self, session: Session, plot_px: int = 105) -> None:
        super().__init__()
        self._session = session
        self._charts: Sequence[Chart] = ()
        self._counts: tuple[int | None, int | None] = (None, None)
        self.box, self.chart, self.row = narrow_combo(), ChartWidget(plot_px), QHBoxLayout()
        self.box.setAccessibleName(tr("Chart"))
        self.row.addWidget(self.box, 1)
        layout = column(self)
        layout.setSpacing(2)
        layout.addLayout(self.row)
        layout.addWidget(self.chart)
        self.box.activated.connect(self._draw)

    def show_charts(
        self,
        charts: Sequence[Chart],
        first: str = "",
        chosen: int | None = None,
        advised: int | None = None,
    ) -> None:
        """Other charts than before start at the key `first`. The counts are marked on them."""
        key = self.box.currentData() if list(charts) == list(self._charts) else first
        self._charts, self._counts = charts, (chosen, advised)
        self.box.clear()
        for chart in charts:
            self.box.addItem(chart.title, chart.key)
        self.box.setCurrentIndex(max(self.box.findData(key), 0))
        self.box.setVisible(len(charts) > 1)
        self.setVisible(bool(charts))
        self._draw()

    def show_category(self, *categories: str) -> None:
        """Turns to the chart of the first of these that has one."""
        charted = [chart.category for chart in self._charts]
        for category in [each for each in categories if each in charted][:1]:
            self.box.setCurrentIndex(charted.index(category))
            self._draw()

    def _draw(self) -> None:
        if self._charts:
            chart = self._charts[self.box.currentIndex()]
            self.chart.show_chart(chart, self._session.units, *self._counts)
