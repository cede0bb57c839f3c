"""What in a model, or in its run, is not to be believed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.times import format_time
from ..hydraulics.conditions import Conditions, Simulation
from ..network.model import LinkKind, Network
from ..support.arrays import FloatArray

_BEARABLE_SHARE = 0.05  # of the demand, lost to a dry tank
_FAR_ABOVE_ZERO_M = 30.0


def sound_part(moments: list[Conditions]) -> list[Conditions]:
    """Those that EPANET solved, and at which no dry tank fails much of the town. Else all."""
    watered = _lost_to_dry_tanks(moments) <= _BEARABLE_SHARE
    return [each for each in compress(moments, watered) if each.is_simulated] or moments


def dry_tanks(network: Network, moments: Sequence[Conditions]) -> Iterator[str]:
    """A warning, if any leaves customers without water."""
    failing = [each for each, share in zip(moments, _lost_to_dry_tanks(moments)) if share]
    if failing:
        tanks = dict.fromkeys(tank for each in failing for tank in each.empty_tanks)
        yield tr(
            "Tank {tanks} is dry at {time}, and customers lose their water. Junctions and times "
            "without water are left out. Check what fills the tank."
        ).format(tanks=some_of(network.names(tanks)), time=format_time(failing[0].time_s))


def doubts_about_run(network: Network, run: Simulation) -> Iterator[str]:
    if run.unbalanced_s:
        message = tr("EPANET did not converge at {times}, so later tank levels may be off.")
        yield message.format(times=some_of(list(map(format_time, run.unbalanced_s)), 3))
    yield from dry_tanks(network, run.conditions)
    yield from _forced_valves(network, run.conditions)
    yield from _emitters_drawing_in(network, run.conditions)


def doubts_about_elevations(network: Network) -> Iterator[str]:
    elevation = network.elevation_m[: network.junction_count]
    if not elevation.any():
        yield tr(
            "The model has no elevations: every junction is at 0. Its pressures are really heads, "
            "so take no logger's range or hydrant's flow from them."
        )
    elif not elevation.all() and elevation[elevation != 0].min() > _FAR_ABOVE_ZERO_M:
        yield tr(
            "These junctions have an elevation of 0, far below all others, so their pressures are "
            "probably too high: {junctions}."
        ).format(junctions=some_of(network.names(np.flatnonzero(elevation == 0))))


def _lost_to_dry_tanks(moments: Sequence[Conditions]) -> FloatArray:
    """[moment] the share of the demand. Junctions that never have water do not count."""
    lost = np.zeros(len(moments))
    if any(each.empty_tanks for each in moments):
        usual = [each.simulated_pressure_m >= 0 for each in moments if not each.empty_tanks]
        served = np.any(usual, axis=0) if usual else True
        for index, each in enumerate(moments):
            if each.empty_tanks and each.total_demand_lps:
                without = served & ~(each.simulated_pressure_m >= 0) & (each.demand_lps > 0)
                lost[index] = each.demand_lps[without].sum() / each.total_demand_lps
    return lost


def _forced_valves(network: Network, moments: Sequence[Conditions]) -> Iterator[str]:
    valves = dict.fromkeys(valve for each in moments for valve in each.forced_open)
    for kind in (LinkKind.PSV, LinkKind.FCV):
        if names := [network.link_ids[link] for link in valves if network.link_kind[link] == kind]:
            yield tr(
                "Valve {valves} ({kind}) cannot both hold its setting and supply the demand behind "
                "it. It is taken as fully open whenever that is so. Check its setting."
            ).format(valves=some_of(names), kind=kind.name)


def _emitters_drawing_in(network: Network, moments: Sequence[Conditions]) -> Iterator[str]:
    emitters = network.two_way_emitters
    drawing = np.any([each.simulated_pressure_m[emitters] < 0 for each in moments], axis=0)
    if drawing.any():
        yield tr(
            "The emitter at {junctions} draws water into the network, as its pressure is "
            "negative. That raises the pressures around it. Check its elevation, or add "
            "BACKFLOW ALLOWED NO to the model's options."
        ).format(junctions=some_of(network.names(emitters[drawing])))
