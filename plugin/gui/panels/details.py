"""A result one level down: every chart with the papers' methods, the notes and the tables."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt

from ...contract.display import Column, Table
from ...contract.errors import without_flags
from ...contract.language import tr
from ..dialogs.opening import look_at_ids
from ..editors.result_charts import ResultCharts
from ..state.pages import Page
from ..state.scores import says_something
from ..state.session import Session
from ..widgets.parts import column, text_label
from ..widgets.tables import TablesView
from .panel import Panel
from .results import pick


class ChartsPanel(Panel):
    page = Page.DETAILS
    order = 0

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.charts = ResultCharts(session)
        column(self).addWidget(self.charts)
        self.charts.chart.picked.connect(
            lambda point: pick(session, self.charts.chart.chart, point)
        )

    def refresh(self) -> None:
        outcome = self.session.outcome
        if (result := outcome.result) is not None:
            chosen = outcome.layout.count if outcome.layout and not outcome.is_own else None
            charts = [chart for chart in result.charts if says_something(chart)]
            self.charts.show_charts(charts, result.main_chart, chosen, result.advised)


class TablesPanel(Panel):
    page = Page.DETAILS
    order = 80

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = TablesView()
        column(self).addWidget(self.view)
        self.view.pointedAt.connect(partial(look_at_ids, session))

    def refresh(self) -> None:
        outcome = self.session.outcome
        tables = list(outcome.result.tables) if outcome.result else []
        tables += outcome.layout.tables if outcome.layout and not outcome.is_own else []
        self.view.show_tables([self._sites()] * bool(outcome.nodes) + tables, self.session.units)

    def _sites(self) -> Table:
        outcome, drawing = self.session.outcome, self.session.drawing
        sources = filter(None, (outcome.result, outcome.score))
        sites = {node: site for each in sources for node, site in each.sites.items()}
        columns = [Column(tr("Site")), Column(tr("Lowest"), "pressure")]
        columns += [Column(tr("Highest"), "pressure"), Column(tr("Address"))]
        nodes = [node for node in outcome.nodes if node in sites]
        rows = [
            [drawing.name_of(node), site.pressure_min_m, site.pressure_max_m, site.address]
            for node, site in zip(nodes, map(sites.__getitem__, nodes))
        ]
        return Table("dock_sites", tr("Logger sites"), columns, rows, ids=[[n] for n in nodes])


class NotesPanel(Panel):
    page = Page.DETAILS
    order = 90

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.label = text_label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        column(self).addWidget(self.label)

    def refresh(self) -> None:
        result = self.session.outcome.result
        texts = [*result.notes, *result.warnings] if result else []
        self.label.setText(without_flags("\n\n".join(texts)))


PANELS = (ChartsPanel, TablesPanel, NotesPanel)
