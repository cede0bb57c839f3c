"""Progress from loops that any command may enter at any point: reading and simulating."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from .monitor import Monitor

QUIET_S = 0.5


@dataclass
class _Watch:
    on_progress: Callable[[float, str], None]
    share: float = 0.0
    reported_at: float = field(default_factory=time.monotonic)

    def report(self, share: float, doing: str) -> None:
        self.share, self.reported_at = share, time.monotonic()
        self.on_progress(share, doing)


_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched(monitor: Monitor) -> Iterator[Monitor]:
    """The monitor to use meanwhile. `still_working` reaches it from this thread."""
    watch = _Watch(monitor.on_progress) if monitor.on_progress else None
    token = _WATCH.set(watch)
    try:
        yield replace(monitor, on_progress=watch.report) if watch else monitor
    finally:
        _WATCH.reset(token)


def still_working(doing: str, share: float) -> None:
    """Says how far this loop is, unless the command has just reported. Its own share stays."""
    if (watch := _WATCH.get()) and time.monotonic() - watch.reported_at >= QUIET_S:
        watch.report(watch.share, f"{doing} ({share:.0%})")
