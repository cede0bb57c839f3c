"""Splitting the network at its PRVs, into parts that each run alone."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton

from ...contract.display import Column, Table
from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...gis.overlays import Marks
from ...gis.symbols import INK, VERMILION
from ..dialogs.files import MODEL_FORMATS, ask_for_target
from ..editors.forms import SettingsForm
from ..editors.marking import MarkEditor, mark
from ..editors.picking import ADD
from ..state.pages import Page
from ..state.preview import Preview
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, column, hint_label, scroll_to, text_label, theme_icon
from .zones import ZonePanel

_PRVS = ("prv",)
_CUT = Marks(
    "split", translatable("Cut PRVs"), "links", _PRVS, VERMILION, "diamond", 5, labelled=True
)


class SplitPanel(ZonePanel):
    page = Page.PLAN
    order = 50
    title = translatable("Split at PRVs")
    settings = ("split", "split_readings", "part")
    zones_key, zones_title = "parts", translatable("Parts")
    limit, unlimited = "part", translatable("all parts, from one budget")
    hints = Marks("", translatable("Not cut"), "links", (), INK, "diamond", 3.6, labelled=True)

    def __init__(self, session: Session) -> None:
        super().__init__(session, Preview(session, "split", ("split",), part=None))
        self.editor = MarkEditor(session, _CUT, bulk=False)
        self.lacking = Notice(tr("Add"))
        self.verdict = text_label()
        self.form = SettingsForm(session, ["split_readings"])
        self.save_button = QPushButton(theme_icon("mActionFileSaveAs"), tr("Save as .inp…"))
        self.save_button.setToolTip(tr("Save the chosen part, or each part, as an EPANET model"))
        self.chart_button = QPushButton(theme_icon("histogram"), tr("Flow at the valves"))
        self.chart_button.setCheckable(True)
        buttons = QHBoxLayout()
        buttons.addWidget(self.chart_button)
        buttons.addWidget(self.save_button)
        found = self.found.layout()
        for widget in (self.verdict, self.form):
            found.addWidget(widget)
        found.addLayout(buttons)
        found.addWidget(self.chart)
        self.intro = hint_label(
            tr("Above a cut valve, a demand takes its flow. Below, a reservoir gives its head.")
        )
        layout = column(self)
        for widget in (self.intro, self.editor, self.lacking, self.problem, self.limit_row):
            layout.addWidget(widget)
        layout.addWidget(self.found)
        layout.addWidget(self.warnings)

        self.lacking.button.clicked.connect(
            lambda: mark(session, _CUT, self.preview.figure("other_valves"), ADD)
        )
        self.chart_button.clicked.connect(self.refresh)
        self.chart_button.clicked.connect(lambda: scroll_to(self.found))
        self.save_button.clicked.connect(self._save)

    def _has_prvs(self) -> bool:
        return bool(self.session.get("split") or self.session.drawing.links.of_kinds(_PRVS))

    def status(self) -> str:
        if not self._has_prvs():
            return tr("the model has none")
        if self.zones() and not self.session.get("part"):
            return tr("{} parts").format(len(self.zones()))
        return super().status()

    def zone_table(self) -> Table:
        columns = [Column(tr("Part")), Column(tr("Junctions")), Column(tr("Mains"), "length")]
        rows = [[part[key] for key in ("name", "junctions", "length_m")] for part in self.zones()]
        return Table("parts", "", columns, rows)

    def hinted_links(self) -> list[str]:
        """What keeps the cut from separating; or else the PRVs that could be cut."""
        lacking = self.preview.figure("other_valves") or self.preview.figure("bypass")
        prvs = [valve.id for valve in self.session.drawing.links.of_kinds(_PRVS)]
        return lacking or [valve for valve in prvs if valve not in self.session.ids("split")]

    def refresh(self) -> None:
        super().refresh()
        result, others = self.preview.result, self.preview.figure("other_valves")
        notes = [*result.summary()[:1], *result.notes] if result else []
        self.editor.setEnabled(self._has_prvs())
        self.intro.setVisible(not self.zones())
        self.lacking.say("" if self.zones() else " ".join(notes))
        self.lacking.button.setVisible(bool(others))
        self.lacking.button.setText(tr("Add it") if len(others) == 1 else tr("Add them"))
        self.verdict.setText(" ".join(notes))
        self.chart.setVisible(self.chart_button.isChecked())
        if result is not None and result.charts:
            self.chart.show_chart(result.charts[0], self.session.units)

    def _save(self) -> None:
        session = self.session
        name = f"{session.model.stem}-part"
        if path := ask_for_target(session, tr("Save as .inp"), name, MODEL_FORMATS):
            session.run_command("split", self._saved, part_model=path, out=None)

    def _saved(self, result: Result) -> None:
        files = [part["file"] for part in result["parts"] if "file" in part]
        text = tr("Wrote {}").format(some_of(files))
        self.session.tell(text, messages.SUCCESS, "\n\n".join(result.warnings))


PANELS = (SplitPanel,)
