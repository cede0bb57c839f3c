"""A panel is one part of one step of the dock. Each open network has its own panels."""

from __future__ import annotations

from pkgutil import iter_modules

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from .. import panels
from ..state.pages import Page, Step
from ..state.session import Session


class Panel(QWidget):
    """List a subclass in `PANELS` in any module of `gui.panels`, and the dock shows it."""

    statusChanged = pyqtSignal()  # for a change that is not the session's
    attentionWanted = pyqtSignal()  # the dock turns to the panel, and unfolds it

    page = Page.SETTINGS
    order = 50  # within its page, from the top
    pinned = False  # it stands above both pages of its step, and never scrolls away
    title = ""  # marked `translatable`; with one, the panel sits in a box that folds
    collapsed = True
    rivals = ""  # unfolding a panel folds the others that have the same word here
    purposes: tuple[str, ...] = ()  # keys of PURPOSES; none stands for all
    settings: tuple[str, ...] = ()  # those it edits, which the generated forms then leave out

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.buttons: list[QPushButton] = []  # these stand at the foot of its step

    def wanted(self) -> bool:
        """Whether to show the panel now. One under Install goes by the result's own purpose."""
        if self.page.step is not Step.INSTALL:
            return not self.purposes or self.session.purpose.key in self.purposes
        outcome = self.session.outcome
        return outcome.result is not None and outcome.purpose in (
            self.purposes or [outcome.purpose]
        )

    def status(self) -> str:
        """A few words after the title, which say what a folded panel holds."""
        return ""

    def refresh(self) -> None:
        """Shows the session as it now is.

        Called, while the panel is wanted, after any change of a setting, the purpose or the
        model; under Install also of the result or the chosen layout, and under Check of
        `session.findings`. It sets nothing.
        """


def panel_classes() -> list[type[Panel]]:
    # QGIS sees only what `__import__` loads, and would keep any other module over an upgrade.
    modules = (
        __import__(f"{panels.__name__}.{module.name}", fromlist=["PANELS"])
        for module in iter_modules(panels.__path__)
    )
    found = [panel for module in modules for panel in getattr(module, "PANELS", ())]
    return sorted(found, key=lambda panel: (panel.page, panel.order, panel.__name__))
