"""Starts the command line from a plugin folder of any name: `python launch.py serve`."""

from __future__ import annotations

import runpy
import sys
import sysconfig
from contextlib import suppress
from importlib import import_module, util
from pathlib import Path

HERE = Path(__file__).resolve().parent


def customise_interpreter() -> None:
    """`-S` hides QGIS's packages, and with them the script that shows OSGeo4W's Python its DLLs."""
    search_path = sys.path[:]
    with suppress(Exception):  # as Python itself goes on without it
        runpy.run_path(str(Path(sysconfig.get_path("purelib"), "sitecustomize.py")))
    sys.path[:] = search_path


def import_as_loggerplan(folder: Path) -> None:
    spec = util.spec_from_file_location("loggerplan", folder / "__init__.py")
    if spec and spec.loader:
        sys.modules["loggerplan"] = package = util.module_from_spec(spec)
        spec.loader.exec_module(package)


if __name__ == "__main__":
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != HERE]
    if sys.flags.no_site:
        customise_interpreter()
    import_as_loggerplan(HERE.parents[1])
    sys.exit(import_module("loggerplan.plugin.cli.main").main())
