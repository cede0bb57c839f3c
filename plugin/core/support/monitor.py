"""How a long computation reports progress, and learns that the user has had enough."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from ...contract.result import Result


@dataclass(frozen=True)
class Monitor:
    on_progress: Callable[[float, str], None] | None = None
    on_partial: Callable[[Result], None] | None = None
    stop: Event = field(default_factory=Event)
    start: float = 0.0
    end: float = 1.0

    def progress(self, share: float, doing: str) -> None:
        """`share` of this monitor's own stretch of the job is done."""
        if self.on_progress:
            self.on_progress(self._overall(share), doing)

    def stretch(self, start: float, end: float) -> Monitor:
        """A monitor for one step, which takes this part of the time."""
        ends = self._overall(start), self._overall(end)
        return Monitor(self.on_progress, self.on_partial, self.stop, *ends)

    def partial(self, build: Callable[[], Result]) -> None:
        """Shows the best so far. `build` is called only if someone is watching."""
        if self.on_partial:
            self.on_partial(build())

    @property
    def stopping(self) -> bool:
        """A search that sees this returns its best so far."""
        return self.stop.is_set()

    def _overall(self, share: float) -> float:
        return self.start + (self.end - self.start) * min(max(share, 0.0), 1.0)
