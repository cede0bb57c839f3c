"""A Windows computer in .build: Wine, a Python laid out as OSGeo4W's, and the packages."""

from __future__ import annotations

import platform
import shutil
import subprocess
import sys
from collections.abc import Callable
from inspect import getsource
from pathlib import Path
from tempfile import TemporaryDirectory

from loggerplan.plugin.gis.worker.trimming import trim
from qgis_harness import ROOT
from qgis_harness.installation import apt_install
from qgis_harness.launch import build_zip

from . import BUNDLE, DRIVE, HOME, PACKAGES, PYTHON, QGIS, wine

_PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
_FOR_WINDOWS = ["--platform", "win_amd64", "--python-version", "3.12", "--no-warn-conflicts"]
_TEST_TOOLS = ("pytest", "hypothesis", "colorama", "pip")


def obstacle() -> str:
    """Why Wine cannot be had here, if it cannot. Installs it if it can."""
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return "Wine is run only on Linux on x86-64"
    if not shutil.which("micromamba"):
        return "micromamba, which fetches Wine's Python, is not installed"
    if not shutil.which("wine"):
        apt_install("wine", "wine64")
    return "" if shutil.which("wine") else "Wine is not installed, and could not be installed"


def fetch() -> None:
    """All that can be done without running Wine."""
    DRIVE.mkdir(parents=True, exist_ok=True)
    _once("python", getsource(_lay_out_python) + " ".join(_TEST_TOOLS), _lay_out_python)
    _once("packages", (ROOT / "resources" / "requirements.txt").read_text(), _install_packages)
    shutil.copyfile(
        Path(__file__).with_name("customize.py"), PYTHON / "Lib/site-packages/sitecustomize.py"
    )


def boot() -> None:
    _once("prefix", "Windows 10", _make_prefix)


def _once(name: str, recipe: str, make: Callable[[], None]) -> None:
    stamp = HOME / f"has-{name}"
    if not stamp.exists() or stamp.read_text() != recipe:
        print(f"Setting up Wine's {name} in {HOME}.", flush=True)
        stamp.unlink(missing_ok=True)
        make()
        stamp.write_text(recipe)


def _make_prefix() -> None:
    if wine.run(["winecfg", "-v", "win10"], 120):
        sys.exit("Wine does not start.")


def _lay_out_python() -> None:
    """The interpreter in apps/Python312, and the DLLs that its modules need far away in bin."""
    shutil.rmtree(QGIS, ignore_errors=True)
    with TemporaryDirectory(dir=HOME) as folder:
        conda = Path(folder, "python")
        create = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64", "-p", conda]
        channel = ["--override-channels", "--channel", "conda-forge"]
        subprocess.run([*create, *channel, "python=3.12"], check=True)
        for name in ("DLLs", "Lib"):
            shutil.copytree(conda / name, PYTHON / name)
        (QGIS / "bin").mkdir()
        for path in conda.glob("Library/bin/*.dll"):
            shutil.copy(path, QGIS / "bin")
        shutil.copy(conda / "Library" / "bin" / "openssl.exe", QGIS / "bin")
        for name in ("python.exe", "python3*.dll", "zlib.dll", "vcruntime*.dll", "ucrtbase.dll"):
            for path in conda.glob(name):
                shutil.copy(path, PYTHON)
                shutil.copy(path, QGIS / "bin")
    (PYTHON / "DLLs" / "_wmi.pyd").unlink()  # it calls what Wine 8 lacks, and is optional
    own_packages = PYTHON / "Lib" / "site-packages"
    subprocess.run([*_PIP, *_FOR_WINDOWS, "--target", own_packages, *_TEST_TOOLS], check=True)


def _install_packages() -> None:
    """From the offline bundle, and trimmed as the plugin's installer trims them."""
    for folder in (BUNDLE, PACKAGES):
        shutil.rmtree(folder, ignore_errors=True)
    with TemporaryDirectory(dir=HOME) as folder:
        shutil.unpack_archive(build_zip(Path(folder), "--offline", "windows"), BUNDLE)
    wheels = [wheel for wheel in BUNDLE.glob("wheels/*") if not wheel.name.startswith("pip-")]
    as_they_are = ["--no-deps", "--ignore-requires-python", "--target", PACKAGES]
    subprocess.run([*_PIP, *_FOR_WINDOWS, *as_they_are, *wheels], check=True)
    trim(PACKAGES)
