"""District metered areas: their boundaries, their metered flows and their balance."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton

from ...contract.display import Column, Table
from ...contract.errors import some_of
from ...contract.example import EXAMPLE_FOLDER
from ...contract.language import tr, translatable
from ...gis.overlays import Marks
from ...gis.symbols import INK, PINK
from ..dialogs.files import ask_to_open, table_kinds
from ..dialogs.layer import ZONE_PROPERTIES, ask_for_layer
from ..editors.forms import SettingsForm
from ..editors.marking import MarkEditor, SourceRow
from ..state.preview import Preview
from ..state.session import Session
from ..widgets.parts import column, hint_label, link_button, theme_icon
from .zones import ZonePanel

_METERS = Marks(
    "dma_meters",
    translatable("DMA meters"),
    "links",
    (),
    PINK,
    "square",
    3.8,
    labelled=True,
    excludes=("closed_valves",),
)
_CLOSED = Marks(
    "closed_valves",
    translatable("Closed valves"),
    "links",
    (),
    INK,
    "square",
    3.4,
    excludes=("dma_meters",),
)
_BOUNDARIES = ("dma_meters", "dma_polygons")


class DmaPanel(ZonePanel):
    order = 80
    title = translatable("DMAs")
    settings = (*_BOUNDARIES, "closed_valves", "dma_name_field", "dma_flows", "dma")
    zones_key, zones_title = "dmas", translatable("DMAs")
    limit, unlimited = "dma", translatable("the whole network")
    hints = Marks(
        "", translatable("DMA boundaries"), "links", (), PINK, "square", hollow=True, labelled=True
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session, Preview(session, "dmas", _BOUNDARIES))
        self.intro = hint_label(tr("Click the meters and the closed valves, or take polygons."))
        self.meters = MarkEditor(session, _METERS, bulk=False)
        self.closed = MarkEditor(session, _CLOSED, bulk=False)
        self.polygons = SourceRow(session, "dma_polygons")
        self.table_button = QPushButton(theme_icon("mActionOpenTable"), tr("Meters from a table…"))
        self.table_button.setToolTip(tr("A table with a column headed 'link'"))
        self.polygons_button = QPushButton(theme_icon("mIconPolygonLayer"), tr("Polygons…"))
        self.polygons_button.setToolTip(tr("Take the DMAs, or just their names, from a layer"))
        self.example_button = link_button(tr("Use the example town's meters and flows"))
        self.form = SettingsForm(session, ["dma_flows"])
        self.columns_hint = hint_label()
        self._arrange()

        self.table_button.clicked.connect(self._choose_table)
        self.polygons_button.clicked.connect(self._choose_polygons)
        self.example_button.clicked.connect(
            lambda: self._read_meters(
                str(EXAMPLE_FOLDER / "dma-meters.csv"), str(EXAMPLE_FOLDER / "flows.csv")
            )
        )
        self.table.setToolTip(tr("Click a DMA to see its day"))
        self.table.currentCellChanged.connect(self._draw_chart)

    def _arrange(self) -> None:
        sources, layout = QHBoxLayout(), column(self)
        sources.addWidget(self.table_button)
        sources.addWidget(self.polygons_button)
        for widget in (self.intro, self.meters, self.closed, self.polygons):
            layout.addWidget(widget)
        layout.addLayout(sources)
        for widget in (self.example_button, self.form, self.columns_hint, self.problem):
            layout.addWidget(widget)
        for widget in (self.limit_row, self.warnings, self.found):
            layout.addWidget(widget)
        self.found.layout().addWidget(self.chart)

    def zone_table(self) -> Table:
        titles = {"inflow": tr("In"), "outflow": tr("Out"), "storage": tr("Stored")}
        titles["consumption"] = tr("Used")
        if any(dma["metered"] for dma in self.zones()):
            titles["modelled"] = tr("Model")
        size = self.session.units.size("flow")  # named once, as the columns are narrow
        first = Column(self.session.units.label(tr("Day's mean"), "flow"))
        rows = [
            [dma["name"], *(dma[f"{key}_lps"] / size for key in titles)] for dma in self.zones()
        ]
        return Table("balance", "", [first, *map(Column, titles.values())], rows)

    def hinted_links(self) -> list[str]:
        """Where polygons need a meter."""
        return [link for link in self._boundary() if link not in self.session.ids("dma_meters")]

    def _boundary(self) -> list[str]:
        return list(dict.fromkeys(link for dma in self.zones() for link in dma["boundary"]))

    def refresh(self) -> None:
        super().refresh()
        session = self.session
        bounded = any(map(session.get, _BOUNDARIES))
        self.intro.setVisible(not bounded)
        self.example_button.setVisible(session.is_example and not bounded)
        self.form.setVisible(bounded)
        self.polygons_button.setEnabled(not session.drawing.schematic)
        text = tr("Until then the model's flows stand in. A table needs the columns time, {}.")
        self.columns_hint.setText(text.format(some_of(self._boundary(), 12)))
        self.columns_hint.setVisible(bool(self.zones()) and not session.get("dma_flows"))
        self._draw_chart()

    def _draw_chart(self) -> None:
        """The day of the DMA whose row was clicked, or else of the study's."""
        if (result := self.preview.result) is None:
            return
        row = self.table.currentRow()
        row = row if row >= 0 else self.limit_box.currentIndex() - 1
        chart = result.charts[row if 0 <= row < len(result.charts) else 0]
        named = replace(chart, y_label=tr("Use in {}").format(chart.category))
        self.chart.show_chart(named, self.session.units)

    def _choose_table(self) -> None:
        if path := ask_to_open(self.session, tr("DMA meters"), table_kinds()):
            self._read_meters(str(path), self.session.get("dma_flows"))

    def _read_meters(self, path: str, flows: str | None) -> None:
        """The ids replace the file, so that they show on the map and can be corrected there."""
        self.session.run_command(
            "dmas",
            lambda read: self.session.set_many({"dma_meters": read["meters"], "dma_flows": flows}),
            dma_meters=path,
            dma_flows=None,
            out=None,
        )

    def _choose_polygons(self) -> None:
        if taken := ask_for_layer(self.session, tr("DMA polygons"), True, ZONE_PROPERTIES):
            self.session.set("dma_polygons", taken)


PANELS = (DmaPanel,)
