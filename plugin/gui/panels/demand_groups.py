"""The user's own demand groups, which replace the computed ones."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QPushButton

from ...contract.language import tr, translatable
from ...contract.result import Result
from ..editors.painting import PaintEditor
from ..state.pages import Page
from ..state.session import Session
from ..widgets.parts import column, theme_icon
from .panel import Panel

_GROUP_VIEWS = ("demand_group", "group")  # the keys of the maps that `place` and `group` make


class DemandGroupsPanel(Panel):
    page = Page.PLAN
    order = 60
    title = translatable("Draw demand groups")
    rivals = "map"
    purposes = ("demands", "roughness", "field-test", "meters")
    settings = ("demand_groups",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.editor = PaintEditor(session, "demand_groups", translatable("Your demand groups"))
        self.computed_button = QPushButton(theme_icon("mActionCalculateField"), tr("From computed"))
        self.computed_button.setToolTip(tr("Start from the computed groups, and correct them"))
        self.editor.sources.addWidget(self.computed_button)
        column(self).addWidget(self.editor)
        self.computed_button.clicked.connect(self._start_from_computed)

    def status(self) -> str:
        return str(len(set(self.editor.groups().values())) or "")

    def _start_from_computed(self) -> None:
        """Takes the groups on show, or has some worked out."""
        outcome = self.session.outcome
        computed = outcome.result is not None and (
            outcome.purpose == "meters" or outcome.result.study.parameters.demand_groups is None
        )
        if not (computed and outcome.result and self._take(outcome.result, outcome.kept.count)):
            plain = {"method": "svd", "preset": None, "demand_groups": None}
            self.session.run_command(
                "place", lambda new: self._take(new, new.layout().count), **plain
            )

    def _take(self, result: Result, count: int | None) -> bool:
        own = [view for layout in result.layouts if layout.count == count for view in layout.maps]
        view = next((view for view in (*own, *result.maps) if view.key in _GROUP_VIEWS), None)
        if view is not None:
            pairs = zip(result.node_ids, view.values)
            groups = {node: str(group) for node, group in pairs if group is not None}
            self.session.set("demand_groups", groups)
        return view is not None


PANELS = (DemandGroupsPanel,)
