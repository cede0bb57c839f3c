"""Runs tests in a Windows Python under Wine, on a copy of this checkout."""

import argparse
import fcntl
import shutil
import sys

from qgis_harness import ROOT

from . import BUNDLE, DRIVE, HOME, PACKAGES, PYTHON, QGIS, computer, wine
from .confinement import has_namespaces

PYTEST = ["-m", "pytest", "-q", "-rfEs", "-p", "no:cacheprovider", "--basetemp", "../tmp"]
# What each mode gives the Windows Python before your own arguments, and its cap in seconds.
MODES = {
    "quick": ([*PYTEST, "tests/windows", "-m", "not slow"], 900),
    "slow": ([*PYTEST, "tests/windows"], 1800),
    "pytest": (PYTEST, 900),
    "python": ([], 120),
}
WORK = DRIVE / "Xarxa d'aigües (2)"
_NOT_COPIED = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "demo")


def main():
    parser = argparse.ArgumentParser(prog="windows.harness", description=__doc__)
    parser.add_argument("mode", choices=("fetch", "boot", *MODES), help="fetch runs no Wine")
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if obstacle := computer.obstacle():
        print(f"SKIPPED, the tests on Windows: {obstacle}.")
        return 0
    HOME.mkdir(parents=True, exist_ok=True)
    with (HOME / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        computer.fetch()
        if options.mode == "fetch":
            return 0
        if not has_namespaces():
            print("Wine is capped but not isolated: unshare is not allowed here.", flush=True)
        computer.boot()
        if options.mode == "boot":
            return 0
        arguments, limit_s = MODES[options.mode]
        return run([*arguments, *options.arguments], limit_s)


def run(arguments, limit_s):
    shutil.rmtree(WORK, ignore_errors=True)
    shutil.copytree(ROOT, WORK / "loggerplan", ignore=_NOT_COPIED)
    if (shared := ROOT.parent / "shared").exists():
        (WORK / "shared").symlink_to(shared.resolve())
    variables = {
        "WINEPATH": wine.windows_path(QGIS / "bin"),
        "PYTHONPATH": ";".join(map(wine.windows_path, (WORK, PACKAGES))),
        "OMP_NUM_THREADS": "1",
        "OFFLINE_BUNDLE": wine.windows_path(BUNDLE),
    }
    command = [wine.windows_path(PYTHON / "python.exe"), *arguments]
    return wine.run(command, limit_s, variables, WORK / "loggerplan")


sys.exit(main())
