"""The first step's questions: what the loggers are for, how many, and how good."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QRadioButton

from ...contract.language import tr, translatable
from ...contract.settings.accuracy import LOGGER_NOISE_AND_OFFSET_M
from ...contract.study import DEFAULT_COUNTS, SETTINGS
from ..state.pages import Page
from ..state.purposes import PURPOSES
from ..state.session import Session
from ..widgets.messages import tooltip
from ..widgets.parts import heading_label, hint_label, load_form, main_button, narrow_combo
from .panel import Panel

# Each question, and its answers in the technician's words.
_QUESTIONS = {
    "model_state": (
        translatable("How well do you know the model?"),
        {
            "rough": translatable("Rough: mostly guesses"),
            "uncalibrated": translatable("From records, untested"),
            "calibrated": translatable("Matched a field test"),
        },
    ),
    "logger_type": (
        translatable("Which loggers do you own?"),
        {
            "basic": translatable("Basic, ±{accuracy}"),
            "standard": translatable("Standard, ±{accuracy}"),
            "precise": translatable("Precise, ±{accuracy}"),
        },
    ),
}


class PurposePanel(Panel):
    page = Page.PLAN
    order = 0
    settings = ("preset",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("purpose", self)
        self.purpose_buttons = {}
        self.other_button, self.other_box = QRadioButton(tr("Other:")), narrow_combo()
        self.other_box.setAccessibleName(tr("Other purposes"))
        for key, purpose in PURPOSES.items():
            if not purpose.usual:
                self.other_box.addItem(tr(purpose.title), key)
                continue
            self.purpose_buttons[key] = radio = QRadioButton(tr(purpose.title))
            radio.setToolTip(tooltip(tr(purpose.summary)))
            radio.clicked.connect(lambda _checked, key=key: session.set_many({}, purpose=key))
            self.choices.addWidget(radio)
        row = QHBoxLayout()
        row.setSpacing(6)
        row.addWidget(self.other_button)
        row.addWidget(self.other_box, 1)
        self.choices.addLayout(row)
        self.summary = hint_label()
        self.layout().addWidget(self.summary)
        self.run_button = main_button(tr("Run"), tr("Find the sites. The defaults are sound."))
        self.buttons = [self.run_button]

        self.other_button.clicked.connect(self._take_other)
        self.other_box.activated.connect(self._take_other)
        self.run_button.clicked.connect(self._run)

    def refresh(self) -> None:
        purpose = self.session.purpose
        self.purpose_buttons.get(purpose.key, self.other_button).setChecked(True)
        if not purpose.usual:
            self.other_box.setCurrentIndex(self.other_box.findData(purpose.key))
        self.summary.setText(tr(purpose.summary))

    def _take_other(self) -> None:
        self.session.set_many({}, purpose=self.other_box.currentData())

    def _run(self) -> None:
        self.run_button.setFocus()  # so that a number that is being typed is stored first
        self.session.run()


class CountPanel(Panel):
    page = Page.PLAN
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


class TrustPanel(Panel):
    """Two plain questions, from which every standard deviation follows."""

    page = Page.PLAN
    order = 30
    settings = tuple(_QUESTIONS)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        self.unused = hint_label(tr("This purpose goes by the model alone, so it needs neither."))
        grid.addWidget(self.unused, len(_QUESTIONS), 0, 1, 2)
        self.labels, self.boxes = {}, {}
        for row, (name, (question, answers)) in enumerate(_QUESTIONS.items()):
            self.labels[name], self.boxes[name] = label, box = (
                heading_label(tr(question)),
                narrow_combo(),
            )
            box.setAccessibleName(tr(question))
            for value in answers:
                box.addItem("", value)
            box.activated.connect(lambda _index, name=name: self._store(name))
            for place, widget in enumerate((label, box)):
                widget.setToolTip(tooltip(tr(SETTINGS[name].help)))
                grid.addWidget(widget, row, place)
                grid.setColumnStretch(place, (4, 5)[place])

    def _asked(self) -> list[str]:
        return [n for n in self.settings if self.session.uses(n) and self.session.applies(n)]

    def wanted(self) -> bool:
        return bool(self._asked())

    def refresh(self) -> None:
        units = self.session.units
        is_svd = self.session.purpose.choices.get("method") == ("svd",)
        self.unused.setVisible(is_svd)
        for name, box in self.boxes.items():
            for place, (value, answer) in enumerate(_QUESTIONS[name][1].items()):
                size = LOGGER_NOISE_AND_OFFSET_M.get(value, (0.0,))[0] / units.size("pressure")
                box.setItemText(place, tr(answer).format(accuracy=f"{size:.2g} {units.pressure}"))
            box.setCurrentIndex(box.findData(self.session.get(name)))
            for widget in (box, self.labels[name]):
                widget.setVisible(name in self._asked())
                widget.setEnabled(not is_svd)

    def _store(self, name: str) -> None:
        value = self.boxes[name].currentData()
        self.session.set(name, None if value == self.session.default(name) else value)


PANELS = (PurposePanel, CountPanel, TrustPanel)
