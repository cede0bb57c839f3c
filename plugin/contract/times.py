"""Time since the start of the simulation, as people write it."""

from __future__ import annotations

import re

from .language import tr

LATEST_HOUR = 31 * 24
_CLOCK = re.compile(r"(\d{1,18}):([0-5]?\d)(?::([0-5]?\d))?")
_HOURS = re.compile(r"\d{1,18}(\.\d*)?")


def parse_time(text: str) -> int:
    """Seconds from '8:30', '8:30:15' or decimal hours."""
    if match := _CLOCK.fullmatch(text.strip()):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return 3600 * hours + 60 * minutes + seconds
    if _HOURS.fullmatch(text.strip()):
        return round(3600 * float(text))
    raise ValueError(tr("a time since the start of the simulation, such as 0 or 8:30"))


def format_time(time_s: int) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02d}" + (f":{seconds:02d}" if seconds else "")
