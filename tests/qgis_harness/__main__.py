"""Runs tests in real QGIS. LOGGERPLAN_QGIS names a QGIS by its prefix, such as /usr."""

import argparse
import sys

from .installation import provide_qgis, provide_xvfb
from .launch import open_desktop, run_desktop, run_offscreen
from .suite import DESKTOP_TESTS, OFFSCREEN_TESTS, run_all


def main():
    parser = argparse.ArgumentParser(prog="qgis_harness", description=__doc__)
    parser.add_argument(
        "--strict", action="store_true", help="fail if `all` leaves out or skips tests"
    )
    parser.add_argument("mode", choices=("all", "offscreen", "desktop", "open"))
    parser.add_argument("pytest", nargs=argparse.REMAINDER, help="pytest's arguments")
    options = parser.parse_args()
    qgis = provide_qgis()
    if options.mode == "all":
        return run_all(qgis, options.strict)
    if qgis is None:
        return "QGIS is not installed, and could not be installed. See qgis.org/download."
    if options.mode == "open":
        return open_desktop(qgis)
    if options.mode == "offscreen":
        return run_offscreen(qgis, options.pytest or OFFSCREEN_TESTS)
    if not provide_xvfb():
        return "Xvfb is not installed, and could not be installed."
    return run_desktop(qgis, options.pytest or DESKTOP_TESTS)


sys.exit(main())
