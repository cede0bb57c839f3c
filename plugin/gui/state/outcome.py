"""A network's result, and the layout on show: one of the result's, or the user's own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.result import Layout, Result
from ...contract.study import Study
from ...gis.overlays import loggers_overlay, marks_overlay
from ...gis.site_marks import EXCLUDED, NEW_METERS, PLANNED_TESTS
from .choices import Change
from .result_studies import detection_study, scoring_study

if TYPE_CHECKING:
    from .session import Session


@dataclass(frozen=True)
class Shown:
    result: Result | None = None
    purpose: str = ""
    count: int | None = None
    own: list[str] | None = None  # the user's change to that count's layout


class Outcome(QObject):
    changed = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.kept = Shown()
        self.earlier: list[str] = []  # the layout that the last run replaced
        self.edits: list[list[str]] = []  # the user's own layouts that made way for others
        self._partial: Shown | None = None
        self._watched: int | None = None  # the count that the user chose while a search goes on
        self._scored: tuple[list[str], Result] | None = None
        self._detection: tuple[list[str], Result] | None = None
        self._drawn_pins: list[str] = []
        self.view_key: str | None = None  # the map chosen for it; "" for none
        session.changed.connect(self._follow_pins)

    @property
    def _shown(self) -> Shown:
        return self._partial or self.kept

    @property
    def result(self) -> Result | None:
        return self._shown.result

    @property
    def study(self) -> Study:
        """The one that was run, or before any run the one that would be."""
        return self.result.study if self.result else self._session.study()

    @property
    def figures(self) -> dict[str, Any]:
        return self.result.figures if self.result else {}

    @property
    def flow_tests(self) -> list[str]:
        """The sites where the result opens a hydrant."""
        return [test["node"] for test in self.figures.get("flow_tests", [])]

    @property
    def purpose(self) -> str:
        """The key of the purpose that the result was run for."""
        return self._shown.purpose

    @property
    def is_partial(self) -> bool:
        """The result is the best so far of a run that goes on."""
        return self._partial is not None

    @property
    def is_own(self) -> bool:
        return self._shown.own is not None

    @property
    def layout(self) -> Layout | None:
        """The result's layout of the chosen count."""
        layouts = self.result.layouts if self.result else []
        return next((layout for layout in layouts if layout.count == self._shown.count), None)

    @property
    def nodes(self) -> list[str]:
        """The new loggers on the map, with the user's changes."""
        if self._shown.own is not None:
            return list(self._shown.own)
        return list(self.layout.nodes) if self.layout else []

    @property
    def meters(self) -> list[str]:
        """The links where the chosen layout has new flow meters."""
        return list(self.layout.figures.get("meters", [])) if self.layout else []

    @property
    def score(self) -> Result | None:
        """The latest score of the user's own layout. It may lag a moment behind `nodes`."""
        return self._scored[1] if self._scored and self.is_own else None

    @property
    def is_scored(self) -> bool:
        return self._scored is not None and self._scored[0] == self.nodes

    def take(self, result: Result, purpose: str, partial: bool = False) -> None:
        if purpose != self.purpose:
            self.view_key = None
        shown = Shown(result, purpose, _first_count(result))
        if any(layout.count == self._watched for layout in result.layouts):
            shown = replace(shown, count=self._watched)
        if partial:
            self._partial = shown
            self.redraw()
            return
        self._partial = self._watched = None
        self.earlier = self.nodes
        self._keep_edit()
        if self.kept.result is None:
            self._apply(shown)
        else:
            self._push(shown, tr("Run"))

    def restore(self, shown: Shown, view_key: str | None, edits: list[list[str]]) -> None:
        self.kept, self.view_key, self.edits = shown, view_key, edits
        self.redraw()

    def _keep_edit(self) -> None:
        if (own := self.kept.own) is not None:
            self.edits = [own, *(edit for edit in self.edits if edit != own)]

    def restorable(self) -> list[list[str]]:
        """The user's earlier layouts whose sites are all still there, the latest first."""
        known = self._session.drawing.nodes
        return [e for e in self.edits if e != self.nodes and all(node in known for node in e)]

    def drop_partial(self) -> None:
        if self._partial is not None and not self._session.closed:
            self._partial = self._watched = None
            self.redraw()

    def choose(self, count: int | None) -> None:
        """Shows the result's own layout of a count."""
        if self._partial is not None:
            self._partial, self._watched = replace(self._partial, count=count), count
            self._show()
        elif self.is_own:
            self._keep_edit()
            self._push(replace(self.kept, count=count, own=None), tr("Back to computed"))
        else:
            self._apply(replace(self.kept, count=count))

    def edit(self, nodes: Sequence[str], text: str) -> None:
        """Shows and scores a layout of the user's own, as a step that can be undone."""
        if self._partial is None and list(nodes) != self.nodes:
            unchanged = self.layout is not None and list(nodes) == self.layout.nodes
            self._push(replace(self.kept, own=None if unchanged else list(nodes)), text)

    def bring_back(self, nodes: Sequence[str], text: str = "") -> None:
        """Shows a whole other layout, and keeps the user's edit that it replaces."""
        self._keep_edit()
        self.edit(nodes, text or tr("Restore your layout"))

    def _push(self, shown: Shown, text: str) -> None:
        self._session.undo.push(Change(text, self._apply, self.kept, shown))

    def _apply(self, shown: Shown) -> None:
        is_another, self.kept = shown.result is not self.kept.result, shown
        if is_another:
            self._scored = self._detection = None
        if shown.own is not None and not self.is_scored:
            self._session.map.hold()
        self.rescore()
        if is_another:
            self.redraw()
        else:
            self._show()

    def rescore(self) -> None:
        if (nodes := self.kept.own) is None or self.is_scored:
            return
        result = self.kept.result

        def scored(score: Result) -> None:
            if self.kept.result is result:
                self._scored = nodes, score
                self.changed.emit()
                session.map.release()

        session, study = self._session, scoring_study(self._session, nodes)
        session.when_ready(lambda: session.worker.what_if(study, scored, session.fail))

    def with_detection(self, done: Callable[[Result], None]) -> None:
        """Calls `done` with what the layout on show notices, whatever its purpose."""
        nodes, result = self.nodes, self.result

        def scored(score: Result) -> None:
            if self.result is result and self.nodes == nodes:
                self._detection = nodes, score
                done(score)

        for known_nodes, score in filter(None, (self._scored, self._detection)):
            if known_nodes == nodes and score.study.command == "score":
                done(score)
                return
        self._run(detection_study(self._session, nodes), scored)

    def with_score(self, nodes: Sequence[str], done: Callable[[Result], None]) -> None:
        """Scores any layout, without showing it."""
        self._run(scoring_study(self._session, nodes), done)

    def _run(self, study: Study, done: Callable[[Result], None]) -> None:
        session = self._session
        session.when_ready(
            lambda: session.worker.run(study, done, session.fail, progress=session.progressed.emit)
        )

    def redraw(self) -> None:
        session = self._session
        session.setting_out.learn_sites()
        excluded = self.figures.get("excluded", [])
        session.map.draw("excluded", marks_overlay(EXCLUDED, excluded, session.drawing))
        self._show()

    def _show(self) -> None:
        self._draw_loggers()
        session = self._session
        session.map.draw(
            "flow_tests", marks_overlay(PLANNED_TESTS, self.flow_tests, session.drawing)
        )
        session.map.draw("meters", marks_overlay(NEW_METERS, self.meters, session.drawing))
        QgsProject.instance().setDirty(True)
        self.changed.emit()

    def _follow_pins(self) -> None:
        if self._session.ids("pinned") != self._drawn_pins:
            self._draw_loggers()

    def _draw_loggers(self) -> None:
        session = self._session
        self._drawn_pins = session.ids("pinned")
        session.map.draw("loggers", loggers_overlay(self.nodes, self._drawn_pins, session.drawing))


def _first_count(result: Result) -> int | None:
    try:
        return result.layout().count
    except InputError:  # a search that was stopped may lack the count asked for
        return result.layouts[-1].count if result.layouts else None
