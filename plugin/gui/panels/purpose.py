"""The third step: what the loggers are for, and how many there are."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QLineEdit, QRadioButton

from ...contract.language import tr
from ...contract.study import DEFAULT_COUNTS
from ..state.pages import Page
from ..state.purposes import PURPOSES
from ..state.session import Session
from ..widgets.messages import tooltip
from ..widgets.parts import load_form
from .panel import Panel


class PurposePanel(Panel):
    page = Page.PURPOSE
    order = 0
    settings = ("preset",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("purpose", self)
        self.purpose_buttons = {}
        for key, purpose in PURPOSES.items():
            self.purpose_buttons[key] = radio = QRadioButton(tr(purpose.title))
            radio.setToolTip(tooltip(tr(purpose.summary)))
            radio.clicked.connect(lambda _checked, key=key: session.set_many({}, purpose=key))
            self.choices.addWidget(radio)

    def refresh(self) -> None:
        self.purpose_buttons[self.session.purpose.key].setChecked(True)
        self.summary.setText(tr(self.session.purpose.summary))


class CountPanel(Panel):
    page = Page.PURPOSE
    order = 10
    settings = ("loggers",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("count", self)
        for radio in (self.have_button, self.need_button):
            radio.clicked.connect(self._store)
        for box, radio in (
            (self.count_box, self.have_button),
            (self.least_box, self.need_button),
            (self.most_box, self.need_button),
        ):
            box.valueChanged.connect(lambda _value, radio=radio: self._edited(radio))
            # Typing the number that is there already changes no value, but is still an answer.
            box.findChild(QLineEdit).textEdited.connect(lambda _, r=radio: r.setChecked(True))
            box.editingFinished.connect(self._store)

    def wanted(self) -> bool:
        return self.session.uses("loggers")

    def refresh(self) -> None:
        ends = [int(end) for end in (self.session.get("loggers") or DEFAULT_COUNTS).split("-")]
        (self.have_button if len(ends) == 1 else self.need_button).setChecked(True)
        for box, end in zip(
            [self.count_box] if len(ends) == 1 else [self.least_box, self.most_box], ends
        ):
            box.blockSignals(True)
            box.setValue(end)
            box.blockSignals(False)

    def _edited(self, radio: QRadioButton) -> None:
        radio.setChecked(True)
        self._store()

    def _store(self) -> None:
        least, most = self.least_box.value(), self.most_box.value()
        counts = f"{least}-{max(most, least + 1)}"
        if self.have_button.isChecked():
            counts = str(self.count_box.value())
        usual = self.session.default("loggers") or DEFAULT_COUNTS
        self.session.set("loggers", None if counts == usual else counts)
        self.refresh()


PANELS = (PurposePanel, CountPanel)
