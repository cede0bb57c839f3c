"""District metered areas, bounded by meters and closed valves or drawn as polygons."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr, translatable
from ...contract.settings.zones import NAME_FIELDS
from ...contract.study import Study
from ..network.model import Network
from ..network.read import build_network
from ..support.arrays import BoolArray, IndexArray
from ..tables import read_ids
from .controls import close_for_good
from .editing import Editor
from .zones import Zones, in_order_of_appearance, open_links, way_round

NO_DMAS = translatable("This needs the DMAs' meters (--dma-meters) or polygons (--dma-polygons).")


@dataclass(frozen=True)
class Dmas:
    zones: Zones
    boundaries: list[list[str]]  # of each DMA, the open links that have a meter, or need one


def with_valves_closed(network: Network, source: str | list[str]) -> Network:
    links = network.links_named(read_ids(source, "link"), tr("Closed valves"))
    document = Editor(network).document
    close_for_good(document, [network.link_ids[link] for link in links])
    return build_network(document)


def find_dmas(study: Study, network: Network, warnings: list[str]) -> Dmas:
    is_open = open_links(network, Editor(network).document)
    drawn = _polygon_names(study, network, warnings) if study.zones.dma_polygons else None
    if drawn is not None and not study.zones.dma_meters:
        labels, names = _by_polygons(network, drawn, warnings)
        metered = (network.link_nodes >= network.junction_count).any(axis=1)
    else:
        meters = network.links_named(
            read_ids(study.zones.dma_meters or [], "link"), tr("DMA meters")
        )
        labels = _by_meters(network, meters, is_open, warnings)
        metered = np.isin(np.arange(len(is_open)), meters)
        tags = [network.node_tags.get(node, "").replace("_", " ") for node in range(len(labels))]
        names = _names(labels, drawn or tags)
    _adopt_sources(network, labels, is_open)
    ends = labels[network.link_nodes]
    at_source = (network.link_nodes >= network.junction_count).any(axis=1)
    crossing = np.flatnonzero(is_open & ((ends[:, 0] != ends[:, 1]) | (metered & at_source)))
    boundaries = [
        [network.link_ids[link] for link in crossing[(ends[crossing] == dma).any(axis=1)]]
        for dma in range(len(names))
    ]
    return Dmas(Zones.from_labels(network, labels, names), boundaries)


def _by_meters(
    network: Network, meters: IndexArray, is_open: BoolArray, warnings: list[str]
) -> IndexArray:
    """[node]. A piece with no customers, such as a trunk main, is no DMA."""
    unmetered = is_open.copy()
    unmetered[meters] = False
    pieces = network.parts(unmetered)
    inner = [m for m in meters[is_open[meters]] if len(set(pieces[network.link_nodes[m]])) == 1]
    if inner:
        names = [network.link_ids[meter] for meter in inner]
        warnings.append(
            tr(
                "The same DMA is on both sides of {meters}. Water gets round {meter} "
                "through {route}. A meter or a closed valve may be missing."
            ).format(
                meters=some_of(names),
                meter=names[0],
                route=some_of(way_round(network, inner[0], unmetered)),
            )
        )
    if shut := [network.link_ids[meter] for meter in meters[~is_open[meters]]]:
        warnings.append(
            tr("These DMA meters are on closed links, and see nothing: {names}.").format(
                names=some_of(shut)
            )
        )
    customers = np.flatnonzero(network.base_demand_lps > 0)
    if not len(customers):
        raise InputError(tr("{name} has no demands, so it has no DMAs.").format(name=network.name))
    return in_order_of_appearance(pieces, pieces[customers])


def _polygon_names(study: Study, network: Network, warnings: list[str]) -> list[str]:
    """[node] the name of the polygon that it lies in, or ''."""
    from .features import read_features
    from .frame import Frame

    features = read_features(study.zones.dma_polygons or "", tr("DMA polygons"), "polygons")
    written = features.texts(features.field(study.zones.dma_name_field, NAME_FIELDS))
    names = [name or f"DMA {number}" for number, name in enumerate(written, start=1)]
    found = Frame(network, study.output.crs, warnings).containing(features)
    return [names[polygon] if polygon >= 0 else "" for polygon in found]


def _by_polygons(
    network: Network, drawn: list[str], warnings: list[str]
) -> tuple[IndexArray, list[str]]:
    count = network.junction_count
    names = [name for name in dict.fromkeys(drawn[:count]) if name]
    numbers = {name: number for number, name in enumerate(names)}
    labels = np.array([numbers.get(name, -1) for name in drawn])
    if outside := network.names(
        np.flatnonzero((labels[:count] < 0) & (network.base_demand_lps > 0))
    ):
        warnings.append(
            tr("These junctions have a demand, but lie in no DMA: {names}.").format(
                names=some_of(outside)
            )
        )
    return labels, names


def _adopt_sources(network: Network, labels: IndexArray, is_open: BoolArray) -> None:
    """A tank or reservoir that serves a single DMA is part of it, wherever its meter is."""
    ends = network.link_nodes[is_open]
    for source in range(network.junction_count, len(labels)):
        served = set(labels[ends[(ends == source).any(axis=1)].sum(axis=1) - source].tolist())
        labels[source] = served.pop() if len(served) == 1 else labels[source]


def _names(labels: IndexArray, hints: list[str]) -> list[str]:
    """What most of a DMA's nodes are called, where no other DMA has that name too."""
    usual = [
        _majority(hints[n] for n in np.flatnonzero(labels == d)) for d in range(labels.max() + 1)
    ]
    names = [name if name and usual.count(name) == 1 else "" for name in usual]
    return [name or f"{usual[dma] or 'DMA'} {dma + 1}" for dma, name in enumerate(names)]


def _majority(texts: Iterable[str]) -> str:
    counts = Counter(texts)
    text, count = counts.most_common(1)[0]
    return text if count > 0.8 * counts.total() else ""
