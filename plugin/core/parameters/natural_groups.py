"""The groups that a model suggests by itself: pipes that are alike, and zones of supply."""

from __future__ import annotations

import numpy as np

from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, IndexArray

_DIAMETER_BANDS_M = (0.07, 0.11, 0.16)
_MOST_KINDS = 12


def pipe_classes(network: Network) -> IndexArray:
    """[link], -1 for other links: equal for pipes of one material, roughness and band of size."""
    pipes = np.flatnonzero(network.is_pipe)
    roughness = network.roughness[pipes]
    kinds = np.unique(roughness, return_inverse=True)[1]
    if kinds.max(initial=0) >= _MOST_KINDS:
        kinds = np.digitize(roughness, np.quantile(roughness, [0.25, 0.5, 0.75]))
    tags = [network.link_tags.get(pipe, "") for pipe in pipes.tolist()]
    materials = np.unique(tags, return_inverse=True)[1] * (len(set(tags)) <= _MOST_KINDS)
    bands = np.digitize(network.diameter_m[pipes], _DIAMETER_BANDS_M)
    classes = np.full(len(network.link_ids), -1)
    key = (materials * _MOST_KINDS + kinds) * (len(_DIAMETER_BANDS_M) + 1) + bands
    classes[pipes] = np.unique(key, return_inverse=True)[1]
    return classes


def supply_zones(network: Network, metered: BoolArray | None = None) -> IndexArray:
    """[junction] equal within what pumps, pressure valves, shut links and meters enclose."""
    dividing = np.isin(network.link_kind, (LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV))
    joining = ~dividing & ~network.starts_closed
    parts = network.parts(joining if metered is None else joining & ~metered)
    return np.unique(parts[: network.junction_count], return_inverse=True)[1]


def completed(given: IndexArray | None, automatic: IndexArray) -> IndexArray:
    """The groups that were given, and after them the automatic ones of all that is in none."""
    if given is None:
        return automatic
    group, left = given.copy(), (given < 0) & (automatic >= 0)
    group[left] = given.max(initial=-1) + 1 + np.unique(automatic[left], return_inverse=True)[1]
    return group
