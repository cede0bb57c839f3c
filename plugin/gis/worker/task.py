"""Work in QGIS's task manager, whose outcome is handed back on the main thread."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any

from qgis.core import QgsApplication, QgsFeedback, QgsTask
from qgis.PyQt.QtCore import Qt

from ...contract.errors import LoggerPlanError, WorkerError
from ...contract.language import tr
from .process import Cancelled

# QGIS may close without asking, and shows no desktop notification. Silent came with 3.26.
_FLAG_NAMES = ("CanCancel", "CancelWithoutPrompt", "Silent")
_FLAGS = reduce(or_, (getattr(QgsTask.Flag, n) for n in _FLAG_NAMES if hasattr(QgsTask.Flag, n)))
# The task manager owns only a task's C++ half. Without this, Python would collect the other.
_running: set[Task] = set()


def outcome_of(work: Callable[[], Any]) -> Any:
    """What `work` returns, or else Cancelled or a LoggerPlanError. It never raises."""
    try:
        return work()
    except (Cancelled, LoggerPlanError) as error:
        return error
    except Exception as error:
        message = tr("LoggerPlan met an error of its own: {error}").format(error=error)
        return WorkerError(message, traceback.format_exc())


class Task(QgsTask):
    """Calls `work(task)` in the background, then `then(outcome)`; see `outcome_of`."""

    def __init__(
        self,
        title: str,
        work: Callable[[Task], Any],
        then: Callable[[Any], Any],
        feedback: QgsFeedback | None = None,
    ) -> None:
        super().__init__(title, _FLAGS)
        self._feedback = feedback
        if feedback:
            feedback.progressChanged.connect(self.setProgress, Qt.ConnectionType.DirectConnection)
        self._work = work
        self._then = then
        self._outcome: Any = Cancelled()  # a task cancelled while it is queued never runs

    def start(self) -> None:
        _running.add(self)
        QgsApplication.taskManager().addTask(self)

    def cancel(self) -> None:
        if self._feedback:
            self._feedback.cancel()
        super().cancel()

    def run(self) -> bool:
        self._outcome = outcome_of(lambda: self._work(self))
        return not isinstance(self._outcome, Exception)

    def finished(self, _succeeded: bool) -> None:
        _running.discard(self)
        self._then(self._outcome)
