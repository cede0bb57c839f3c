"""What each link and junction does in the equations of a working point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..network.model import Network
from ..support.arrays import BoolArray, IndexArray
from .point import WorkingPoint
from .supply import carrying_links, held_nodes, regulating_links


class Roles(NamedTuple):
    wet: BoolArray  # [link] both its ends are supplied
    conducting: BoolArray  # [link] its flow follows from its head loss
    regulating: BoolArray  # [link] an active PRV, PSV or FCV
    valves: IndexArray  # those of them that hold a head
    held: IndexArray  # [valve] the junction whose head it holds
    free: BoolArray  # [junction] its head is an unknown


def link_roles(network: Network, point: WorkingPoint) -> Roles:
    supplied = np.ones(len(network.node_ids), dtype=bool)
    supplied[: network.junction_count] = point.supplied
    wet = supplied[network.link_nodes[:, 0]] & supplied[network.link_nodes[:, 1]]
    carrying = carrying_links(network, point.state, point.flow_lps) & wet
    regulating = regulating_links(network, point.state) & carrying
    valves, held = held_nodes(network, regulating)
    free = point.supplied.copy()
    free[held] = False
    return Roles(wet, carrying & ~regulating, regulating, valves, held, free)
