"""Tries every layout."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice
from math import comb, log10

import numpy as np

from ...contract.errors import LimitError
from ...contract.language import tr
from .front import Front, Space, Watch, unwatched

MAX_LAYOUTS = 20_000_000
_BATCH = 4_096


def layout_count(space: Space) -> int:
    return sum(
        comb(space.loggers, count) * comb(space.meters, space.meters_with(count))
        for count in space.counts
    )


def check_enumerable(space: Space, limit: int = MAX_LAYOUTS) -> None:
    if (total := layout_count(space)) > limit:
        many = f"{total:,}" if total < 10**12 else f"≈ 10^{log10(total):.0f}"
        raise LimitError(
            tr(
                "Enumeration would try {many} layouts, and the limit is {limit:,}. Use "
                "the exchange search, or fewer candidates or loggers."
            ).format(many=many, limit=limit)
        )


def enumerate_layouts(front: Front, watch: Watch = unwatched, limit: int = MAX_LAYOUTS) -> bool:
    """Whether it got to the end, which proves the front."""
    space = front.space
    check_enumerable(space, limit)
    total, done = layout_count(space), 0
    for count in space.counts:
        layouts = _layouts(space, count)
        while batch := list(islice(layouts, _BATCH)):
            front.evaluate(np.array(batch, dtype=np.intp))
            done += len(batch)
            if watch(done / total) and done < total:
                front.fill_at_random(np.random.default_rng(0))
                return False
    return True


def _layouts(space: Space, count: int) -> Iterator[tuple[int, ...]]:
    links = range(space.loggers, space.loggers + space.meters)
    for meters in combinations(links, space.meters_with(count)):
        for loggers in combinations(range(space.loggers), count):
            yield loggers + meters
