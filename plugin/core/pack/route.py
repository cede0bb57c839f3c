"""A short order in which to visit sites: nearest neighbour, then 2-opt and or-opt moves."""

from __future__ import annotations

import numpy as np

from ..support.arrays import FloatArray, IndexArray

_STARTS = 12
_GAIN = 1e-12  # of the longest leg: less is round-off


def visiting_order(distance: FloatArray, first: int | None = None) -> IndexArray:
    """A short open path through all sites. `distance` is symmetric [site, site]."""
    count = len(distance)
    # A further site that is next to all makes the path a loop; or next to `first` alone.
    loop = np.zeros((count + 1, count + 1))
    loop[:count, :count] = distance
    if first is not None:
        loop[count, :count] = loop[:count, count] = (distance.sum() + 1) * (
            np.arange(count) != first
        )
    starts = np.unique(np.linspace(0, count - 1, _STARTS if count <= 100 else 2).astype(int))
    tours = [_improved(loop, _nearest_neighbour(loop, start)) for start in starts.tolist()]
    best = min(tours, key=lambda tour: loop[tour, np.roll(tour, -1)].sum())
    path = np.roll(best, -int(np.argmax(best == count)))[1:]
    return path[::-1] if path[-1] == first or (first is None and path[-1] < path[0]) else path


def _nearest_neighbour(distance: FloatArray, start: int) -> IndexArray:
    tour, left = [start], np.delete(np.arange(len(distance) - 1), start)
    while len(left):
        nearest = int(distance[tour[-1], left].argmin())
        tour.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return np.array([*tour, len(distance) - 1])


def _improved(distance: FloatArray, tour: IndexArray) -> IndexArray:
    while (shorter := _reverse_a_stretch(distance, tour)) is not None or (
        shorter := _move_a_stretch(distance, tour)
    ) is not None:
        tour = shorter
    return tour


def _reverse_a_stretch(distance: FloatArray, tour: IndexArray) -> IndexArray | None:
    after = np.roll(tour, -1)
    legs = distance[tour, after]
    new = distance[np.ix_(tour, tour)] + distance[np.ix_(after, after)]
    gain = np.triu(legs[:, None] + legs - new, 2)
    a, b = np.unravel_index(gain.argmax(), gain.shape)
    if gain[a, b] <= _GAIN * (1 + legs.max()):
        return None
    return np.concatenate([tour[: a + 1], tour[b:a:-1], tour[b + 1 :]])


def _move_a_stretch(distance: FloatArray, tour: IndexArray) -> IndexArray | None:
    least = _GAIN * (1 + distance[tour, np.roll(tour, -1)].max())
    for length in range(1, min(4, len(tour) - 2)):
        for start in range(len(tour)):
            turned = np.roll(tour, -start)
            piece, rest = turned[:length], turned[length:]
            after = np.roll(rest, -1)
            for way in (piece, piece[::-1]):
                extra = distance[rest, way[0]] + distance[way[-1], after] - distance[rest, after]
                now = distance[rest[-1], piece[0]] + distance[piece[-1], rest[0]]
                now -= distance[rest[-1], rest[0]]
                if extra.min() < now - least:
                    at = int(extra.argmin()) + 1
                    return np.concatenate([rest[:at], way, rest[at:]])
    return None
