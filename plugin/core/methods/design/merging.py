"""Merges fine classes of pipes into a few groups that pressures can tell apart."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from ....contract.classes import span
from ....contract.errors import some_of
from ....contract.units import Units
from ...network.model import Network
from ...parameters.pipe_groups import ROUGHNESS_SYMBOLS, PipeGroups, natural_order
from ...support.arrays import FloatArray, IndexArray
from .problem import triangle

# A group this many times less certain than the surest is not worth a parameter of its own.
_TOO_UNCERTAIN = 200.0
_OTHER_MATERIAL = 10.0


@dataclass(frozen=True, eq=False)
class _Group:
    pipes: IndexArray
    kinds: frozenset[str]
    column: FloatArray  # of the Jacobian


def merged(
    network: Network, fine: PipeGroups, jacobian: FloatArray, most: int, units: Units
) -> PipeGroups:
    """The least certain group joins the one most like it, until at most `most` sound ones are left.

    `jacobian` is [reading, class]. Merging two groups adds their columns.
    """
    groups = []
    for number, column in enumerate(triangle(jacobian).T):
        pipes = np.flatnonzero(fine.group == number)
        groups.append(_Group(pipes, frozenset([cast(list[str], fine.kinds)[pipes[0]]]), column))
    while len(groups) > 1:
        sd = _standard_deviations(np.column_stack([group.column for group in groups]))
        if len(groups) <= most and sd.max() < _TOO_UNCERTAIN * sd.min():
            break
        weak = groups.pop(int(sd.argmax()))
        host = groups.pop(int(np.argmin([_unlikeness(network, weak, each) for each in groups])))
        pipes = np.concatenate([weak.pipes, host.pipes])
        groups.append(_Group(pipes, weak.kinds | host.kinds, weak.column + host.column))
    return _named(network, groups, units)


def _standard_deviations(jacobian: FloatArray) -> FloatArray:
    ridge = 1e-7 * max(float(np.linalg.norm(jacobian)), 1e-9) * np.eye(jacobian.shape[1])
    _, strength, directions = np.linalg.svd(np.vstack([jacobian, ridge]), full_matrices=False)
    return np.linalg.norm(directions.T / strength, axis=1)


def _unlikeness(network: Network, one: _Group, other: _Group) -> float:
    def gap(values: FloatArray) -> float:
        first, second = (np.log(values[each.pipes] + 1e-12).mean() for each in (one, other))
        return float(abs(first - second))

    # Darcy-Weisbach roughness ranges over decades, and the other two over a factor of two.
    roughness = gap(network.roughness) * (0.5 if network.headloss == "D-W" else 5.0)
    return gap(network.diameter_m) + roughness + _OTHER_MATERIAL * (not one.kinds & other.kinds)


def _named(network: Network, groups: list[_Group], units: Units) -> PipeGroups:
    every_kind = frozenset().union(*(group.kinds for group in groups))
    symbol = ROUGHNESS_SYMBOLS[network.headloss]
    by_name: dict[str, _Group] = {}
    for group in groups:
        kinds = some_of(sorted(group.kinds), 3) if len(every_kind) > 1 else ""
        if kinds.startswith(f"{symbol} "):
            kinds = f"{symbol} {span(network.roughness[group.pipes])},"
        sizes = span(network.diameter_m[group.pipes] / units.size("diameter"))
        name = f"{kinds} {sizes} {units.symbol('diameter')}".strip()
        while name in by_name:
            name += "′"
        by_name[name] = group
    names = sorted(by_name, key=natural_order)
    numbers = np.full(len(network.link_ids), -1)
    for number, name in enumerate(names):
        numbers[by_name[name].pipes] = number
    return PipeGroups(names, numbers)
