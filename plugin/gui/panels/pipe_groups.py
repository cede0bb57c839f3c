"""Which pipes share a roughness: by fields, painted, or corrected from the computed groups."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QPushButton

from ...contract.language import tr, translatable
from ...contract.result import Result
from ...gis.drawing import PIPES
from ..dialogs.pipe_fields import ask_pipe_groups
from ..editors.forms import SettingsForm
from ..editors.painting import PaintEditor
from ..state.session import Session
from ..widgets.parts import column, theme_icon
from .panel import Panel

# The least work in which `design` settles on its own groups.
_GROUPS_ONLY = {
    **dict.fromkeys(("pipe_groups", "pipe_groups_by", "skeleton_diameter")),
    "uncertain": False,
    "search": "exchange",
    "exchange_starts": 1,
}


class PipeGroupsPanel(Panel):
    order = 20
    title = translatable("Pipe groups")
    purposes: tuple[str, ...] = ("roughness", "field-test")
    settings: tuple[str, ...] = ("pipe_groups", "pipe_groups_by", "field_classes")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        title = translatable("Your pipe groups")
        self.editor = PaintEditor(session, "pipe_groups", title, "links", PIPES)
        self.editor.layer_button.hide()  # one field as it stands would make a group of each year
        self.fields_button = QPushButton(theme_icon("mActionOpenTable"), tr("From fields…"))
        self.fields_button.setToolTip(tr("By material, diameter, age, or any field of a layer"))
        self.computed_button = QPushButton(theme_icon("mActionCalculateField"), tr("From computed"))
        self.computed_button.setToolTip(tr("Start from the computed groups, and correct them"))
        self.editor.sources.addWidget(self.fields_button)
        self.editor.sources.addWidget(self.computed_button)
        self.form = SettingsForm(session)
        layout = column(self)
        layout.addWidget(self.editor)
        layout.addWidget(self.form)
        self.fields_button.clicked.connect(lambda: self._set(ask_pipe_groups(session)))
        self.computed_button.clicked.connect(self._start_from_computed)

    def refresh(self) -> None:
        """Only a study from the command line groups by the names of fields."""
        named = bool(self.session.get("pipe_groups_by"))
        self.form.show_settings(["pipe_groups_by", "field_classes"] if named else [])

    def _start_from_computed(self) -> None:
        self.session.run_command("design", self._take, **_GROUPS_ONLY)

    def _take(self, result: Result) -> None:
        view = next(view for view in result.maps if view.key == "pipe_group")
        links = self.session.drawing.links
        pairs = zip(result.link_ids, view.values)
        self._set({pipe: group for pipe, group in pairs if group and pipe in links})

    def _set(self, groups: dict[str, str]) -> None:
        if groups:
            self.session.set_many({"pipe_groups": groups, "pipe_groups_by": None}, tr(self.title))


PANELS = (PipeGroupsPanel,)
