"""Wine in a prefix of our own."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from . import DRIVE, PREFIX
from .confinement import Caps, run_confined

# No downloads, menu entries or crash dialogs, and no driver that opens this computer's devices.
_LEFT_OUT = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe,winebus.sys,wineusb.sys"
_ENVIRONMENT = {
    "WINEPREFIX": str(PREFIX.resolve()),
    "WINEARCH": "win64",
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": f"{_LEFT_OUT}=;ucrtbase=n,b",  # and Microsoft's own C runtime
    "LANG": "en_US.UTF-8",  # which gives code page 1252
    "LC_CTYPE": "C.UTF-8",
    "HOME": str(PREFIX.resolve()),
    "USER": "José María",
    "PATH": os.environ["PATH"],
}


def windows_path(path: Path) -> str:
    return "C:\\" + "\\".join(path.relative_to(DRIVE).parts)


def run(
    command: Sequence[str], limit_s: float, variables: Mapping[str, str] = {}, cwd: Path = DRIVE
) -> int:
    """Runs a Windows program. Asked to end, Wine's server first saves the registry."""
    environment = _ENVIRONMENT | dict(variables)
    return run_confined(["wine", *command], Caps(limit_s), environment, cwd, ["wineserver", "-k"])
