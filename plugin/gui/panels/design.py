"""Designing for calibration: flow tests, flow meters, the aim, and the user's own layout."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton

from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...gis.overlays import Marks
from ...gis.site_marks import FLOW_TESTS
from ...gis.symbols import GREEN, PINK
from ..editors.forms import SettingsForm
from ..editors.marking import MarkEditor
from ..state.pages import Page
from ..state.session import Session
from ..widgets.parts import column, text_label
from .panel import Panel

_PURPOSES = ("roughness", "field-test")
_ON_LINKS = Marks("", "", "links", (), PINK, "diamond", 4.2)
_EXISTING_METERS = replace(
    _ON_LINKS, setting="existing_meters", title=translatable("Existing flow meters")
)
_METER_SITES = replace(
    _ON_LINKS, setting="meter_candidates", title=translatable("Sites for new ones"), hollow=True
)
_OWN_METERS = replace(
    _ON_LINKS, setting="own_meters", title=translatable("Your flow meters"), colour=GREEN
)
_OWN_LOGGERS = Marks("own_layout", translatable("Your loggers"), colour=GREEN, shape="logger")


class _DesignPanel(Panel):
    """A sentence, an editor for each of `marks`, and a form of the other `settings`."""

    purposes: tuple[str, ...] = _PURPOSES
    about = ""
    marks: tuple[Marks, ...] = ()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.editors = {each.setting: MarkEditor(session, each, bulk=False) for each in self.marks}
        self.form = SettingsForm(session, [x for x in self.settings if x not in self.editors])
        layout = column(self)
        for widget in (text_label(tr(self.about)), *self.editors.values(), self.form):
            layout.addWidget(widget)


class FlowTestsPanel(_DesignPanel):
    order = 22
    title = translatable("Flow tests")
    about = translatable("An open hydrant makes head loss to learn from. One is open at a time.")
    marks = (FLOW_TESTS,)
    settings = ("flow_tests", "auto_flow_tests", "test_flow", "min_pressure")


class LoadsPanel(_DesignPanel):
    order = 24
    title = translatable("Times and demands")
    about = translatable("By default, loggers are read at the highest, mean and lowest demand.")
    settings = ("load_times", "demand_factors", "at")


class InstrumentsPanel(_DesignPanel):
    order = 26
    title = translatable("Accuracy and flow meters")
    about = translatable("Unless you mark sites, a new flow meter may go on any pipe.")
    marks = (_EXISTING_METERS, _METER_SITES)
    settings = (
        *("existing_meters", "meter_candidates", "flow_meters"),
        *("meter_accuracy", "meter_accuracy_share", "logger_accuracy", "elevation_error"),
    )


class AimPanel(_DesignPanel):
    order = 28
    title = translatable("Target or budget")
    about = translatable("With neither, loggers are added while each still buys enough.")
    settings = (
        "target_uncertainty",
        "target_accuracy",
        "budget",
        "cost",
        "meter_cost",
        "criterion",
    )


class OwnLayoutPanel(_DesignPanel):
    order = 30
    title = translatable("Your own layout")
    about = translatable("Run scores it, and draws it on the chart beside the others.")
    marks = (_OWN_LOGGERS, _OWN_METERS)
    settings = ("own_layout", "own_meters")


class ProposedTestsPanel(Panel):
    """Offers the flow tests that a result proposes."""

    page = Page.RESULT
    order = 30
    purposes = _PURPOSES

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.proposal = text_label()
        self.add_button = QPushButton(tr("Add the tests and run"))
        self.add_button.setToolTip(tr("Add the proposed flow tests to the study, and design again"))
        self.preset_button = QPushButton(tr("Plan a field test"))
        self.preset_button.setToolTip(
            tr("Turn to the field test, which chooses its own flow tests")
        )
        buttons = QHBoxLayout()
        buttons.addWidget(self.add_button)
        buttons.addWidget(self.preset_button)
        layout = column(self)
        layout.addWidget(self.proposal)
        layout.addLayout(buttons)
        self.add_button.clicked.connect(self._add_and_run)
        self.preset_button.clicked.connect(lambda: session.hand_over("field-test"))

    def wanted(self) -> bool:
        return super().wanted() and bool(self._nodes("proposed_tests"))

    def refresh(self) -> None:
        sites = some_of(
            [self.session.drawing.name_of(node) for node in self._nodes("proposed_tests")]
        )
        self.proposal.setText(tr("For more head loss to learn from, open {}.").format(sites))
        self.preset_button.setVisible(self.session.outcome.purpose != "field-test")

    def _nodes(self, key: str) -> list[str]:
        return [test["node"] for test in self.session.outcome.figures.get(key, [])]

    def _add_and_run(self) -> None:
        """The chosen tests become the user's own, as the proposal builds on them."""
        session = self.session
        tests = [*self._nodes("flow_tests"), *self._nodes("proposed_tests")]
        settings = {"flow_tests": tests, "auto_flow_tests": 0}
        session.set_many(settings, tr("Flow tests"), session.outcome.purpose)
        session.run()


PANELS = (
    *(FlowTestsPanel, LoadsPanel, InstrumentsPanel),
    *(AimPanel, OwnLayoutPanel, ProposedTestsPanel),
)
