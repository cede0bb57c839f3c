"""The open networks, and their life with the QGIS project."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from uuid import uuid4

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox

from ..contract.errors import LoggerPlanError
from ..contract.example import EXAMPLE_CRS, example_model
from ..contract.language import tr
from ..gis.drawing import Drawing
from ..gis.network_map import only_looking
from ..gis.worker.client import Worker
from ..gis.worker.packages import ready_python
from .dialogs.crs import ask_for_crs
from .dialogs.install import ensure_worker
from .dialogs.opening import zoom_to
from .state.pages import Page
from .state.reading import Features, read_model
from .state.session import Session
from .state.storage import Stored, recall, store
from .widgets import messages

_SCOPE, _FOLDERS = "LoggerPlan", "folders"


class Workspace(QObject):
    opened = pyqtSignal(object)
    closed = pyqtSignal(object)
    wanted = pyqtSignal(object)
    openingChanged = pyqtSignal(str)  # the file being opened, or nothing

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self.iface = iface
        self.sessions: list[Session] = []
        self._opening: dict[Worker, Path] = {}
        # These folders stay in the project, though we cannot read them.
        self._unread: list[Path] = []
        self._project = QgsProject.instance()
        self._project.readProject.connect(self.restore)
        self._project.writeProject.connect(self._save)
        self._project.cleared.connect(self._close_all)

    def open_example(self) -> None:
        self.open_model(example_model(), EXAMPLE_CRS)

    def open_model(self, model: Path, crs: str | None = None) -> None:
        """Opens a network. Without `crs`, the user is asked for it."""
        model = model.absolute()
        for session in self.sessions:
            if session.model == model:
                self.wanted.emit(session)
                session.when_ready(lambda session=session: zoom_to(session))  # type: ignore[misc]
                return
        if model not in self._opening.values():
            self._read(model, lambda *read: self._begin(model, crs, *read))

    def _read(self, model: Path, done: Callable[[Worker, Drawing, Features], None]) -> None:
        def start() -> None:
            worker = Worker()

            def ended(error: LoggerPlanError | None = None) -> None:
                self._note_opening(worker, None)
                worker.close()
                if error is not None:
                    messages.tell(self.iface, error.message, messages.CRITICAL, error.details)

            def read(drawing: Drawing, features: Features) -> None:
                if worker in self._opening:  # or the project was closed meanwhile
                    self._note_opening(worker, None)
                    done(worker, drawing, features)

            self._note_opening(worker, model)
            read_model(worker, model, read, ended, ended)

        self._when_installed(start)

    def _when_installed(self, then: Callable[[], None]) -> None:
        ensure_worker(self.iface.mainWindow(), then)

    def _note_opening(self, worker: Worker, model: Path | None) -> None:
        if model is None:
            self._opening.pop(worker, None)
        else:
            self._opening[worker] = model
        self.openingChanged.emit(", ".join(path.name for path in self._opening.values()))

    def _begin(
        self, model: Path, crs: str | None, worker: Worker, drawing: Drawing, features: Features
    ) -> None:
        if crs is None and not drawing.schematic:
            crs = ask_for_crs(self.iface.mainWindow(), model.name, drawing)
            if crs is None:
                worker.close()
                return
        key = uuid4().hex[:8]
        session = Session(
            self.iface,
            key,
            model,
            drawing,
            worker,
            self._when_installed,
            given={"crs": crs} if crs else {},
        )
        session.watch.note_read()
        if not self._project.mapLayers():
            self._project.setCrs(session.crs)
        session.map.hold()  # drawing a city would take the cores from the panels
        session.draw(features)
        self.iface.setActiveLayer(session.map.layer("junctions"))
        zoom_to(session)

        def show() -> None:
            if worker in self._opening:
                self._note_opening(worker, None)
                self._add(session)
                zoom_to(session)  # QGIS has zoomed to a project's first layers, with no margin
                session.map.hold()

        # The window gets a turn between a city's layers and its panels.
        self._note_opening(worker, model)
        session.map.hold()
        QTimer.singleShot(10, show)

    def _add(self, session: Session) -> None:
        self.sessions.append(session)
        self.opened.emit(session)

    def discard(self, session: Session) -> None:
        """Takes a network out of the project, after asking if work would be lost."""
        worked_on = session.given.keys() - {"crs"} or session.outcome.result or session.findings
        question = tr("Close {}? Its marks and results leave the project.").format(session.map.name)
        yes = QMessageBox.StandardButton.Yes
        window = self.iface.mainWindow()
        if (
            not worked_on
            or QMessageBox.question(window, "LoggerPlan", messages.tooltip(question)) == yes
        ):
            session.close()
            self._forget(session)
            session.map.remove()
            self.iface.mapCanvas().refresh()

    def _forget(self, session: Session) -> None:
        self.sessions.remove(session)
        self.closed.emit(session)

    def _close_all(self) -> None:
        for worker in list(self._opening):
            worker.close()
            self._note_opening(worker, None)
        for session in self.sessions:
            session.close()
        for session in list(self.sessions):
            self._forget(session)
        self._unread.clear()

    def shut_down(self) -> None:
        """For when the plugin is unloaded. Unsaved work waits in the profile for its return."""
        self._project.readProject.disconnect(self.restore)
        self._project.writeProject.disconnect(self._save)
        self._project.cleared.disconnect(self._close_all)
        if self.sessions and self._project.isDirty():
            self._store_in(_profile_folder(), relative=False)
        self._close_all()

    def _save(self) -> None:
        project_file = Path(self._project.absoluteFilePath())
        if project_file.name:
            self._store_in(project_file.with_name(f"{project_file.stem}_loggerplan"), relative=True)
        else:  # a project in a database has no folder
            self._store_in(_profile_folder(), relative=False)

    def _store_in(self, parent: Path, relative: bool) -> None:
        folders = list(self._unread)
        for session in self.sessions:
            folders.append(parent / session.key)
            try:
                store(session, folders[-1])
            except LoggerPlanError as error:
                text = tr("The study of {name} was not saved. {cause}")
                text = text.format(name=session.map.name, cause=error)
                session.tell(text, messages.CRITICAL, error.details)
        entries = [_entry(folder, parent.parent if relative else None) for folder in folders]
        if entries:
            self._project.writeEntry(_SCOPE, _FOLDERS, entries)
        else:
            self._project.removeEntry(_SCOPE, _FOLDERS)

    def restore(self) -> None:
        """Opens the networks that the project names."""
        home = Path(self._project.absolutePath())
        known = {session.key for session in self.sessions} | {each.name for each in self._unread}
        for entry in self._project.readListEntry(_SCOPE, _FOLDERS)[0]:
            if (folder := home / entry).name not in known:
                with only_looking():
                    self._restore(folder)

    def _restore(self, folder: Path) -> None:
        self._unread.append(folder)
        try:
            stored = recall(folder)
        except LoggerPlanError as error:
            messages.tell(self.iface, error.message, messages.CRITICAL, error.details)
            return
        if stored.drawing is None:
            self._read(stored.model, lambda w, drawing, _: self._resume(folder, stored, w, drawing))
        else:
            self._resume(folder, stored, Worker(), stored.drawing)

    def _resume(self, folder: Path, stored: Stored, worker: Worker, drawing: Drawing) -> None:
        self._unread.remove(folder)
        session = Session(
            self.iface,
            folder.name,
            stored.model,
            drawing,
            worker,
            self._when_installed,
            stored.purpose,
            stored.given,
        )
        session.proposed = stored.proposed
        session.draw()
        self._add(session)
        session.outcome.restore(stored.shown, stored.view_key, stored.edits)
        if stored.shown.result is not None:
            session.turn_to(Page.RESULT)
        for command, result in stored.findings.items():
            session.keep_findings(command, result)
            session.turn_to(Page.CHECK)
        session.map.erase_empty()
        for error in stored.trouble:
            session.tell(error.message, messages.WARNING, error.details)
        if not stored.model.is_file():
            text = tr("The model is not at {}. Locate it to run again.").format(stored.model)
            session.tell(text, messages.WARNING)
            session.turn_to(Page.PLAN)
        elif ready_python():  # merely opening a project is no reason to ask for an install
            session.watch.read(stored.model, session.outcome.rescore)


def _entry(folder: Path, home: Path | None) -> str:
    inside = home is not None and home in folder.parents
    return Path(os.path.relpath(folder, home)).as_posix() if inside else str(folder)


def _profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "loggerplan", "studies")
