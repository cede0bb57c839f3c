"""How many readings are taken on at once."""

from __future__ import annotations

from dataclasses import dataclass

from ...contract.errors import LimitError
from ...contract.language import tr
from ..support.limits import require_memory

MAX_READINGS = 60_000_000
MAX_READINGS_BYTES = 2 * 2**30
MAX_DAYS = 800


@dataclass
class Allowance:
    count: int = 0

    def take(self, count: int) -> None:
        self.count += count
        if self.count > MAX_READINGS:
            problem = tr("There are more than {limit:,} readings. Give fewer days or loggers.")
            raise LimitError(problem.format(limit=MAX_READINGS))


def require_room_for(size_bytes: int, name: str) -> None:
    """Before any is read. Readings take about as much room in memory as in a file."""
    remedy = tr("Give fewer days or loggers.")
    if size_bytes > MAX_READINGS_BYTES:
        problem = tr("{path} is {size:,.0f} MB, and the limit is {limit:,.0f} MB.")
        sizes = {"size": size_bytes / 2**20, "limit": MAX_READINGS_BYTES / 2**20}
        raise LimitError(f"{problem.format(path=name, **sizes)} {remedy}")
    require_memory(size_bytes, tr("Reading {path}").format(path=name), remedy)
