"""Design under uncertainty: how wrong the model may be, and what allowing for it bought."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QPushButton

from ...contract.language import tr
from ...contract.result import Layout, Result
from ...contract.settings.uncertainty import FREQUENCY_MAP, STOCHASTIC_SEARCHES
from ...contract.study import SETTINGS
from ..editors.forms import SettingsForm
from ..state.pages import Page
from ..state.session import Session
from ..widgets.messages import tooltip
from ..widgets.parts import column, scroll_to, text_label
from .panel import Panel

_PURPOSES = ("roughness", "field-test")
_DETAILS = ("roughness_spread", "demand_spread", "spreads", "robust_objective", "samples")
_VOTING_SAMPLES = 100


class UncertaintyPanel(Panel):
    order = 15
    purposes = _PURPOSES
    settings = ("uncertain", *_DETAILS)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.box = QCheckBox(tr(SETTINGS["uncertain"].label))
        self.box.setToolTip(tooltip(tr(SETTINGS["uncertain"].help)))
        self.form = SettingsForm(session, _DETAILS)
        self.form.layout().setContentsMargins(20, 0, 0, 0)
        layout = column(self)
        layout.addWidget(self.box)
        layout.addWidget(self.form)
        self.box.clicked.connect(self._tick)

    def refresh(self) -> None:
        ticked = self.session.get("uncertain") or self._implied()
        self.box.setChecked(ticked)
        self.form.setVisible(ticked)

    def _implied(self) -> bool:
        return self.session.get("search") in STOCHASTIC_SEARCHES

    def _tick(self, ticked: bool) -> None:
        """A search that needs samples goes with them."""
        search = {"search": None} if self._implied() else {}
        self.session.set_many({"uncertain": ticked or None, **search})
        if ticked:
            scroll_to(self.form)


class RobustnessPanel(Panel):
    """What the samples say of the chosen layout."""

    page = Page.DETAILS
    order = 2
    purposes = _PURPOSES

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict = text_label()
        self.button = QPushButton(tr("Map how often each site is chosen"))
        tip = tr("Runs again, and also designs for up to {} samples one by one.")
        self.button.setToolTip(tooltip(tip.format(_VOTING_SAMPLES)))
        layout = column(self)
        layout.addWidget(self.verdict)
        layout.addWidget(self.button)
        self.button.clicked.connect(self._vote)

    def wanted(self) -> bool:
        outcome = self.session.outcome
        figures = outcome.result.figures if outcome.result and not outcome.is_partial else {}
        return super().wanted() and "uncertain" in figures

    def refresh(self) -> None:
        outcome = self.session.outcome
        self.button.setVisible("optimised_samples" not in outcome.figures)
        layout = None if outcome.is_own else outcome.layout
        self.verdict.setText(_verdict(outcome.result, layout) if outcome.result and layout else "")
        self.verdict.setVisible(bool(self.verdict.text()))

    def _vote(self) -> None:
        session, outcome = self.session, self.session.outcome
        asked = {"frequency_samples": _VOTING_SAMPLES}
        if session.get("search") not in STOCHASTIC_SEARCHES:
            asked["uncertain"] = True
        session.set_many(asked, self.button.text(), outcome.purpose)
        outcome.view_key = FREQUENCY_MAP
        self.button.clearFocus()  # or the page would scroll to the next button when this one goes
        session.run()


def _verdict(result: Result, layout: Layout) -> str:
    if not layout.accuracy or "gain" not in layout.figures:
        return ""
    low, high = (result.units.show(end, "share") for end in layout.accuracy_ci)
    sure = tr("The mean accuracy is {low} to {high} (95% confidence).").format(low=low, high=high)
    if not any(layout.gain_ci):
        return f"{sure} {tr('The deterministic design is the same.')}"
    if layout.gain_ci[0] <= 0 <= layout.gain_ci[1] or not round(100 * layout.gain, 2):
        return f"{sure} {tr('The deterministic design is about as good.')}"
    if result.robust_objective == "mean":
        gain = tr("Against the deterministic design: {:+.2f} points of mean accuracy.")
    else:
        gain = tr("Against the deterministic design: {:+.2f} points at the 5th percentile.")
    return f"{sure} {gain.format(100 * layout.gain)}"


PANELS = (UncertaintyPanel, RobustnessPanel)
