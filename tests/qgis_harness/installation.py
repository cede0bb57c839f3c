"""Finding a QGIS to test in, or installing one."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from . import BUILD

OWN_PREFIX = BUILD / "qgis"
_ACTIVATE = 'for f in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "$f"; done >&2; exec "$@"'
_PRINT_ENVIRONMENT = "import json, os; print(json.dumps(dict(os.environ)))"


@dataclass(frozen=True)
class Qgis:
    prefix: Path  # /usr, a conda environment, or QGIS.app/Contents/MacOS

    def program(self, name: str) -> str:
        return str(self.prefix / "bin" / name)

    @property
    def python(self) -> str:
        return self.program("python3")

    @property
    def desktop(self) -> str:
        bundled = self.prefix / "QGIS"
        return str(bundled) if bundled.is_file() else self.program("qgis")

    @cached_property
    def _activated(self) -> dict[str, str]:
        own = ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV")
        found = {name: value for name, value in os.environ.items() if name not in own}
        if not (self.prefix / "conda-meta").is_dir():
            return found
        found["CONDA_PREFIX"] = str(self.prefix)
        found["PATH"] = f"{self.prefix / 'bin'}{os.pathsep}{found['PATH']}"
        command = ["bash", "-c", _ACTIVATE, "-", self.python, "-c", _PRINT_ENVIRONMENT]
        return json.loads(subprocess.check_output(command, env=found))

    def environment(self, *import_from: Path) -> dict[str, str]:
        folders = [*map(str, import_from), *self._activated.get("PYTHONPATH", "").split(os.pathsep)]
        return self._activated | {
            "PYTHONPATH": os.pathsep.join(filter(None, folders)),
            "QGIS_PREFIX_PATH": str(self.prefix),
            "LOGGERPLAN_CACHE": os.environ.get("LOGGERPLAN_CACHE", "off"),
            "LOGGERPLAN_PYTHON": os.environ.get("LOGGERPLAN_PYTHON", sys.executable),
        }

    def has(self, module: str) -> bool:
        check = f"import importlib.util as u, sys; sys.exit(not u.find_spec({module!r}))"
        command = [self.python, "-c", check]
        return Path(self.python).exists() and not subprocess.call(command, env=self.environment())

    def pytest_folders(self) -> list[Path]:
        """Where this QGIS's Python finds pytest. If it has none, it gets one under .build."""
        if self.has("pytest"):
            return []
        folder = BUILD / ("pytest" + "-".join(self.prefix.parts).replace("/", ""))
        if not (folder / "pytest").is_dir():
            pip = [sys.executable, "-m", "pip", "--python", self.python, "install", "--quiet"]
            subprocess.run([*pip, "--upgrade", "--target", folder, "pytest"], check=True)
        return [folder]


def find_qgis() -> Qgis | None:
    """The QGIS whose prefix LOGGERPLAN_QGIS names, else an installed one."""
    if named := os.environ.get("LOGGERPLAN_QGIS"):
        prefixes = [Path(named).absolute()]
    else:
        on_path = shutil.which("qgis")
        prefixes = [Path(on_path).resolve().parents[1]] if on_path else []
        prefixes += [*Path("/Applications").glob("QGIS*.app/Contents/MacOS"), OWN_PREFIX]
    found = (Qgis(prefix) for prefix in prefixes)
    return next((q for q in found if Path(q.desktop).exists() and q.has("qgis")), None)


def provide_qgis() -> Qgis | None:
    """An installed QGIS, else a new one from conda-forge, else from apt."""
    if (found := find_qgis()) or os.environ.get("LOGGERPLAN_QGIS"):
        return found
    for conda in filter(shutil.which, ("micromamba", "mamba", "conda")):
        print(f"Installing QGIS into {OWN_PREFIX} with {conda}.", flush=True)
        shutil.rmtree(OWN_PREFIX, ignore_errors=True)
        create = [conda, "create", "--yes", "--quiet", "--prefix", OWN_PREFIX]
        channel = ["--override-channels", "--channel", "conda-forge"]
        if not subprocess.call([*create, *channel, "qgis=3.44", "python=3.12", "pytest", "pip"]):
            return find_qgis()
        shutil.rmtree(OWN_PREFIX, ignore_errors=True)
    apt_install("qgis", "python3-qgis", "python3-pytest", "poppler-utils")
    return find_qgis()


def provide_xvfb() -> bool:
    if not shutil.which("Xvfb"):
        apt_install("xvfb", "fonts-dejavu-core")
    return bool(shutil.which("Xvfb"))


def provide_locales() -> None:
    """One test compiles a locale with decimal commas."""
    if not Path("/usr/share/i18n/charmaps").is_dir():
        apt_install("locales")


def apt_install(*packages: str) -> None:
    if not shutil.which("apt-get"):
        return
    as_root = [] if os.geteuid() == 0 else ["sudo", *([] if sys.stdin.isatty() else ["-n"])]
    if as_root and not shutil.which("sudo"):
        return
    print(f"Installing {', '.join(packages)} with apt.", flush=True)
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.call([*apt, "update"])
    subprocess.call([*apt, "install", "--yes", "--no-install-recommends", *packages])
