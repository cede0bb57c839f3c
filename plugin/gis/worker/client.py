"""The plugin's side of a worker: requests go in turn, and callbacks come on the main thread."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial as bind
from pathlib import Path
from threading import Lock, Thread
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, pyqtSignal

from ...contract.commands import COMMANDS
from ...contract.errors import LoggerPlanError
from ...contract.language import tr
from ...contract.result import Result
from ...contract.study import Study
from ..open_files import outputs_of, rewriting
from .packages import worker_python
from .process import Cancelled, Message, WorkerProcess
from .task import Task, outcome_of

Done = Callable[[Any], Any]
Failed = Callable[[LoggerPlanError], Any]


@dataclass
class Request:
    message: Message
    title: str  # in the task manager; a request with none is too quick to be shown there
    done: Done
    failed: Failed
    progress: Callable[[float, str], Any] | None = None
    partial: Done | None = None
    cancelled: Callable[[], Any] | None = None
    parse: Callable[[Any], Any] = lambda reply: reply
    given_up: bool = False
    stopping: bool = False


def load_message(model: str | os.PathLike[str]) -> Message:
    return {"op": "load", "model": str(Path(model).absolute())}


def run_message(study: Study) -> Message:
    # The worker has a working folder of its own.
    return {"op": "run", "study": study.resolved_in(Path.cwd()).to_dict()}


def export_message(result: Result, path: str | os.PathLike[str], pick: int | None) -> Message:
    target = str(Path(path).absolute())
    return {"op": "export", "result": result.to_stored(), "path": target, "pick": pick}


class Worker(QObject):
    """The process starts with the first request, and again after it is killed or dies."""

    busyChanged = pyqtSignal(bool)  # what-if requests do not count
    _deliver = pyqtSignal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.process: WorkerProcess | None = None
        self.busy = False
        self._project = QgsProject.instance()
        self._starting = Lock()
        self._waiting: deque[Request] = deque()
        self._current: Request | None = None
        self._deliver.connect(self._call, Qt.ConnectionType.QueuedConnection)
        QCoreApplication.instance().aboutToQuit.connect(self.close)

    def load(self, model: str | os.PathLike[str], done: Done, failed: Failed, **more: Any) -> None:
        title = tr("Opening {model}").format(model=Path(model).name)
        self.request(load_message(model), title, done, failed, **more)

    def run(self, study: Study, done: Done, failed: Failed, **more: Any) -> None:
        """`done` and `partial` get a Result."""
        title = tr(COMMANDS[study.command].title)
        self.request(run_message(study), title, done, failed, parse=Result.from_stored, **more)

    def what_if(self, study: Study, done: Done, failed: Failed) -> None:
        """A quick run, which replaces any other that is still waiting for its turn."""
        self._waiting = deque(request for request in self._waiting if request.title)
        self.request(run_message(study), "", done, failed, parse=Result.from_stored)

    def export(
        self, result: Result, path: str | Path, pick: int | None, done: Done, failed: Failed
    ) -> None:
        """`done` gets the files that were written."""
        title = tr("Writing {file}").format(file=Path(path).name)
        message = export_message(result, path, pick)
        self.request(message, title, done, failed, parse=lambda files: [*map(Path, files)])

    def request(
        self, message: Message, title: str, done: Done, failed: Failed, **more: Any
    ) -> None:
        """`more` holds Request's other fields: `progress`, `partial`, `cancelled` and `parse`."""
        self._waiting.append(Request(message, title, done, failed, **more))
        self._advance()

    def stop(self) -> None:
        """Has the running search return its best so far."""
        if self._current:
            self._current.stopping = True
            if self.process:
                self.process.stop()

    def cancel(self) -> None:
        """Gives up the running request, and those that wait."""
        dropped, self._waiting = self._waiting, deque()
        if self._current:
            self._current.given_up = True
        for request in dropped:
            if request.cancelled:
                request.cancelled()

    def close(self) -> None:
        """Ends the process now. No callback of an earlier request follows."""
        self._waiting.clear()
        if self._current:
            self._current.given_up, self._current.cancelled = True, None
        with self._starting:
            if self.process:
                self.process.close()

    def _advance(self) -> None:
        if self._current is None and self._waiting:
            self._current = request = self._waiting.popleft()
            finish = bind(self._post, self._finish, request)
            work = bind(self._carry_out, request)
            if request.title:
                Task(request.title, work, finish).start()
            else:
                Thread(target=lambda: finish(outcome_of(work)), daemon=True).start()
        busy = any(request and request.title for request in (self._current, *self._waiting))
        if busy != self.busy:
            self.busy = busy
            self.busyChanged.emit(busy)

    def _carry_out(self, request: Request, task: Task | None = None) -> Any:
        """Runs in the background."""
        with self._starting:
            if request.given_up:
                raise Cancelled
            python = worker_python()  # another one after a repair, which removes the old packages
            if self.process and not (self.process.alive and self.process.python == python):
                self.process.close()
            if not (self.process and self.process.alive):
                self.process = WorkerProcess(python)
            process = self.process

        def relay(news: Message) -> None:
            if request.stopping:  # Stop may have been pressed before the worker had the request
                process.stop()
            if "progress" in news and task:
                task.setProgress(100 * news["progress"])
            if "progress" in news and request.progress:
                self._tell(request, request.progress, news["progress"], news["doing"])
            if "partial" in news and request.partial:
                self._tell(request, request.partial, request.parse(news["partial"]))

        def is_cancelled() -> bool:
            return request.given_up or bool(task and task.isCanceled())

        with rewriting(self._project, outputs_of(request.message)):
            return request.parse(process.call(request.message, relay, is_cancelled))

    def _tell(self, request: Request, callback: Callable[..., Any], *arguments: Any) -> None:
        self._post(lambda: request.given_up or callback(*arguments))

    def _post(self, callback: Callable[..., Any], *arguments: Any) -> None:
        if not sip.isdeleted(self):
            self._deliver.emit(bind(callback, *arguments))

    def _call(self, callback: Callable[[], Any]) -> None:
        callback()

    def _finish(self, request: Request, outcome: Any) -> None:
        self._current = None
        self._advance()
        if request.given_up or isinstance(outcome, Cancelled):
            if request.cancelled:
                request.cancelled()
        elif isinstance(outcome, LoggerPlanError):
            request.failed(outcome)
        else:
            request.done(outcome)
