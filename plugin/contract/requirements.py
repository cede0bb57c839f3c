"""The packages that the science needs."""

from __future__ import annotations

import re
from pathlib import Path

LIST = Path(__file__).resolve().parents[2] / "resources" / "requirements.txt"


def requirements() -> dict[str, str]:
    """Each package's name, and its line as pip reads it."""
    lines = (line.partition("#")[0].strip() for line in LIST.read_text("utf-8").splitlines())
    return {re.split(r"[^\w.-]", line)[0]: line for line in sorted(filter(None, lines))}
