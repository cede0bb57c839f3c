"""`loggerplan serve`: the child process that does QGIS's work, one JSON object a line.

Requests, answered in turn:
    {"id": 1, "op": "load", "model": path}                          the network, for drawing
    {"id": 2, "op": "run", "study": {...}}                          the stored form of a Result
    {"id": 3, "op": "export", "result": {...}, "path": p, "pick": n}    the files written
    {"op": "stop"}           at once, with no reply: the running search returns its best so far

Each gets any number of {"id", "progress", "doing"}, {"id", "partial"} and {"id", "alive",
"cpu_s"}, then {"id", "reply"} or {"id", "error": {"kind", "message", "details"}}.
The worker exits when its input closes, even in the middle of a run.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, NoReturn

from ..contract.errors import InputError, LoggerPlanError, WorkerError
from ..contract.language import tr
from ..contract.result import Result
from ..contract.study import Study
from ..core.support.limits import require_room_to_start

if TYPE_CHECKING:
    from ..core.run.session import Session

_HEARTBEAT_S = 2.0
_PROGRESS_EVERY_S = 0.05
_REMOVAL_TRIES = 20
_EXPORTING = threading.Lock()


class Worker:
    def __init__(self) -> None:
        # The protocol moves to private descriptors. Nothing that a library prints can reach it,
        # and on Windows no DLL waits on a standard input that another thread is reading.
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self._requests: SimpleQueue[tuple[dict[str, Any], threading.Event]] = SimpleQueue()
        self._unanswered: list[threading.Event] = []
        self._busy_with: Any = None
        self._reported_at = 0.0

    def serve(self) -> NoReturn:
        for background in (self._listen, self._beat):
            threading.Thread(target=background, daemon=True).start()
        from ..core.run.session import Session
        from ..core.support.parallel import default_executor

        with default_executor() as executor:
            session = Session(executor)
            while True:
                self._answer(session, *self._requests.get())

    def _answer(self, session: Session, request: dict[str, Any], stop: threading.Event) -> None:
        self._busy_with = request.get("id")
        try:
            answer = _encode({"id": self._busy_with, "reply": self._do(session, request, stop)})
        except Exception as error:
            answer = _encode({"id": self._busy_with, "error": _described(error)})
        self._busy_with = None
        self._unanswered.remove(stop)
        self._send(answer)

    def _do(self, session: Session, request: dict[str, Any], stop: threading.Event) -> Any:
        from ..core.network.drawing import drawing_of
        from ..core.support.monitor import Monitor
        from ..core.support.watch import watched

        operation = request.get("op")
        if operation == "load":
            with watched(Monitor(self._progress)):
                return drawing_of(session.network(request["model"]))
        if operation == "run":
            monitor = Monitor(self._progress, self._partial, stop)
            return session.run(Study.from_dict(request["study"]), monitor).to_stored()
        if operation == "export":
            result, path = Result.from_stored(request["result"]), Path(request["path"])
            with _EXPORTING:
                return [str(file) for file in session.export(result, path, request.get("pick"))]
        raise InputError(
            tr("The worker cannot understand this request: {request!r:.200}").format(
                request=request
            )
        )

    def _listen(self) -> None:
        try:
            for line in self._input:
                request = _decode(line)
                if request.get("op") == "stop":
                    for stop in self._unanswered[:1]:
                        stop.set()
                elif line.strip():
                    self._unanswered.append(stop := threading.Event())
                    self._requests.put((request, stop))
        finally:
            _leave()

    def _beat(self) -> None:
        while True:
            time.sleep(_HEARTBEAT_S)
            if (request := self._busy_with) is not None:
                self._send(_encode({"id": request, "alive": True, "cpu_s": time.process_time()}))

    def _progress(self, share: float, doing: str) -> None:
        if time.monotonic() - self._reported_at > _PROGRESS_EVERY_S:
            self._reported_at = time.monotonic()
            self._send(_encode({"id": self._busy_with, "progress": float(share), "doing": doing}))

    def _partial(self, result: Result) -> None:
        self._send(_encode({"id": self._busy_with, "partial": result.to_stored()}))

    def _send(self, line: bytes) -> None:
        try:
            with self._sending:
                self._output.write(line)
                self._output.flush()
        except OSError:
            _leave()


def serve() -> NoReturn:
    require_room_to_start()
    Worker().serve()


def _encode(message: dict[str, Any]) -> bytes:
    return json.dumps(message, separators=(",", ":")).encode() + b"\n"


def _decode(line: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        request = json.loads(line)
        # The id is sent back, so it must be something that can always be written.
        if isinstance(request, dict) and not isinstance(request.get("id"), (list, dict)):
            return request
    return {"text": line.decode(errors="replace")}


def _described(error: Exception) -> dict[str, str]:
    if not isinstance(error, LoggerPlanError):
        details = "".join(traceback.format_exception(error))
        error = WorkerError(
            tr("LoggerPlan met a fault of its own: {error!r}").format(error=error), details
        )
    return {"kind": type(error).__name__, "message": error.message, "details": error.details}


def _leave() -> NoReturn:
    """QGIS has gone. An export under way is finished first, and our scratch folder goes."""
    _EXPORTING.acquire(timeout=10)
    if scratch := os.environ.get("LOGGERPLAN_SCRATCH"):
        os.chdir(Path(sys.executable).parent)
        # The run's threads can add to the folder until it is gone.
        for _ in range(_REMOVAL_TRIES):
            shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)
