"""Edits the model as a study asks: closed valves, metered demands, PRV splits and hydrants.

Each step loads its own modules, so that a study which needs none of them loads none.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.result import Site
from ...contract.study import SETTINGS, Study
from ..network.model import Network
from ..support.arrays import BoolArray
from ..tables.calendars import Calendar

if TYPE_CHECKING:
    from .balance import Balances
    from .dmas import Dmas
    from .points import Match
    from .split import Split

# The settings that may hold points, and their role. Forbidden ones come last, to find the others.
POINT_ROLES = {
    "hydrants": "candidate",
    "candidates": "candidate",
    "existing_layer": "existing",
    "existing": "existing",
    "pinned": "pinned",
    "nodes": "layout",
    "forbidden_layer": "forbidden",
    "forbidden": "forbidden",
}


@dataclass
class WorkingCopy:
    network: Network
    warnings: list[str] = field(default_factory=list)
    dmas: Dmas | None = None
    balances: Balances | None = None
    split: Split | None = None
    matches: dict[str, list[Match]] = field(default_factory=dict)  # by setting
    sites: dict[str, Site] = field(default_factory=dict)
    pieces: dict[str, str] = field(default_factory=dict)  # of each new piece of pipe, the user's
    beside: dict[str, str] = field(default_factory=dict)  # of each new junction, an old one

    def is_own(self) -> BoolArray:
        """[node]: it is no stand-in for a PRV."""
        own = np.ones(len(self.network.node_ids), dtype=bool)
        if self.split:
            own[[self.network.node_index[node] for node in self.split.copy.beside]] = False
        return own

    def add_dmas(self, study: Study, until_s: int) -> None:
        if study.zones.closed_valves:
            from .dmas import NO_DMAS, with_valves_closed

            self.network = with_valves_closed(self.network, study.zones.closed_valves)
        if not (study.zones.dma_meters or study.zones.dma_polygons):
            if study.zones.dma or study.zones.dma_flows:
                raise InputError(tr(NO_DMAS))
            return
        from .balance import Balances
        from .dmas import NO_DMAS, find_dmas

        self.dmas = find_dmas(study, self.network, self.warnings)
        if study.zones.dma_flows:
            self.balances = Balances(
                self.network, self.dmas, study.zones.dma_flows, until_s, Calendar.of(study.campaign)
            )
            self.network = self.balances.with_metered_demands()
            self.warnings += self.balances.warnings

    def add_split(self, study: Study, until_s: int) -> None:
        if study.zones.split:
            from .split import Split

            self.split = Split(
                self.network,
                study.zones.split,
                study.zones.split_readings,
                until_s,
                Calendar.of(study.campaign),
            )
            self.network = self.split.network
            self.warnings += self.split.warnings
        elif study.zones.part or study.zones.split_readings:
            raise InputError(tr("Parts and readings at PRVs need a valve to split at (--split)."))

    def add_points(self, study: Study) -> None:
        sources = {name: study[name] for name in POINT_ROLES}
        sources = {name: value for name, value in sources.items() if _may_hold_points(name, value)}
        if not sources:
            return
        from .features import find_features, read_features
        from .points import Points

        own = self.is_own()[: self.network.junction_count]
        points = Points(study, self.network, own, self.warnings)
        for name, source in sources.items():
            read = read_features if SETTINGS[name].kind.name == "FEATURES" else find_features
            if features := read(source, SETTINGS[name].label, "points"):
                self.matches[name] = points.add(features, POINT_ROLES[name])
        self.network, splits, self.sites = points.finish()
        self.pieces, self.beside = splits.pieces, splits.beside


def _may_hold_points(name: str, source: object) -> bool:
    if SETTINGS[name].kind.name == "FEATURES":
        return bool(source)
    if not isinstance(source, str):
        return False
    from .layer_files import is_layer, position_table

    return is_layer(source) or position_table(source) is not None
