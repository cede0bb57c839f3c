"""Removes from installed packages what never runs: their tests, examples and C sources."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

_EXAMPLES = "epyt/networks"
_SOURCES = (".c", ".cpp", ".h", ".pyx", ".pxd", ".lib")
_LEFT_WHOLE = "numpy"  # numpy.testing imports from its tests, and SciPy imports that


def trim(packages: Path) -> None:
    shutil.rmtree(packages / _EXAMPLES, ignore_errors=True)
    for package in (path for path in packages.iterdir() if path.name != _LEFT_WHOLE):
        for folder, subfolders, files in os.walk(package):
            if "tests" in subfolders:
                subfolders.remove("tests")
                shutil.rmtree(Path(folder, "tests"), ignore_errors=True)
            for name in (name for name in files if name.endswith(_SOURCES)):
                Path(folder, name).unlink()
