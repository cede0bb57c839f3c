"""Text that people will paste in public."""

from __future__ import annotations

import re
from pathlib import Path


def without_home(text: str) -> str:
    """The home folder, which bears the user's name, becomes `~`."""
    drive, *names = Path.home().parts
    if not names:
        return text
    # A message may write a Windows path with either slash, or with each doubled.
    home = r"[\\/]+".join(map(re.escape, [drive.rstrip("\\/"), *names]))
    return re.sub(rf"(?<![\w.]){home}(?![\w-])", "~", text, flags=re.IGNORECASE)
