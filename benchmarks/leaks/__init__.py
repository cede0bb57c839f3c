"""Layouts for leaks: what they notice in the field, proven optima, and finding where a leak is."""

from __future__ import annotations

from collections.abc import Iterator

from ..measure import Finding
from . import battledim, field, optima


def run() -> Iterator[Finding]:
    """What needs only our own files and WNTR's comes first."""
    yield from field.on_the_example()
    yield from optima.on_wntrs_models()
    yield from field.on_public_models()
    yield from optima.on_public_models()
    yield from battledim.locating()
