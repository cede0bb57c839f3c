"""Starting QGIS's Python, or its desktop, on a set of tests."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from . import BUILD, ROOT
from .installation import Qgis

TESTS = ROOT / "tests"
DESKTOP_LIMIT_S = 3000
# No news feed, update check or font download. QGIS 3.22 and 3.44 spell the keys differently.
_QUIET_PROFILE = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true

[app]
plugin_installer\checkOnStart=false

[plugins]
automatically-check-for-updates=false

[plugin-manager]
automatically-check-for-updates=false

[fonts]
downloadMissingFonts=false

[qgis]
checkVersion=false
showTips=false

[PythonPlugins]
processing=true
MetaSearch=false
db_manager=false
grassprovider=false
otbprovider=false
sagaprovider=false
"""


def new_profile(profiles: Path) -> Path:
    """A clean, quiet profile called 'default'. One that exists is kept."""
    profile = profiles / "profiles" / "default"
    settings = profile / "QGIS" / "QGIS3.ini"
    if not settings.exists():
        settings.parent.mkdir(parents=True)
        settings.write_text(_QUIET_PROFILE)
    return profile


def build_zip(folder: Path, *options: str) -> Path:
    command = [sys.executable, ROOT / ".ci" / "build_zip.py", folder, *options]
    return Path(subprocess.check_output(command, text=True).strip())


def run_offscreen(qgis: Qgis, arguments: Sequence[str]) -> int:
    """pytest in QGIS's Python, with this checkout as `loggerplan`."""
    with tempfile.TemporaryDirectory(prefix="qgis-tests-") as name:
        folder = Path(name)
        (folder / "loggerplan").symlink_to(ROOT)
        new_profile(folder)
        environment = qgis.environment(folder, TESTS, *qgis.pytest_folders()) | {
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": name,
            "XDG_RUNTIME_DIR": name,
        }
        command = [qgis.python, "-m", "qgis_harness.offscreen", *_pytest_options(folder)]
        return subprocess.call([*command, *arguments], env=environment, cwd=ROOT)


def run_desktop(qgis: Qgis, arguments: Sequence[str], variables: Mapping[str, str] = {}) -> int:
    """pytest inside the desktop, on a virtual screen, with the zip installed in a clean profile."""
    with tempfile.TemporaryDirectory(prefix="qgis-desktop-") as name, _screen() as display:
        folder = Path(name)
        verdict = folder / "verdict"
        orders = {
            "zip": str(build_zip(folder)),
            "pytest": [*_pytest_options(folder), *arguments],
            "verdict": str(verdict),
        }
        environment = qgis.environment(TESTS, *qgis.pytest_folders()) | {
            "DISPLAY": display,
            "QT_QPA_PLATFORM": "xcb",
            "XDG_RUNTIME_DIR": name,
            "QGIS_HARNESS_ORDERS": json.dumps(orders),
            **variables,
        }
        command = desktop_command(qgis, folder, "qgis_harness.inside")
        status = subprocess.call(command, env=environment, cwd=ROOT, timeout=DESKTOP_LIMIT_S)
        if status or not verdict.exists():
            when = "after" if verdict.exists() else "before the end of"
            print(f"FAILED: QGIS ended with status {status} {when} the tests.")
            return 1
        return int(verdict.read_text())


def open_desktop(qgis: Qgis) -> int:
    """The desktop on the user's own screen, with this checkout as the plugin."""
    command = desktop_command(qgis, BUILD, "qgis_harness.example")
    with tempfile.TemporaryDirectory(prefix="qgis-plugins-") as plugins:
        Path(plugins, "loggerplan").symlink_to(ROOT)
        environment = qgis.environment(TESTS) | {"QGIS_PLUGINPATH": plugins}
        if "LOGGERPLAN_CACHE" not in os.environ:
            environment["LOGGERPLAN_CACHE"] = str(BUILD / "cache")
        return subprocess.call(command, env=environment)


def desktop_command(qgis: Qgis, profiles: Path, module: str) -> list[str]:
    """Starts the desktop, which calls `module`'s start()."""
    new_profile(profiles)
    script = profiles / "start.py"
    script.write_text(f"__import__('importlib').import_module({module!r}).start()\n")
    options = ["--nologo", "--noversioncheck", "--lang", "en"]
    return [qgis.desktop, *options, "--profiles-path", str(profiles), "--code", str(script)]


def _pytest_options(folder: Path) -> list[str]:
    return ["-p", "no:cacheprovider", "--basetemp", str(folder / "tmp")]


@contextmanager
def _screen() -> Iterator[str]:
    """A laptop's screen, on the first free display."""
    ours, theirs = os.pipe()
    command = ["Xvfb", "-displayfd", str(theirs), "-screen", "0", "1366x768x24", "-dpi", "96"]
    with subprocess.Popen([*command, "-nolisten", "tcp"], pass_fds=[theirs]) as server:
        os.close(theirs)
        try:
            with os.fdopen(ours) as announcement:
                yield f":{int(announcement.readline())}"
        finally:
            server.terminate()
