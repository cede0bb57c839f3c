"""Calibration: a city's speed, a real district's error, and the truth of simulated campaigns."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from loggerplan.plugin.core.support.parallel import one_blas_thread

from ..measure import Finding
from . import campaigns, city, exning, rival


def run() -> Iterator[Finding]:
    """What needs only WNTR's files comes first."""
    for part in (city, exning, campaigns, rival):
        with one_blas_thread(), TemporaryDirectory() as folder:  # as every command runs
            yield from part.run(Path(folder))
