"""Applies a study's sites and zones to the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.result import Site
from ...contract.settings.declare import Kind
from ...contract.study import SETTINGS, Study, settings_about, settings_of
from ...contract.times import parse_time
from ..hydraulics.conditions import DAY_S
from ..network.model import Network
from ..support.arrays import BoolArray, IndexArray
from .working_copy import WorkingCopy

if TYPE_CHECKING:
    from .balance import Balances
    from .dmas import Dmas
    from .points import Match

T = TypeVar("T")
_OWN_SETTINGS = settings_about("sites", "zones")
_UNIT_SETTINGS = ("pressure_unit", "flow_unit", "length_unit")  # for the warnings


@dataclass(frozen=True)
class Setup:
    """The working copy of the model, and the study's sites as its junction indices."""

    network: Network
    candidates: IndexArray  # ascending; in scope; without forbidden, existing and pinned sites
    existing: IndexArray
    pinned: IndexArray
    scope: BoolArray  # [junction]: the part of the network that the study is about
    link_scope: BoolArray  # [link]: the user's links that touch it
    dma: IndexArray | None = None  # [junction]: an index into `dma_names`, or -1
    dma_names: list[str] = field(default_factory=list)
    dma_inlets: dict[int, IndexArray] = field(default_factory=dict)  # open boundary links, by DMA
    hydrants: dict[int, Site] = field(default_factory=dict)  # by junction
    warnings: list[str] = field(default_factory=list)
    matches: list[Match] = field(default_factory=list)
    dmas: Dmas | None = None
    balances: Balances | None = None  # where flows are metered
    pieces: dict[str, str] = field(default_factory=dict)  # of each new piece of pipe, the user's
    matched_files: dict[str, list[str]] = field(default_factory=dict)  # their junctions, by path

    def junctions(self, source: str | list[str] | None, role: str) -> IndexArray:
        """The junctions that a node setting names, by their own ids or by their hydrants'."""
        if isinstance(source, str) and source in self.matched_files:
            source = self.matched_files[source]
        return _junctions(self.network, self.matches, _listed(source), role)

    def with_pieces(self, by_pipe: Mapping[str, T]) -> dict[str, T]:
        """A table of the user's pipes, with a row for each piece of one that a hydrant split."""
        added = {piece: by_pipe[pipe] for piece, pipe in self.pieces.items() if pipe in by_pipe}
        return {**added, **by_pipe}


def setup_settings(study: Study) -> dict[str, Any]:
    """All that `prepare` uses of a study: two that agree on these have the same Setup."""
    used = settings_of(study.command)
    names = [name for name in (*_OWN_SETTINGS, "crs", *_UNIT_SETTINGS) if name in used]
    if study.command == "split":  # which cuts the model itself, and may find that it cannot
        names = [name for name in names if not name.startswith(("split", "part"))]
    if "nodes" in used and isinstance(study.general.nodes, str):
        names.append("nodes")
    settings = {name: study[name] for name in names if name != "propose"}
    if study.zones.split or study.zones.dma_flows:
        settings["until_s"] = _latest_time_s(study)
        settings |= {name: study[name] for name in ("date_order", "time_zone")}
    return settings


def _latest_time_s(study: Study) -> int:
    """How long a series must be: a day, or more if the study looks later than that."""
    times = [DAY_S]
    for name, setting in settings_of(study.command).items():
        if setting.kind in (Kind.TIME, Kind.TIMES) and (value := study[name]):
            times += map(parse_time, [value] if isinstance(value, str) else value)
    return max(times)


def prepare(study: Study, network: Network) -> Setup:
    settings = setup_settings(study)
    until_s = settings.pop("until_s", DAY_S)
    study, copy = Study(command=study.command, **settings), WorkingCopy(network)
    copy.add_dmas(study, until_s)
    copy.add_split(study, until_s)
    copy.add_points(study)
    network, count, own = copy.network, copy.network.junction_count, copy.is_own()
    matches = [match for found in copy.matches.values() for match in found]
    matched = {
        name: [match.node for match in found if match.node is not None]
        for name, found in copy.matches.items()
    }

    def sites(name: str, layer: str = "") -> IndexArray:
        ids = matched[name] if name in matched else _listed(study[name])
        return _junctions(network, matches, ids + matched.get(layer, []), SETTINGS[name].label)

    dma = copy.dmas.zones.labels(network, copy.beside)[:count] if copy.dmas else None
    scope = own[:count] & _scope(study, copy, dma)
    existing = _within(scope, sites("existing", "existing_layer"), copy)
    pinned = _within(scope, sites("pinned"), copy)
    pinned = pinned[~np.isin(pinned, existing)]
    allowed = scope.copy()
    if study.sites.candidates is not None or study.sites.hydrants:
        allowed &= np.isin(np.arange(count), sites("candidates", "hydrants"))
    allowed[np.concatenate([existing, pinned, sites("forbidden", "forbidden_layer")])] = False
    touching = np.pad(scope, (0, len(own) - count))[network.link_nodes].any(axis=1)
    return Setup(
        network,
        np.flatnonzero(allowed),
        existing,
        pinned,
        scope,
        link_scope=np.asarray((touching | scope.all()) & own[network.link_nodes].all(axis=1)),
        dma=dma,
        dma_names=copy.dmas.zones.names if copy.dmas else [],
        dma_inlets=_boundaries(copy),
        hydrants={network.node_index[node]: site for node, site in copy.sites.items()},
        warnings=copy.warnings,
        matches=matches,
        dmas=copy.dmas,
        balances=copy.balances,
        pieces=copy.pieces,
        matched_files={study.general.nodes: matched["nodes"]}
        if isinstance(study.general.nodes, str) and "nodes" in matched
        else {},
    )


def _listed(source: str | list[str] | None) -> list[str]:
    if not source:
        return []
    from ..tables import read_ids

    return read_ids(source, "node")


def _junctions(network: Network, matches: list[Match], ids: list[str], role: str) -> IndexArray:
    """A junction's own id goes before a hydrant's. A hydrant that is not used names none."""
    hydrants = {m.id: m.node for m in reversed(matches) if m.id not in network.node_index}
    nodes = dict.fromkeys(hydrants.get(name, name) for name in ids)
    return network.junctions_named((node for node in nodes if node is not None), role)


def _scope(study: Study, copy: WorkingCopy, dma: IndexArray | None) -> BoolArray:
    network, count = copy.network, copy.network.junction_count
    scope = np.ones(count, dtype=bool)
    if copy.split and study.zones.part:
        part = copy.split.find_part(study.zones.part)
        scope &= copy.split.parts.labels(network, copy.beside)[:count] == part
    if copy.dmas and study.zones.dma:
        scope &= dma == copy.dmas.zones.find(study.zones.dma)
    if study.zones.area:
        from .features import read_features
        from .frame import Frame

        polygons = read_features(study.zones.area, tr("Area"), "polygons")
        scope &= Frame(network, study.output.crs, copy.warnings).containing(polygons)[:count] >= 0
    if not scope.any():
        raise InputError(
            tr("No junction is in the part, DMA or area that the study is limited to.")
        )
    return scope


def _within(scope: BoolArray, loggers: IndexArray, copy: WorkingCopy) -> IndexArray:
    if outside := copy.network.names(loggers[~scope[loggers]]):
        copy.warnings.append(
            tr("These loggers are outside the study, and do not count: {names}.").format(
                names=some_of(outside)
            )
        )
    return loggers[scope[loggers]]


def _boundaries(copy: WorkingCopy) -> dict[int, IndexArray]:
    """Where a boundary is a cut PRV, it is the stub on the DMA's own side."""
    if copy.dmas is None:
        return {}
    network, zones = copy.network, copy.dmas.zones
    stubs = copy.split.copy.stubs if copy.split else {}

    def own_side(link: str, dma: int) -> str:
        if link not in stubs:
            return link
        inlet = network.link_nodes[network.link_index[stubs[link][0]], 0]
        return stubs[link][zones.of_node.get(network.node_ids[inlet]) != dma]

    return {
        dma: network.links_named([own_side(link, dma) for link in links], "DMA")
        for dma, links in enumerate(copy.dmas.boundaries)
    }
