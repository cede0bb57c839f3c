"""`make manual` writes the list of settings again, and takes the manual's pictures again."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import fields
from pathlib import Path

from loggerplan.plugin.cli.arguments import describe, form_of
from loggerplan.plugin.contract.commands import ALL
from loggerplan.plugin.contract.settings.declare import flag_of, name_of
from loggerplan.plugin.contract.study import SETTINGS, TOPICS, Study

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_OPENING = """# Settings

Every flag of the command line. In Python, in a study file and in Processing, write the name with
underscores: `--delta-d` is `delta_d`. A flag that takes no value also has a form with `--no-`.
`make manual` writes this page from the settings' declarations.
"""


def settings_page() -> str:
    defaults, lines = Study(), [_OPENING]
    for area in TOPICS.values():
        lines += [
            f"## {str(sys.modules[area.__module__].__doc__).rstrip('.')}",
            "",
            "| Flag | Commands | Meaning |",
            "| --- | --- | --- |",
        ]
        for name in (name_of(field.name) for field in fields(area)):
            setting = SETTINGS[name]
            value = ", ".join(f"`{choice}`" for choice in setting.choices)
            usage = f"{flag_of(name)} {'' if value else form_of(setting).get('metavar', '')}"
            commands = "all" if setting.commands == ALL else ", ".join(setting.commands)
            meaning = describe(setting, defaults[name]) + (value and f" One of {value}.")
            cells = (f"`{usage.strip()}`", commands, meaning)
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


def take_pictures() -> None:
    """The desktop tests save a picture at each step. Those that a page shows are kept."""
    pages = "".join(page.read_text("utf-8") for page in [ROOT / "README.md", *DOCS.glob("*.md")])
    with tempfile.TemporaryDirectory() as folder:
        variables = {"LOGGERPLAN_SCREENSHOTS": folder, "PYTHONPATH": str(ROOT / "tests")}
        desktop = [sys.executable, "-m", "qgis_harness", "desktop", "-q", "tests/desktop"]
        subprocess.run(desktop, check=True, cwd=ROOT, env=os.environ | variables)
        for name in set(re.findall(r"images/([\w-]+\.png)", pages)):
            shutil.copyfile(Path(folder, name), DOCS / "images" / name)


if __name__ == "__main__":
    (DOCS / "settings.md").write_text(settings_page(), "utf-8")
    take_pictures()
