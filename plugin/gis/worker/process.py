"""One `loggerplan serve` process, and blocking requests to it. cli/worker.py has the protocol."""

from __future__ import annotations

import json
import shutil
import signal
import tempfile
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import Empty, SimpleQueue
from subprocess import PIPE, TimeoutExpired
from threading import Lock, Thread
from typing import IO, Any

from ...contract.errors import WorkerError, error_named
from ...contract.files import recover
from ...contract.language import tr
from .interpreter import Interpreter

LAUNCHER = Path(__file__).resolve().parents[2] / "cli" / "launch.py"
HUNG_AFTER_S = 180.0
_TICK_S = 0.1
_WORKING_CPU_S = 0.02  # between two heartbeats: more than the heartbeat itself takes

Message = dict[str, Any]


class Cancelled(Exception):
    """The user gave the request up."""


class WorkerProcess:
    """One thread at a time may `call`. Any thread may `stop` or `kill`, and neither blocks."""

    def __init__(self, python: Interpreter) -> None:
        self.python = python
        self._ids = count(1)
        self._inbox: SimpleQueue[Message | None] = SimpleQueue()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._last_words: deque[str] = deque(maxlen=40)
        self._killed = False
        self._closing = Lock()
        self.scratch = ""
        try:
            self.scratch = tempfile.mkdtemp(prefix="loggerplan-worker-")
            folders = dict.fromkeys(("TMPDIR", "TEMP", "TMP", "LOGGERPLAN_SCRATCH"), self.scratch)
            pipes = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE}
            self._child = python.start([str(LAUNCHER), "serve"], folders, cwd=self.scratch, **pipes)
        except OSError as error:
            shutil.rmtree(self.scratch, ignore_errors=True)
            problem = tr("Cannot start LoggerPlan's calculations with {python}: {cause}.")
            cause = error.strerror
            raise WorkerError(problem.format(python=python.executable, cause=cause)) from error
        self.pid = self._child.pid
        _in_thread(self._write, self._child.stdin)
        _in_thread(self._read, self._child.stdout)
        self._listener = _in_thread(self._listen, self._child.stderr)

    @property
    def alive(self) -> bool:
        # The system may clear the scratch folder of a worker that has been idle for days.
        return not self._killed and self._child.poll() is None and Path(self.scratch).is_dir()

    def call(
        self,
        request: Message,
        on_news: Callable[[Message], None] = lambda _: None,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> Any:
        """The reply. `on_news` gets each message of progress, and each partial result."""
        number = next(self._ids)
        self._send({**request, "id": number})
        try:
            answer = self._await(number, on_news, is_cancelled)
        except BaseException:
            self.close()
            self._clear_up_after(request)
            raise
        if error := answer.get("error"):
            raise error_named(error["kind"], error["message"], error.get("details", ""))
        return answer["reply"]

    def stop(self) -> None:
        """Has the running search return its best so far."""
        self._send({"op": "stop"})

    def kill(self) -> None:
        self._killed = True
        self._child.kill()
        self._inbox.put(None)

    def close(self) -> None:
        """Ends the process, and removes its scratch files."""
        with self._closing:
            self.kill()
            self._outbox.put(None)
            with suppress(TimeoutExpired):
                self._child.wait(5)
            shutil.rmtree(self.scratch, ignore_errors=True)

    def _await(
        self, number: int, on_news: Callable[[Message], None], is_cancelled: Callable[[], bool]
    ) -> Message:
        # Waits are counted, not timed, so that a laptop's sleep does not look like a hang.
        idle_s = cpu_s = 0.0
        while not (self._killed or is_cancelled()):
            if idle_s > HUNG_AFTER_S:
                raise self._error(tr("The calculation stopped responding, and was ended."))
            try:
                message = self._inbox.get(timeout=_TICK_S)
            except Empty:
                idle_s += _TICK_S
                continue
            if message is None and not self._killed:
                raise self._death()
            if message is None or message.get("id") != number:
                continue
            if "reply" in message or "error" in message:
                return message
            if "alive" not in message:
                on_news(message)
                idle_s = 0.0
                continue
            if message["cpu_s"] - cpu_s > _WORKING_CPU_S:
                idle_s = 0.0
            cpu_s = message["cpu_s"]
        raise Cancelled

    def _clear_up_after(self, request: Message) -> None:
        """Removes what a killed worker left beside the file that it was writing."""
        study = request.get("study", {})
        if file := request.get("path") or study.get("out"):
            recover(Path(file).parent)
        if folder := study.get("pack_folder"):
            recover(Path(folder))

    def _death(self) -> WorkerError:
        with suppress(TimeoutExpired):
            self._child.wait(5)
        self._listener.join(1)
        status = self._child.returncode
        # Linux and macOS end the largest process in this way when memory runs out.
        killed = hasattr(signal, "SIGKILL") and status == -signal.SIGKILL
        if killed or any("MemoryError" in line for line in self._last_words):
            cause = tr(
                "The calculation was ended by the system, probably for lack of memory. "
                "Close other programs, or use fewer candidates or working points."
            )
        else:
            cause = tr("The calculation ended unexpectedly (status {status}).")
        return self._error(cause.format(status=status))

    def _error(self, cause: str) -> WorkerError:
        comfort = tr("Earlier results are kept, and you can run again.")
        return WorkerError(f"{cause} {comfort}", "".join(list(self._last_words)))

    def _send(self, message: Message) -> None:
        self._outbox.put(json.dumps(message).encode() + b"\n")

    def _write(self, pipe: IO[bytes]) -> None:
        # A worker that has died is reported by the reader.
        with suppress(OSError), pipe:
            for line in iter(self._outbox.get, None):
                pipe.write(line)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                try:
                    self._inbox.put({**json.loads(line)})
                except (ValueError, TypeError):  # printed by a library, or cut short
                    self._last_words.append(line[:500].decode(errors="replace"))
        self._inbox.put(None)

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe:
            self._last_words.extend(line[:500].decode(errors="replace") for line in pipe)


def _in_thread(serve: Callable[[Any], None], pipe: IO[bytes] | None) -> Thread:
    thread = Thread(target=serve, args=[pipe], daemon=True, name="loggerplan-pipe")
    thread.start()
    return thread
