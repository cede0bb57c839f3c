"""The settings that no other panel edits, in forms made from their declarations."""

from __future__ import annotations

from dataclasses import fields

from qgis.PyQt.QtWidgets import QLabel

from ...contract.settings.design import DesignSettings
from ...contract.settings.general import GeneralSettings
from ...contract.settings.grouping import GroupingSettings
from ...contract.settings.leaks import LeakSettings
from ...contract.settings.placement import PlacementSettings
from ...contract.settings.uncertainty import UncertaintySettings
from ...contract.study import settings_of
from ...gis.translation import tr, translatable
from ..panel import Panel, Step, panel_classes
from ..state.session import Session
from ..widgets.fields import Field
from ..widgets.forms import SettingsForm
from ..widgets.parts import column

# The last heading takes the settings of every other area.
_HEADINGS = (
    (translatable("General"), GeneralSettings),
    (translatable("Placing and scoring"), PlacementSettings),
    (translatable("Leaks"), LeakSettings),
    (translatable("Calibration"), DesignSettings),
    (translatable("Wrong guesses"), UncertaintySettings),
    (translatable("Grouping"), GroupingSettings),
    (translatable("Sites and zones"), None),
)


class _DeclaredPanel(Panel):
    step = Step.PURPOSE
    settings = ("out", "pick")  # the Export button asks for these
    advanced = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._others = panel_classes()

    def names(self) -> list[str]:
        purpose = self.session.purpose
        present = [each for each in self._others if purpose.key in (each.purposes or [purpose.key])]
        taken = {name for panel in present for name in panel.settings}
        taken |= {name for name, values in purpose.choices.items() if len(values) == 1}
        return [
            name
            for name, declared in settings_of(purpose.command).items()
            if declared.advanced == self.advanced and name not in taken
        ]

    def wanted(self) -> bool:
        return any(self.session.applies(name) for name in self.names())


class MainSettingsPanel(_DeclaredPanel):
    order = 60

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form = SettingsForm(session)
        column(self).addWidget(self.form)

    def refresh(self) -> None:
        self.form.show_settings(self.names())


class AdvancedPanel(_DeclaredPanel):
    order = 100
    title = translatable("Advanced")
    advanced = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        layout = column(self)
        self._sections = []
        for title, area in _HEADINGS:
            heading, form = QLabel(tr(title)), SettingsForm(session)
            heading.setStyleSheet("font-weight: bold")
            layout.addWidget(heading)
            layout.addWidget(form)
            self._sections.append((heading, form, area and {each.name for each in fields(area)}))

    @property
    def fields(self) -> dict[str, Field]:
        return {name: each for _, form, _ in self._sections for name, each in form.fields.items()}

    def refresh(self) -> None:
        left = self.names()
        for heading, form, own in self._sections:
            names = [name for name in left if own is None or name in own]
            left = [name for name in left if name not in names]
            form.show_settings(names)
            for widget in (heading, form):
                widget.setVisible(any(self.session.applies(name) for name in names))


PANELS = (MainSettingsPanel, AdvancedPanel)
