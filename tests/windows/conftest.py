"""These run in a Windows Python, laid out as OSGeo4W's is. `make test-windows` provides one."""

import os
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

from loggerplan.plugin.gis.worker.interpreter import Interpreter
from loggerplan.plugin.gis.worker.process import LAUNCHER


@pytest.fixture
def folder(tmp_path):
    """With spaces, accents, and letters that the code page lacks."""
    (path := tmp_path / "Łódź y Cádiz (水)").mkdir()
    return path


@pytest.fixture(scope="session")
def private_python():
    """QGIS's Python, which sees only the worker's packages."""
    return Interpreter(sys.executable, packages=str(Path(numpy.__file__).parents[1]))


@pytest.fixture
def loggerplan(folder):
    """The command line, into a pipe."""

    def run(*arguments, status=0, **variables):
        command = [sys.executable, LAUNCHER, *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True)
        assert done.returncode == status, (done.stdout + done.stderr).decode("cp1252", "replace")
        assert b"Traceback" not in done.stderr
        return done

    return run
