"""Installing the worker's packages into their private folder. It needs QGIS only to fetch pip."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, Popen, TimeoutExpired
from threading import Thread
from typing import TYPE_CHECKING, Any

from ...contract.errors import WorkerError
from ...contract.files import cannot_write
from ...contract.language import tr, translatable
from ...contract.requirements import requirements
from .attempts import new_attempt
from .discovery import Python, describe, needs_apple_silicon
from .interpreter import Interpreter, start_unseen
from .packages import private_folder, record_install
from .process import LAUNCHER, Cancelled
from .proxy import Proxy
from .trimming import trim

if TYPE_CHECKING:
    from qgis.core import QgsFeedback

PIP_URL = "https://bootstrap.pypa.io/pip/pip.pyz"  # for a Python that came without pip
FETCHED_VERSION = "3.12"
_PACKAGE_COUNT = 50  # roughly, for the progress bar
_FIND_PIP = """
import glob, importlib.util, json, os
found = importlib.util.find_spec("ensurepip")
wheels = found and found.origin and glob.glob(os.path.dirname(found.origin) + "/*/pip-*.whl")
own = ["-m", "pip"] if importlib.util.find_spec("pip") else None
print(json.dumps(own or (wheels and [os.path.join(wheels[0], "pip")])))
"""
_TRIAL = (str(LAUNCHER), "doctor")
# What pip or uv printed, and what it means. The first that fits is the cause.
_CAUSES = (
    (("[FAIL]",), translatable("The packages do not run on this computer. See the details.")),
    (("No space left", "Errno 28"), translatable("The disk is full.")),
    (
        ("Proxy Authentication Required", " 407"),
        translatable(
            "The proxy refused the user name or password in Settings > Options > Network. "
            "If it takes only your Windows sign-in, install from the offline bundle."
        ),
    ),
    (("SOCKS",), translatable("pip cannot use a SOCKS proxy. Install from the offline bundle.")),
    (
        ("CERTIFICATE_VERIFY_FAILED", "invalid peer certificate"),
        translatable("The server's certificate is not trusted. Install from the offline bundle."),
    ),
    (
        ("ProxyError", "ConnectionError", "Retrying", "timed out", "error sending request"),
        translatable(
            "The download failed. Check the proxy in Settings > Options > Network, "
            "or install from the offline bundle."
        ),
    ),
    (
        ("No matching distribution", "ResolutionImpossible"),
        translatable(
            "A package has no wheel for this Python. Choose another Python, "
            "or an offline bundle that is made for it."
        ),
    ),
)


@dataclass
class Installer:
    python: Python  # if it is not to run the worker, it only fetches one that will
    fetch_python: bool = False
    wheels: Path | None = None  # else they are downloaded
    proxy: Proxy = Proxy()

    def install(self, feedback: QgsFeedback, on_step: Callable[[str], Any]) -> None:
        """Blocks, so call it in the background."""
        self._feedback, self._on_step = feedback, on_step
        if self.wheels and (self.wheels / "wheels").is_dir():  # the offline bundle, extracted
            self.wheels /= "wheels"
        if self.wheels and not any(self.wheels.glob("*.whl")):
            raise WorkerError(tr("{folder} holds no wheels (.whl).").format(folder=self.wheels))
        try:
            with new_attempt() as folder:
                self._scratch = folder / "scratch"
                self._scratch.mkdir()
                python = self._fetched(folder / "python") if self.fetch_python else self.python
                self._step(10, tr("Getting the packages"))
                self._pip(python, folder / "packages", *requirements().values())
                trim(folder / "packages")
                self._step(85, tr("Checking the packages"))
                isolated = replace(python.interpreter, packages=str(folder / "packages"))
                self._run(isolated, *_TRIAL)
                shutil.rmtree(self._scratch, ignore_errors=True)
                record_install(python, folder / "packages")
        except OSError as error:
            raise cannot_write(private_folder(), error) from error

    def _fetched(self, folder: Path) -> Python:
        self._step(0, tr("Downloading Python"))
        self._pip(self.python, self._scratch / "uv", "uv")
        uv = next(p for p in self._scratch.glob("uv/*/uv*") if p.name in ("uv", "uv.exe"))
        only_there = ["--install-dir", str(folder), "--no-bin", "--no-registry", "--no-cache"]
        on_arm = f"cpython-{FETCHED_VERSION}-macos-aarch64-none"
        wanted = on_arm if needs_apple_silicon() else FETCHED_VERSION
        self._run(uv, "python", "install", wanted, *only_there)
        for pattern in ("cpython-*.*.*/python.exe", "cpython-*.*.*/bin/python3"):
            for executable in folder.glob(pattern):
                if python := describe(Interpreter(str(executable))):
                    return python
        raise WorkerError(tr("The Python that was downloaded does not run on this computer."))

    def _pip(self, python: Python, target: Path, *wanted: str) -> None:
        pip = python.interpreter.ask(_FIND_PIP) or [self._borrowed_pip()]
        source = (
            ["--no-index", "--find-links", self.wheels.absolute().as_uri()] if self.wheels else []
        )
        quiet = ["--no-input", "--disable-pip-version-check", "--progress-bar=off"]
        small = ["--no-compile", "--no-cache-dir"]
        options = ["--only-binary=:all:", "--no-warn-conflicts", *small, *quiet, *source]
        self._run(python.interpreter, *pip, "install", "--target", str(target), *options, *wanted)

    def _borrowed_pip(self) -> str:
        """Debian and Ubuntu leave pip out of the Python that QGIS brings in."""
        if self.wheels:
            for wheel in self.wheels.glob("pip-*.whl"):
                return str(wheel.absolute() / "pip")
            problem = tr("This Python has no pip. Put pip's own wheel in {folder} too.")
            raise WorkerError(problem.format(folder=self.wheels))
        from .qgis_network import download

        try:
            (self._scratch / "pip.pyz").write_bytes(download(PIP_URL, self._feedback))
        except ConnectionError as error:
            self._check_wanted()
            problem = tr("This Python has no pip, and downloading it failed. Install python3-pip.")
            raise WorkerError(problem, self.proxy.hide_in(str(error))) from None
        return str(self._scratch / "pip.pyz")

    def _run(self, program: Interpreter | Path, *arguments: str) -> None:
        variables = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._scratch))
        variables |= {"PIP_USER": "0", "PIP_REQUIRE_VIRTUALENV": "0", "UV_NATIVE_TLS": "1"}
        variables |= {"LOGGERPLAN_CACHE": "off", **self.proxy.variables}
        options = {"cwd": self._scratch, "stdin": DEVNULL, "stdout": PIPE, "stderr": STDOUT}
        if isinstance(program, Interpreter):
            child = program.start(arguments, variables, **options)
        else:
            child = start_unseen([str(program), *arguments], env=os.environ | variables, **options)
        log = self._follow(child)
        if child.returncode:
            causes = (cause for signs, cause in _CAUSES if any(sign in log for sign in signs))
            cause = tr(next(causes, translatable("See the details.")))
            raise WorkerError(f"{tr('The install failed.')} {cause}", self.proxy.hide_in(log))

    def _follow(self, child: Popen[bytes]) -> str:
        """Waits for a program, showing its progress, and returns what it printed."""
        lines: list[str] = []
        pipe: Any = child.stdout
        reader = Thread(target=lines.extend, args=[(x.decode(errors="replace") for x in pipe)])
        reader.start()
        start = self._feedback.progress()
        with child:
            while child.poll() is None and not self._feedback.isCanceled():
                fetched = sum(line.startswith(("Collecting", "Processing")) for line in lines[:])
                self._feedback.setProgress(start + 60 * min(fetched / _PACKAGE_COUNT, 1))
                with suppress(TimeoutExpired):
                    child.wait(0.1)
            child.kill()
            reader.join()
        self._check_wanted()
        return "".join(lines)

    def _step(self, percent: float, doing: str) -> None:
        self._check_wanted()
        self._feedback.setProgress(percent)
        self._on_step(doing)

    def _check_wanted(self) -> None:
        if self._feedback.isCanceled():
            raise Cancelled
