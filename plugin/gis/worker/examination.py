"""Runs `loggerplan doctor` as the worker would be run."""

from __future__ import annotations

import tempfile
from subprocess import DEVNULL, PIPE, STDOUT, TimeoutExpired

from ...contract.language import tr
from .interpreter import Interpreter
from .process import HUNG_AFTER_S, LAUNCHER


def doctors_report(python: Interpreter) -> str:
    pipes = {"stdin": DEVNULL, "stdout": PIPE, "stderr": STDOUT}
    with python.start([str(LAUNCHER), "doctor"], {}, cwd=tempfile.gettempdir(), **pipes) as doctor:
        try:
            printed = doctor.communicate(timeout=HUNG_AFTER_S)[0]
        except TimeoutExpired:
            doctor.kill()
            printed = doctor.communicate()[0]
    lines = printed.decode(errors="replace").splitlines()
    if doctor.returncode not in (0, 1):
        ending = tr("The next check crashed or hung (status {status}). Press Repair.")
        lines.append(ending.format(status=doctor.returncode))
    return "\n".join(lines)
