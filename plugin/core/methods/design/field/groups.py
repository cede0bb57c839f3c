"""Names for the error model's own groups of pipes."""

from __future__ import annotations

import numpy as np

from .....contract.classes import span
from .....contract.units import Units
from ....network.model import Network
from ....parameters.natural_groups import pipe_classes
from ....parameters.pipe_groups import ROUGHNESS_SYMBOLS, PipeGroups, natural_order
from ....support.arrays import BoolArray, IndexArray


def with_the_rest(network: Network, own: PipeGroups, scope: BoolArray, units: Units) -> PipeGroups:
    """The user's groups, then those of the other pipes in the [link] scope."""
    classes = np.where(scope & (own.group < 0), pipe_classes(network), -1)
    by_name: dict[str, IndexArray] = {}
    for each in np.unique(classes[classes >= 0]):
        pipes: IndexArray = np.flatnonzero(classes == each)
        name = _name(network, pipes, units)
        while name in by_name or name in own.names:
            name += "′"
        by_name[name] = pipes
    names, group = [*own.names, *sorted(by_name, key=natural_order)], own.group.copy()
    for name, pipes in by_name.items():
        group[pipes] = names.index(name)
    return PipeGroups(names, group)


def _name(network: Network, pipes: IndexArray, units: Units) -> str:
    """'CI 80-100 mm, C 90'."""
    tags = {network.link_tags.get(pipe, "") for pipe in pipes.tolist()}
    sizes = span(network.diameter_m[pipes] / units.size("diameter"))
    roughness = f"{ROUGHNESS_SYMBOLS[network.headloss]} {span(network.roughness[pipes])}"
    material = tags.pop() if len(tags) == 1 else ""
    return f"{material} {sizes} {units.symbol('diameter')}, {roughness}".strip()
