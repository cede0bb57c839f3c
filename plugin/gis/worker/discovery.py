"""Finding a Python that can run the worker: QGIS's own if it will do, else another."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...contract.errors import WorkerError
from ...contract.language import tr
from .interpreter import Interpreter

OLDEST = (3, 10)
_MINORS = (12, 13, 11, 14, 10)  # those with wheels for every package come first
# The imports fail in a Python that starts but cannot find its own libraries.
_DESCRIBE = """
import ctypes, json, os, platform, sqlite3, ssl, sys, sysconfig, zlib
print(json.dumps({
    "version": sys.version_info[:2],
    "wheels": sys.implementation.cache_tag + "-" + sysconfig.get_platform(),
    "bits": 64 if sys.maxsize > 2**32 else 32,
    "machine": platform.machine(),
    "prefix": os.path.realpath(sys.base_prefix),
}))
"""


@dataclass(frozen=True)
class Python:
    """An interpreter that has been seen to run."""

    interpreter: Interpreter
    version: tuple[int, ...]
    wheels: str  # packages installed for it suit only a Python with the same value
    bits: int
    machine: str
    prefix: str

    @property
    def suitable(self) -> bool:
        fits_epanet = self.machine == "arm64" or not needs_apple_silicon()
        return self.version >= OLDEST and self.bits == 64 and fits_epanet

    @property
    def name(self) -> str:
        return f"Python {self.version[0]}.{self.version[1]}"


def needs_apple_silicon() -> bool:
    """The EPANET that we install for macOS has no Intel build, though QGIS itself may be one."""
    return sys.platform == "darwin" and not os.environ.get("LOGGERPLAN_EPANET")


@cache
def describe(interpreter: Interpreter) -> Python | None:
    facts = interpreter.ask(_DESCRIBE)
    if not isinstance(facts, dict):
        return None
    return Python(interpreter, tuple(facts.pop("version")), **facts)


def named_python() -> Interpreter | None:
    name = os.environ.get("LOGGERPLAN_PYTHON", "").strip('"')
    # Not resolved: a virtual environment's Python is a link, known by where the link is.
    return Interpreter(str(Path(shutil.which(name) or name).absolute())) if name else None


def find_pythons() -> list[Python]:
    """One for each installation that runs, the most fitting first. Some may be too old."""
    named = named_python()
    found: dict[tuple[str, str], Python] = {}
    for interpreter in [named] if named else [*qgis_interpreters(), *other_interpreters()]:
        if Path(interpreter.executable).is_file() and (python := describe(interpreter)):
            found.setdefault((python.prefix, python.wheels), python)
    return sorted(found.values(), key=lambda python: not python.suitable)


def no_python() -> WorkerError:
    """What to say when none is suitable, and none can be fetched."""
    if named := named_python():
        problem = tr("LOGGERPLAN_PYTHON names {path}, which is not a 64-bit Python 3.10 or later.")
        return WorkerError(problem.format(path=named.executable))
    return WorkerError(
        tr("No Python was found. Install Python 3.12, or name one in LOGGERPLAN_PYTHON.")
    )


def qgis_interpreters() -> Iterator[Interpreter]:
    """Where QGIS's builds keep their Python. `sys.executable` may be QGIS, so it is never run."""
    beside_qgis, prefix = Path(sys.executable).parent, Path(sys.base_exec_prefix)
    if sys.platform == "win32":
        paths = [prefix / "python.exe", beside_qgis / "python3.exe", beside_qgis / "python.exe"]
    else:
        names = (f"python{sys.version_info[0]}.{sys.version_info[1]}", "python3")
        folders = (prefix / "bin", beside_qgis / "bin", beside_qgis)
        paths = [folder / name for folder in folders for name in names]
    for path in paths:
        yield Interpreter(str(path))
        if not (path.is_file() and describe(Interpreter(str(path)))):
            yield Interpreter(str(path), os.environ.get("PYTHONHOME") or sys.base_prefix)


def other_interpreters() -> Iterator[Interpreter]:
    """A desktop program's PATH often lacks the places where people install Python."""
    for minor in _MINORS:
        if sys.platform == "win32":
            roots = (
                Path(os.environ.get("LOCALAPPDATA", Path.home()), "Programs", "Python"),
                Path(os.environ.get("PROGRAMFILES", "C:/Program Files")),
            )
            paths = [root / f"Python3{minor}" / "python.exe" for root in roots]
        else:
            framework = f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin"
            usual = ("/opt/homebrew/bin", "/usr/local/bin", framework, f"{Path.home()}/.local/bin")
            folders = [Path(folder) for folder in (*os.get_exec_path(), *usual)]
            # By its full name: macOS's plain python3 opens a dialog that offers Xcode.
            paths = [folder / f"python3.{minor}" for folder in folders if folder.is_absolute()]
        yield from (Interpreter(str(path)) for path in paths)
