"""What swap searches share: their rounds, their restarts, and a layout's way to another count."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..support.arrays import BoolArray, FloatArray, IndexArray
from .front import Space, Watch

Chosen = TypeVar("Chosen", IndexArray, IndexArray | None)
# Rates what each of some sites would add to a layout, more quickly than scoring each result.
Screen = Callable[[IndexArray, IndexArray], FloatArray]


def in_rounds(rounds: Sequence[Callable[[int], None]], counts: range, watch: Watch) -> None:
    """Each round visits every count, up and down by turns, so that neighbours help each other."""
    for turn, step in enumerate(rounds):
        for done, count in enumerate(counts[::-1] if turn % 2 else counts):
            if watch((turn + done / len(counts)) / len(rounds)):
                return
            step(count)


def kicked(
    space: Space,
    layout: IndexArray,
    slots: IndexArray,
    rng: np.random.Generator,
    among: BoolArray | bool = True,
) -> IndexArray:
    """A restart: the instrument in each of the slots moves to any free site."""
    layout = layout.copy()
    for slot in slots:
        if len(free := space.free(layout, space.is_meter[layout[slot]], among)):
            layout[slot] = rng.choice(free)
    return layout


def resized(
    space: Space,
    layout: IndexArray,
    count: int,
    additions: Callable[[IndexArray, bool], IndexArray],
    choose: Callable[[IndexArray, bool], Chosen],
    meters_first: bool,
) -> IndexArray | Chosen:
    """One instrument at a time. None if `choose` takes none of its trials.

    `additions` names the sites worth trying. Both are told whether it is a meter's turn.
    """
    for meter in (meters_first, not meters_first):
        wanted = space.meters_with(count) if meter else count
        while len(slots := np.flatnonzero(space.is_meter[layout] == meter)) != wanted:
            if len(slots) > wanted:
                trials = np.array([np.delete(layout, slot) for slot in slots])
            else:
                trials = with_each(layout, additions(layout, meter))
            if (chosen := choose(trials, meter)) is None:
                return chosen
            layout = chosen
    return layout


def with_each(layout: IndexArray, sites: IndexArray) -> IndexArray:
    """[site, slot] the layout with one of the sites added."""
    return np.column_stack([np.tile(layout, (len(sites), 1)), sites])
