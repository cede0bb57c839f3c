"""The settings that no other panel edits, in forms made from their declarations."""

from __future__ import annotations

from ...contract.language import tr, translatable
from ...contract.study import settings_about, settings_of
from ..editors.fields import Field
from ..editors.forms import SettingsForm
from ..state.session import Session
from ..widgets.parts import column, heading_label
from .panel import Panel, panel_classes

_HEADINGS = (
    (translatable("General"), ("general", "how_many", "output", "accuracy", "campaign")),
    (translatable("Placing and scoring"), ("placement",)),
    (translatable("Leaks"), ("leaks",)),
    (translatable("Calibration"), ("parameters", "loads", "design", "genetic")),
    (translatable("Wrong guesses"), ("uncertainty",)),
    (translatable("Grouping"), ("grouping",)),
    (translatable("Sites and zones"), ("sites", "zones")),
)


class _DeclaredPanel(Panel):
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
    order = 10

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
        for title, topics in _HEADINGS:
            heading, form = heading_label(tr(title)), SettingsForm(session)
            layout.addWidget(heading)
            layout.addWidget(form)
            self._sections.append((heading, form, settings_about(*topics)))

    @property
    def fields(self) -> dict[str, Field]:
        return {name: each for _, form, _ in self._sections for name, each in form.fields.items()}

    def refresh(self) -> None:
        offered = self.names()
        for heading, form, own in self._sections:
            names = [name for name in offered if name in own]
            form.show_settings(names)
            for widget in (heading, form):
                widget.setVisible(any(self.session.applies(name) for name in names))


PANELS = (MainSettingsPanel, AdvancedPanel)
