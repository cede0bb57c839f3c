"""Which Python has the worker's packages, and the record of our own install of them."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

from ...contract.errors import InputError, WorkerError
from ...contract.files import check_format, read_json, write_json
from ...contract.language import tr
from ...contract.requirements import requirements
from .discovery import Python, describe, named_python, no_python, qgis_interpreters
from .interpreter import Interpreter

_RECORD_VERSION = 1
_HAS_ALL = """
import importlib.metadata
for name in sys.argv[1:]:
    importlib.metadata.distribution(name)
print("true")
"""


def private_folder() -> Path:
    """Not in the plugin's folder, which QGIS empties at each update."""
    if sys.platform == "win32":  # where a QGIS profile roams: each sign-in would copy it
        return Path(os.environ["LOCALAPPDATA"], "LoggerPlan", "worker")
    from qgis.core import QgsApplication

    return Path(QgsApplication.qgisSettingsDirPath(), "loggerplan", "worker").absolute()


def worker_python() -> Interpreter:
    if python := ready_python():
        return python
    if (named := named_python()) and not describe(named):
        raise no_python()
    raise WorkerError(
        tr(
            "LoggerPlan's packages are not installed yet. Open a model in LoggerPlan's panel, "
            "or run the Processing algorithm loggerplan:install."
        )
    )


def ready_python() -> Interpreter | None:
    named, installed = named_python(), installed_python()
    if named and _has_packages(named):
        return named
    if named and installed and installed.executable != named.executable:
        return None
    return installed


def installed_python() -> Interpreter | None:
    """Our own install, if it is whole, and still fits this plugin and its Python."""
    try:
        record = read_json(private_folder() / "installed.json", "install")
        check_format(record, "install", _RECORD_VERSION)
        # A profile may have been moved or copied.
        executable, packages = (private_folder() / record[key] for key in ("python", "packages"))
        recorded, wheels = Interpreter(str(executable), str(record["home"])), record["wheels"]
        if record["requirements"] != [*requirements().values()] or not packages.is_dir():
            return None
    except (InputError, KeyError, TypeError):
        return None
    # On Windows each update of QGIS moves its Python, which the same packages may still fit.
    for interpreter in chain([recorded], qgis_interpreters()):
        if (python := describe(interpreter)) and python.wheels == wheels:
            return replace(interpreter, packages=str(packages))
    return None


def record_install(python: Python, packages: Path) -> None:
    """The last step of an install. Until it is taken, the install does not count."""
    executable = Path(python.interpreter.executable)
    if executable.is_relative_to(private_folder()):
        executable = executable.relative_to(private_folder())
    record = {
        "format": "loggerplan-install",
        "version": _RECORD_VERSION,
        "python": str(executable),
        "home": python.interpreter.home,
        "wheels": python.wheels,
        "packages": str(packages.relative_to(private_folder())),
        "requirements": [*requirements().values()],
    }
    write_json(private_folder() / "installed.json", record)


@cache
def _has_packages(interpreter: Interpreter) -> bool:
    return interpreter.ask(_HAS_ALL, *requirements()) is True
