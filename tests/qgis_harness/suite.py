"""The whole suite: the science in this Python, and beside it the plugin in QGIS's."""

from __future__ import annotations

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from . import ROOT
from .installation import Qgis, provide_locales, provide_xvfb

OFFSCREEN_TESTS = ["tests/gis", "tests/gui"]
DESKTOP_TESTS = ["tests/desktop"]


def run_all(qgis: Qgis | None, strict: bool) -> int:
    modes, left_out = ["desktop", "offscreen"], ""
    if qgis is None:
        modes = []
        left_out = _left_out([*OFFSCREEN_TESTS, *DESKTOP_TESTS], "QGIS")
    elif not provide_xvfb():
        modes = ["offscreen"]
        left_out = _left_out(DESKTOP_TESTS, "Xvfb")
    # The tests fill the cores already, and BLAS's threads would only spin.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    provide_locales()
    options = ["-q", "-rfEs", *(["-p", f"{__package__}.strict"] if strict else [])]
    with ThreadPoolExecutor(2) as lanes:
        in_qgis = {mode: lanes.submit(_run_quietly, mode, options) for mode in modes}
        science = [sys.executable, "-m", "pytest", *options, "-n", "auto", "--dist=loadfile"]
        statuses = {"science": subprocess.call([*science, "--maxprocesses=4"], cwd=ROOT)}
    for mode, run in in_qgis.items():
        print(f"\nIn QGIS ({qgis.prefix}), {mode}:\n{run.result().stdout}")
        statuses[mode] = run.result().returncode
    if failed := [part for part, status in statuses.items() if status]:
        print(f"FAILED: {', '.join(failed)}")
    print(left_out, end="")
    return int(bool(failed or (strict and left_out)))


def _run_quietly(mode: str, options: list[str]) -> subprocess.CompletedProcess[str]:
    tests = DESKTOP_TESTS if mode == "desktop" else OFFSCREEN_TESTS
    command = [sys.executable, "-m", __package__, mode, *options, *tests]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def _left_out(tests: list[str], missing: str) -> str:
    rule = "!" * 78
    cause = f"{missing} is not installed, and could not be installed."
    return f"\n{rule}\nLEFT OUT: {', '.join(tests)}.\n{cause}\n{rule}\n"
