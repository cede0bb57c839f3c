"""Finding leaks: the aim, the leaks, their weights, costs and constraints, and phases."""

from __future__ import annotations

from itertools import accumulate

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QMenu, QPushButton, QWidget

from ...contract.language import tr, translatable
from ...contract.settings.leaks import gap_text
from ...gis.burst_layer import bursts_by_pipe
from ..editors.forms import SettingsForm
from ..state.pages import Page
from ..state.scores import loggers_text
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import (
    column,
    empty,
    hint_label,
    link_button,
    narrow_combo,
    text_label,
    theme_icon,
)
from .panel import Panel

_PURPOSES = ("leaks", "leak-monitoring", "locating")
_AIMS = {
    "coverage": translatable("Notice the most leaks"),
    "locate": translatable("Tell where a leak is"),
    "mean": translatable("See the largest pressure changes"),
}
_WEIGHT_TABLES = ("pipe_weights", "junction_weights")


class LeakAimPanel(Panel):
    order = 5
    purposes = _PURPOSES
    settings = ("method", "leak_min", "leak_max", "watch_against", "target_share")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.aim_box, self.form = narrow_combo(), SettingsForm(session, self.settings[1:])
        self.aim_box.setAccessibleName(tr("Aim"))
        for method, aim in _AIMS.items():
            self.aim_box.addItem(tr(aim), method)
        self.aim_row = QWidget()
        row = QHBoxLayout(self.aim_row)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(QLabel(tr("Aim")))
        row.addWidget(self.aim_box, 1)
        layout = column(self)
        layout.addWidget(self.aim_row)
        layout.addWidget(self.form)
        self.aim_box.activated.connect(lambda: session.set("method", self.aim_box.currentData()))

    def refresh(self) -> None:
        self.aim_box.setCurrentIndex(self.aim_box.findData(self.session.get("method")))
        self.aim_row.setVisible(len(self.session.purpose.choices["method"]) > 1)


class _FoldedPanel(Panel):
    """A sentence and a form. Its title says how many of its settings the user has changed."""

    purposes: tuple[str, ...] = _PURPOSES
    rivals = "leaks"
    about = ""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.hint, self.form = hint_label(tr(self.about)), SettingsForm(session, self.settings)
        self.clear_button = link_button(tr("Clear these settings"))
        self.body, self.actions_row = column(self), QHBoxLayout()
        self.actions_row.addStretch(1)
        self.actions_row.addWidget(self.clear_button)
        self.body.addWidget(self.hint)
        self.body.addWidget(self.form)
        self.body.addLayout(self.actions_row)
        self.clear_button.clicked.connect(
            lambda: session.set_many(dict.fromkeys(self.settings), tr(self.title))
        )

    def _changed(self) -> list[str]:
        return [name for name in self.settings if name in self.session.given]

    def status(self) -> str:
        count = len(self._changed())
        return tr("{} set").format(count) if count else ""

    def refresh(self) -> None:
        self.clear_button.setVisible(bool(self._changed()))


class LeakKindPanel(_FoldedPanel):
    order = 22
    title = translatable("Leaks and noise")
    about = translatable("A leak is tried at each junction in turn, with the tanks as they are.")
    settings = (
        *("delta_d", "leak_kind", "leak_times", "night", "false_alarm_days", "site_thresholds"),
        *("logger_accuracy", "logger_noise", "demand_error"),
    )


class LeakWeightsPanel(_FoldedPanel):
    order = 24
    title = translatable("Where leaks matter")
    about = translatable(
        "Weights come from a table, from a layer's field, or from a layer of past bursts. "
        "What has no weight then counts for nothing."
    )
    settings = ("weigh_by", *_WEIGHT_TABLES, "weight_field")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.bursts_button = QPushButton(theme_icon("mActionAddLayer"), tr("Count past bursts"))
        self.bursts_button.setToolTip(tr("Weigh each pipe by the points of a layer that lie by it"))
        self.bursts_menu = QMenu(self)
        self.bursts_button.setMenu(self.bursts_menu)
        self.actions_row.insertWidget(0, self.bursts_button)
        self.bursts_menu.aboutToShow.connect(self._list_layers)

    def refresh(self) -> None:
        super().refresh()
        from_file = any(isinstance(self.session.get(name), str) for name in _WEIGHT_TABLES)
        self.form.show_settings(self.settings if from_file else self.settings[:-1])

    def _list_layers(self) -> None:
        self.bursts_menu.clear()
        for layer in QgsProject.instance().mapLayers().values():
            if (
                isinstance(layer, QgsVectorLayer)
                and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
                and not self.session.map.owns(layer)
            ):
                action = self.bursts_menu.addAction(layer.name().replace("&", "&&"))
                action.triggered.connect(lambda _=False, layer=layer: self._count(layer))
        if self.bursts_menu.isEmpty():
            text = tr("Add your point layer of bursts to QGIS first")
            self.bursts_menu.addAction(text).setEnabled(False)

    def _count(self, layer: QgsVectorLayer) -> None:
        session, reach_m = self.session, self.session.get("match_limit")
        counts, astray = bursts_by_pipe(layer, session.drawing.links, session.crs, reach_m)
        if counts:
            # A count is no rate per metre, so it must not be multiplied by the pipe's length.
            plain = {"weigh_by": "equal"} if session.get("weigh_by") == "length" else {}
            session.set_many({"pipe_weights": counts, **plain})
        text = tr("Bursts counted: {bursts:,}. Pipes that had any: {pipes:,}.")
        if astray or not counts:
            text += " " + tr("Left out, as no pipe is within {reach}: {astray:,}.")
        found = {"bursts": sum(counts.values()), "pipes": len(counts), "astray": astray}
        level = messages.WARNING if astray or not counts else messages.INFO
        session.tell(text.format(reach=session.units.show(reach_m, "length"), **found), level)


class LeakConstraintsPanel(_FoldedPanel):
    order = 26
    title = translatable("Costs and constraints")
    about = translatable("With a budget and no count of your own, Run finds what the money buys.")
    settings = ("cost", "site_costs", "budget", "min_spacing", "min_per_dma", "survive_failure")


class PhasesPanel(_FoldedPanel):
    order = 28
    title = translatable("Buying in phases")
    about = translatable("Such as 4 2 2 for three years. No logger ever has to be moved.")
    settings = ("phases",)

    def status(self) -> str:
        return " + ".join(f"{size:g}" for size in self.session.get("phases"))

    def refresh(self) -> None:
        super().refresh()
        totals = ", ".join(f"{total:g}" for total in accumulate(self.session.get("phases")))
        text = tr("Loggers after each phase: {}.").format(totals)
        self.hint.setText(text if totals else tr(self.about))


class ProofPanel(Panel):
    """How good the layout on show is known to be, and a button for each phase."""

    page = Page.RESULT
    order = 30
    purposes = _PURPOSES

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict, self._row = text_label(), QHBoxLayout()
        self.phase_buttons: dict[int, QPushButton] = {}  # by the count that the phase ends at
        layout = column(self)
        layout.addWidget(self.verdict)
        layout.addLayout(self._row)

    def wanted(self) -> bool:
        return super().wanted() and bool(
            self._verdict() or "phases" in self.session.outcome.figures
        )

    def refresh(self) -> None:
        outcome = self.session.outcome
        self.verdict.setText(self._verdict())
        self.verdict.setVisible(bool(self.verdict.text()))
        self._list_phases()
        for count, button in self.phase_buttons.items():
            button.setChecked(not outcome.is_own and count == len(outcome.nodes))

    def _verdict(self) -> str:
        outcome, layout = self.session.outcome, self.session.outcome.layout
        if layout is None or outcome.is_own or layout.figures.get("gap") is None:
            return ""
        if layout.proven:
            return tr("✓ Proven best: no other layout of {} does better.").format(layout.count)
        text = tr("Within {gap} of the best that {loggers} could do.")
        return text.format(gap=gap_text(layout.gap), loggers=loggers_text(layout.count))

    def _list_phases(self) -> None:
        counts = [phase["count"] for phase in self.session.outcome.figures.get("phases", [])]
        if counts == list(self.phase_buttons):
            return
        empty(self._row)
        self.phase_buttons = {}
        for number, count in enumerate(counts, start=1):
            text = tr("Phase {}").format(number) if len(counts) < 6 else str(number)
            button = self.phase_buttons[count] = QPushButton(text, checkable=True)
            button.setMinimumWidth(10)
            button.setToolTip(loggers_text(count))
            button.clicked.connect(lambda _=False, count=count: self.session.outcome.choose(count))
            self._row.addWidget(button)


PANELS = (
    *(LeakAimPanel, LeakKindPanel, LeakWeightsPanel),
    *(LeakConstraintsPanel, PhasesPanel, ProofPanel),
)
