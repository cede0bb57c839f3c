"""Runs tests in a Windows Python under Wine. `python -m windows.harness --help`."""

from qgis_harness import BUILD

HOME = BUILD / "windows"
PREFIX = HOME / "prefix"
DRIVE = PREFIX / "drive_c"
QGIS = DRIVE / "Program Files" / "QGIS 3"
PYTHON = QGIS / "apps" / "Python312"
BUNDLE = DRIVE / "offline bundle"
PACKAGES = DRIVE / "packages"
