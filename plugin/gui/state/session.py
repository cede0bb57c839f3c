"""One open network: its model, the user's choices, its worker, its layers and its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgisInterface, QgsMapTool
from qgis.PyQt.QtCore import pyqtSignal

from ...contract.display import MapView
from ...contract.errors import InputError, LoggerPlanError
from ...contract.example import example_model
from ...contract.language import tr
from ...contract.result import Result
from ...contract.study import SETTINGS, Study
from ...contract.units import Units
from ...gis.drawing import Drawing, Element, Elements
from ...gis.legend import Entry, legend_of
from ...gis.network_map import NetworkMap, only_looking
from ...gis.overlays import Marks, marks_overlay, view_overlay
from ...gis.worker.client import Worker
from ..widgets import messages
from .choices import Choices
from .model_watch import ModelWatch
from .outcome import Outcome
from .pages import Page
from .purposes import PURPOSES
from .reading import Features, network_features
from .setting_out import SettingOut

_PURPOSE_COMMANDS = {purpose.command for purpose in PURPOSES.values()}


class Session(Choices):
    """`changed` follows any change of a setting, the purpose or the model."""

    progressed = pyqtSignal(float, str)
    pageChanged = pyqtSignal()
    findingsChanged = pyqtSignal()
    closing = pyqtSignal()

    def __init__(
        self,
        iface: QgisInterface,
        key: str,
        model: Path,
        drawing: Drawing,
        worker: Worker,
        install: Callable[[Callable[[], None]], None],
        purpose: str = "demands",
        given: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(purpose, given or {})
        self.iface = iface
        self.key = key
        self.model = model
        self.drawing = drawing
        self.worker = worker
        self._install = install  # asks to install the worker if need be, and goes on
        self.closed = False
        self.running = False  # the purpose's own command, and not another
        self.page = Page.PLAN
        self.findings: dict[
            str, Result
        ] = {}  # of the third step, by command; saved with the project
        self.last_folder: Path | None = None  # of a file dialog
        self.tools: list[QgsMapTool] = []
        self.map = NetworkMap(key, model.stem, self.crs, iface.mapCanvas())
        self.outcome = Outcome(self)
        self.watch = ModelWatch(self)
        self._marks: dict[str, Marks] = {}
        self._drawn_marks: dict[str, list[str]] = {}
        self._drawn_units = self.units
        self.proposed: list[dict[str, Any]] = []  # the sites last proposed, and why
        self.setting_out = SettingOut(self)
        self.changed.connect(self._follow_changes)

    @property
    def units(self) -> Units:
        """The units that the user sees."""
        own = self.drawing.units
        return Units(
            self.get("pressure_unit") or own.pressure,
            self.get("flow_unit") or own.flow,
            self.get("length_unit") or own.length,
            own.gravity,
        )

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return QgsCoordinateReferenceSystem(self.get("crs") or "")

    @property
    def is_example(self) -> bool:
        return self.model.resolve() == example_model()

    def set(self, name: str, value: Any) -> None:
        """Changes one setting, as a step that can be undone."""
        self.set_many({name: value})

    def set_many(self, values: Mapping[str, Any], text: str = "", purpose: str = "") -> None:
        """Changes several settings in one step. A value that is refused gets a message."""
        try:
            self.change(values, text, purpose)
        except InputError as error:
            self.fail(error)
            self.changed.emit()  # the form goes back to the value that holds

    def hand_over(self, purpose: str, **settings: Any) -> None:
        """Turns to another purpose with these settings, and shows it ready to run."""
        self.set_many(settings, tr(PURPOSES[purpose].title), purpose)
        self.turn_to(Page.PLAN)

    def turn_to(self, page: Page) -> None:
        """A step's colours leave the map with it."""
        if page is not self.page:
            if page.step is not self.page.step:
                self.map.set_visible("colours", False)
            self.page = page
            self.pageChanged.emit()

    def keep_findings(self, command: str, result: Result | None) -> None:
        others = {name: kept for name, kept in self.findings.items() if name != command}
        self.findings = others if result is None else {**others, command: result}
        QgsProject.instance().setDirty(True)
        self.findingsChanged.emit()

    def study(self, command: str = "", **overrides: Any) -> Study:
        """The study as it stands, by default for the purpose's own command."""
        return self.build_study(str(self.model), command or self.purpose.command, overrides)

    def run(self) -> None:
        """Runs the purpose's command. Until it succeeds, the last result is kept."""
        purpose = self.purpose.key

        def ended() -> None:
            self.running = False
            self.outcome.drop_partial()

        def partial(result: Result) -> None:
            if not self.outcome.is_partial:
                self.turn_to(Page.RESULT)
            self.outcome.take(result, purpose, partial=True)

        def done(result: Result) -> None:
            self.running = False
            self.outcome.take(result, purpose)
            self.turn_to(Page.RESULT)

        def start() -> None:
            self.running = True
            self._start(self.study, done, ended, partial)

        self.when_ready(start)

    def run_command(self, command: str, done: Callable[[Result], Any], **overrides: Any) -> None:
        """Runs another command on the study, with progress. An error goes to the message bar."""
        self.when_ready(lambda: self._start(lambda: self.study(command, **overrides), done))

    def when_ready(self, then: Callable[[], None]) -> None:
        """Calls `then` once the worker is installed, and the map shows the model as saved."""
        self.when_installed(lambda: self.watch.check(then))

    def when_installed(self, then: Callable[[], None]) -> None:
        self._install(lambda: None if self.closed else then())

    def _start(
        self,
        build: Callable[[], Study],
        done: Callable[[Result], None],
        ended: Callable[[], None] = lambda: None,
        partial: Callable[[Result], None] | None = None,
    ) -> None:
        def succeeded(result: Result) -> None:
            self.drawing.add_sites(result.sites)
            done(result)

        def failed(error: LoggerPlanError) -> None:
            ended()
            self.fail(error)

        try:
            study = build()
        except InputError as error:
            failed(error)
        else:
            watching = {"progress": self.progressed.emit, "partial": partial, "cancelled": ended}
            self.worker.run(study, succeeded, failed, **watching)

    def tell(self, text: str, level: Qgis.MessageLevel = messages.INFO, details: str = "") -> None:
        messages.tell(self.iface, text, level, details)

    def fail(self, error: LoggerPlanError) -> None:
        self.tell(error.message, messages.CRITICAL, error.details)

    def show_marks(self, marks: Marks) -> None:
        """Keeps the ids in a setting drawn on the map from now on."""
        self._marks[marks.setting] = marks
        self._drawn_marks.pop(marks.setting, None)
        self.draw_marks()

    def show_view(
        self, view: MapView, ids: Sequence[str], legend: list[Entry] | None = None
    ) -> None:
        """Colours the elements `ids` by a view's values, in place of any other colouring."""
        legend = legend_of(view, self.units) if legend is None else legend
        elements = self.drawing.elements(view.target)
        if view.kind == "size":  # it rings a few sites, where their loggers stand
            ringed = [name for name, value in zip(ids, view.values) if value and name in elements]
            places = (self.drawing.place_of(name, view.target) for name in ringed)
            elements = Elements(Element(n, "", at, None) for n, at in zip(ringed, places))
        if not self.closed:  # closing one network brings another's panels into view
            with only_looking():
                self.map.draw("colours", view_overlay(view, ids, legend, elements, self.units))
            self.map.set_visible("colours", True)

    def hide_view(self) -> None:
        with only_looking():
            self.map.erase("colours")

    def draw(self, features: Features | None = None) -> None:
        """Draws the network and the marks afresh, bringing back any layer that was removed."""
        self._drawn_units = self.units
        self.map.draw_network(features or network_features(self.drawing, self.units), self.units)
        self.draw_marks(again=True)

    def _follow_changes(self) -> None:
        QgsProject.instance().setDirty(True)
        if self.crs != self.map.crs:
            self.map.set_crs(self.crs)
        if self.units != self._drawn_units:
            self.draw()
        self.draw_marks()

    def draw_marks(self, again: bool = False) -> None:
        """Draws the marks that have changed, or all of them `again`."""
        if again:
            self._drawn_marks.clear()
        for name, marks in self._marks.items():
            users = _PURPOSE_COMMANDS.intersection(SETTINGS[name].commands)
            ids = self.ids(name) if not users or self.purpose.command in users else []
            if ids != self._drawn_marks.get(name):
                self._drawn_marks[name] = ids
                self.map.draw(f"marks/{name}", marks_overlay(marks, ids, self.drawing))

    def close(self) -> None:
        """Ends the worker and puts the map tools away. The layers stay."""
        self.closed = True
        self.closing.emit()
        self.worker.close()
        self.map.release()
        for tool in self.tools:
            self.iface.mapCanvas().unsetMapTool(tool)
            tool.deleteLater()
        self.tools.clear()
