"""Packs the plugin for QGIS, and prints the zip's path."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Iterator
from configparser import ConfigParser
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = (
    *("metadata.txt", "__init__.py", "LICENSE", "README.md"),
    *("plugin", "resources", "ui", "docs"),
)
WINDOWS_PYTHON = "3.12"  # that of QGIS 3.40 and 3.44
# pip judges a package's markers by this computer, and so would miss what only Windows needs.
_ALSO_ON_WINDOWS = ("pip", "colorama")
_INSTRUCTIONS = """LoggerPlan for Windows with no connection, where QGIS has Python {python}

1. Extract this whole zip, to any folder or network drive.
2. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP, and pick {plugin}.
3. Press LoggerPlan's toolbar button, then Open the example.
4. Choose "From the offline bundle", pick the extracted folder, and press Install.
"""


def shipped_files() -> Iterator[Path]:
    for top in (ROOT / name for name in CONTENTS):
        for path in sorted([top, *top.rglob("*")]):
            parts = path.relative_to(ROOT).parts
            if path.is_file() and not any(p.startswith(".") or p == "__pycache__" for p in parts):
                yield path


def with_links(metadata: str) -> str:
    """The home page and the tracker follow from the repository's address."""
    if address := _general(metadata)["repository"].rstrip("/").replace("%", "%%"):
        return f"{metadata}homepage={address}\ntracker={address}/issues\n"
    return metadata


def build_zip(folder: Path) -> Path:
    metadata = (ROOT / "metadata.txt").read_text("utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"loggerplan-{_general(metadata)['version']}.zip"
    with ZipFile(target, "w") as archive:
        for path in shipped_files():
            name = path.relative_to(ROOT).as_posix()
            # No date, so that the same sources give the same bytes.
            entry = ZipInfo(f"loggerplan/{name}")
            entry.external_attr = 0o100644 << 16
            content = with_links(metadata) if name == "metadata.txt" else path.read_bytes()
            archive.writestr(entry, content, ZIP_DEFLATED)
    return target


def build_windows_bundle(plugin: Path, python: str) -> Path:
    """The plugin's zip, and beside it every wheel that it would download."""
    target = plugin.with_name(f"{plugin.stem}-windows-offline.zip")
    there = ["--only-binary=:all:", "--platform", "win_amd64", "--python-version", python]
    wanted = ["--requirement", str(ROOT / "resources" / "requirements.txt"), *_ALSO_ON_WINDOWS]
    with TemporaryDirectory() as wheels:
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", wheels]
        subprocess.run([*download, *there, *wanted], check=True, stdout=sys.stderr)
        with ZipFile(target, "w") as bundle:
            bundle.writestr("README.txt", _INSTRUCTIONS.format(python=python, plugin=plugin.name))
            bundle.write(plugin, plugin.name)
            for wheel in sorted(Path(wheels).iterdir()):
                bundle.write(wheel, f"wheels/{wheel.name}")
    return target


def _general(metadata: str) -> dict[str, str]:
    parser = ConfigParser()
    parser.read_string(metadata)
    return dict(parser["general"])


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist")
    arguments.add_argument("--offline", choices=["windows"], help="bundle it with its packages")
    arguments.add_argument("--python", default=WINDOWS_PYTHON, help="the version in that QGIS")
    options = arguments.parse_args()
    plugin = build_zip(options.folder)
    print(build_windows_bundle(plugin, options.python) if options.offline else plugin)
