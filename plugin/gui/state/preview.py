"""The result of a quick command, kept up to date while the user sets up the study."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...contract.errors import InputError, LoggerPlanError
from ...contract.language import tr
from ...contract.result import Result
from ...contract.study import Study, settings_of
from ...gis.network_map import only_looking
from ...gis.worker.packages import ready_python
from .model_watch import stamp_of

if TYPE_CHECKING:
    from .session import Session


class Preview(QObject):
    """Runs `command` whenever its settings or files change, while any of `triggers` is set.

    `fixed` overrides settings. One run serves all the changes made while the worker is busy.
    """

    changed = pyqtSignal()

    def __init__(
        self, session: Session, command: str, triggers: tuple[str, ...], **fixed: Any
    ) -> None:
        super().__init__(session)
        self._session, self._command = session, command
        self._triggers, self._fixed = triggers, fixed
        self.result: Result | None = None
        self.problem = ""
        self._asked: Any = None
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._ask)
        session.changed.connect(self.update)
        session.worker.busyChanged.connect(self.update)
        self.update()

    @property
    def settled(self) -> bool:
        """`result` or `problem` is for the study as it stands."""
        return not self._timer.isActive() and not self._session.worker.busy

    def figure(self, name: str) -> list[Any]:
        """One of the result's lists, which is empty while there is no result."""
        return list(self.result.figures.get(name) or []) if self.result else []

    def update(self) -> None:
        self._timer.start()

    def retry(self) -> None:
        self._asked = None
        self._session.when_ready(self.update)

    def _ask(self) -> None:
        session = self._session
        if session.closed:
            return
        if not any(map(session.get, self._triggers)):
            if self._asked is not None:
                self._asked = None
                self._show(None)
            return
        if session.worker.busy or not session.model.is_file():
            return
        try:
            study = session.study(self._command, out=None, **self._fixed)
        except InputError as error:
            self._asked = error
            self._show(None, error.message)
            return
        if (question := self._question(study)) != self._asked and ready_python():
            self._asked = question
            answer = self._answer_to(question)
            session.worker.run(
                study,
                answer,
                answer,
                progress=session.progressed.emit,
                cancelled=lambda: answer(LoggerPlanError(tr("You cancelled this step."))),
            )

    def _question(self, study: Study) -> Any:
        settings = {name: study[name] for name in settings_of(self._command)}
        return settings, [(path, stamp_of(path)) for path in study.input_paths()]

    def _answer_to(self, question: Any) -> Callable[[Result | LoggerPlanError], None]:
        def answer(outcome: Result | LoggerPlanError) -> None:
            if question is not self._asked or self._session.closed:
                return
            if isinstance(outcome, Result):
                self._show(outcome)
            else:
                self._show(None, outcome.message)

        return answer

    def _show(self, result: Result | None, problem: str = "") -> None:
        self.result, self.problem = result, problem
        with only_looking():
            self.changed.emit()
