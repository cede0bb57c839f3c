"""Reading back what the crew did."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import (
    QPushButton,
)

from ...contract.language import tr, translatable
from ...contract.result import Result
from ..dialogs.files import ask_to_open, file_kinds
from ..state.pages import Page
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import column, text_label, theme_icon
from .panel import Panel


class FieldStatusPanel(Panel):
    page = Page.RESULT
    order = 90
    title = translatable("Back from the field")
    settings = ("field_status",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        about = tr(
            "Reads a field pack that the crew has filled in. Installed loggers become existing, "
            "sites that were not accessible forbidden, and the rest are placed again."
        )
        self.read_button = QPushButton(theme_icon("mActionFileOpen"), tr("Read the statuses…"))
        layout = column(self)
        layout.addWidget(text_label(about))
        layout.addWidget(self.read_button)
        self.read_button.clicked.connect(self._read)

    def wanted(self) -> bool:
        return self.session.uses("field_status")

    def _read(self) -> None:
        session, kinds = self.session, file_kinds(tr("Field packs"), "gpkg", "xlsx", "csv", "shp")
        if path := ask_to_open(session, tr("Status from the field"), kinds):
            # Any command's result carries its study with the statuses applied; this is quick.
            session.run_command("inspect", self._take, field_status=str(path), loggers=None)

    def _take(self, result: Result) -> None:
        session, study = self.session, result.study
        names = ("existing", "forbidden", "pinned", "existing_layer", "forbidden_layer")
        changes = {name: study[name] for name in names}
        if all(session.get(name) == value for name, value in changes.items()):
            session.tell(tr("That pack has no status that is new to this study."), messages.WARNING)
        elif study.how_many.loggers is None:
            session.set_many(changes, tr("Status from the field"))
            session.tell(tr("Every logger is installed."), messages.SUCCESS)
        else:
            changes |= {"loggers": study.how_many.loggers, "phases": None}
            session.set_many(changes, tr("Status from the field"))
            text = tr("Read the statuses. Loggers left to place: {count}.")
            session.tell(text.format(count=study.how_many.loggers))
            session.run()


PANELS = (FieldStatusPanel,)
