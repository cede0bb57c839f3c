"""A picture of a result's map, for someone who has no GIS at hand."""

from __future__ import annotations

import os
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patheffects import withStroke

from ...contract.display import MapView
from ...contract.files import staged
from ...contract.language import tr, tr_count, translatable
from ...contract.result import Layout, Result
from ...contract.units import Units
from ..network.model import Network, NodeKind
from ..support.arrays import BoolArray, FloatArray

_INK, _PIPE, _LOGGER = "#1c2833", "#9aa7b1", "#d55e00"
_SOURCES = (
    (NodeKind.TANK, "s", translatable("Tank")),
    (NodeKind.RESERVOIR, "p", translatable("Reservoir")),
)
_CATEGORY_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442", "#332288")
_CATEGORY_MARKERS = "os^Dp*"
_MOST_LABELS = 40
_MOST_CATEGORIES_LISTED = 20
_CLASSES = 5
_PRESSURE_CHANGE = "dp"  # the key of that map
_BELOW_TITLE = (0.0, 0.0, 1.0, 0.9)

Class = tuple[str, BoolArray, Any, str]  # its label, its members, its colour and its marker


def draw_map(network: Network, result: Result, path: str | os.PathLike[str]) -> list[Path]:
    """The network, coloured by the result's first map, with the chosen layout on top."""
    layout = result.layout() if result.layouts else None
    views = [*(layout.maps if layout else ()), *result.maps]
    # An id with $ in it is no formula, and one in a script that the font lacks is no error.
    with rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(11, 8), dpi=130, layout=ConstrainedLayoutEngine(rect=_BELOW_TITLE))
        axes = figure.add_subplot(aspect="equal")
        axes.set_axis_off()
        lines = draw_network(axes, network)
        _mark(axes, _places(network, result, result.existing), "D", "white", tr("Existing logger"))
        opened = [test["node"] for test in result.figures.get("flow_tests") or ()]
        _mark(axes, _places(network, result, opened), "^", "white", tr("Flow test"), size=130)
        if layout:
            _draw_meters(axes, result, layout)
            _draw_loggers(axes, network, result, layout.nodes)
        figure.legend(loc="outside lower center", ncols=6, frameon=False)
        if view := next((view for view in views if view.kind != "size"), None):
            _colour(axes, network, lines, result, view)
        title = (
            tr("{name} (schematic)").format(name=network.name)
            if network.schematic
            else network.name
        )
        if layout:
            count = tr_count("{count} new logger", "{count} new loggers", layout.count)
            title += ": " + count.format(count=layout.count)
        figure.text(0.03, 0.955, title, color=_INK, weight="bold", size=16)
        finding = _finding(result, layout) if layout else ""
        figure.text(0.03, 0.943, finding, color=_INK, size=11, va="top")
        with staged(Path(path)) as draft:
            figure.savefig(draft, format="png")
    return [Path(path)]


def _finding(result: Result, layout: Layout) -> str:
    """The headline, and the first of the assumptions."""
    said = [layout.headline, *result.assumed[:1]] if layout.headline else []
    return "\n".join(each.say(result.units) for each in said)


def _places(network: Network, result: Result, nodes: list[str]) -> FloatArray:
    """A site's own position, such as its hydrant's, or else its junction's."""
    places = np.full((len(nodes), 2), np.nan)
    for row, node in enumerate(nodes):
        if site := result.sites.get(node):
            places[row] = site.x, site.y
        elif node in network.node_index:
            places[row] = network.xy[network.node_index[node]]
    return places


def draw_network(axes: Axes, network: Network) -> list[FloatArray]:
    straight = np.empty((0, 2))
    lines = [
        np.vstack([network.xy[start], network.vertices.get(link, straight), network.xy[end]])
        for link, (start, end) in enumerate(network.link_nodes)
    ]
    widths, closed = np.clip(6 * network.diameter_m, 0.5, 2.5), network.starts_closed
    for chosen, style in ((~closed, "solid"), (closed, "dotted")):
        drawn = [lines[link] for link in np.flatnonzero(chosen)]
        if drawn:
            mains = LineCollection(drawn, colors=_PIPE, linewidths=widths[chosen], linestyles=style)
            axes.add_collection(mains).set_zorder(1)
    axes.autoscale_view()
    for kind, marker, label in _SOURCES:
        _mark(axes, network.xy[network.node_kind == kind], marker, "#56b4e9", label)
    return lines


def _colour(
    axes: Axes, network: Network, lines: list[FloatArray], result: Result, view: MapView
) -> None:
    on_nodes = view.target == "nodes"
    ids = result.node_ids if on_nodes else result.link_ids
    index = network.node_index if on_nodes else network.link_index
    known = {
        name: value for name, value in zip(ids, view.values) if value is not None and name in index
    }
    if not known:
        return
    values, elements = list(known.values()), np.array([index[name] for name in known])
    by_category = view.kind == "categories"
    classes = _categories(values) if by_category else _ranges(values, view, result.units)
    handles: list[Any] = []
    if on_nodes:
        places, size = network.xy[elements], np.clip(12_000 / len(known), 2, 24)
        for _, inside, colour, marker in classes:
            x, y = places[inside].T
            handles.append(axes.scatter(x, y, size, color=colour, marker=marker, lw=0, zorder=2))
    else:
        for _, inside, colour, _ in classes:
            drawn = LineCollection(
                [lines[link] for link in elements[inside]], colors=colour, lw=1.8
            )
            handles.append(axes.add_collection(drawn))
    if len(classes) <= _MOST_CATEGORIES_LISTED:
        title = textwrap.fill(result.units.label(tr(view.title), view.quantity), 22)
        legend = axes.figure.legend(
            handles, [each[0] for each in classes], title=title, loc="outside right center"
        )
        legend.set(frame_on=False, alignment="left")
        for handle in legend.legend_handles if on_nodes else ():
            handle.set_sizes([60])  # type: ignore[union-attr]


def _categories(values: list[Any]) -> list[Class]:
    """No palette tells many colours apart, so further categories change shape."""
    names, classes = np.array(list(map(str, values))), []
    for number, name in enumerate(sorted(set(names.tolist()), key=lambda name: (len(name), name))):
        turn, place = divmod(number, len(_CATEGORY_COLOURS))
        marker = _CATEGORY_MARKERS[turn % len(_CATEGORY_MARKERS)]
        classes.append((name, names == name, _CATEGORY_COLOURS[place], marker))
    return classes


def _ranges(values: list[float], view: MapView, units: Units) -> list[Class]:
    """Of about equal counts, so that a few huge values do not flatten the rest."""
    size = units.size(view.quantity)
    shown = np.array(values, dtype=float) / size
    quantiles = np.quantile(shown, np.linspace(0, 1, _CLASSES + 1)[1:-1], method="lower")
    breaks = {float(f"{value:.2g}") for value in quantiles if np.isfinite(value)}
    if view.threshold is not None:
        limit = view.threshold / size
        breaks = {each for each in breaks if abs(each - limit) > 0.15 * abs(limit)} | {limit}
        if view.key == _PRESSURE_CHANGE:  # how far below a logger's accuracy is of no interest
            breaks = {each for each in breaks if each >= limit}
    ends = sorted(breaks) or [0.0]
    texts = [f"{end:,.0f}" if abs(end) >= 1000 else f"{end:.3g}" for end in ends]
    labels = [f"≤ {texts[0]}", *map(" – ".join, zip(texts, texts[1:])), f"> {texts[-1]}"]
    number = np.searchsorted(ends, shown)
    if view.key == _PRESSURE_CHANGE and view.threshold is not None:
        labels[0] += f": {tr('not in view')}"
    return [
        (label, number == k, colormaps["viridis_r"](k / len(ends)), "o")
        for k, label in enumerate(labels)
        if (number == k).any()
    ]


def _draw_loggers(axes: Axes, network: Network, result: Result, nodes: list[str]) -> None:
    places = _places(network, result, nodes)
    _mark(axes, places, "o", _LOGGER, tr("New logger, with its rank"), size=230)
    halo = [withStroke(linewidth=3, foreground="white")]
    for rank, (node, (x, y)) in enumerate(zip(nodes, places), start=1):
        centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 5}
        axes.text(x, y, str(rank), color="white", weight="bold", size=8, **centred)
        if len(nodes) <= _MOST_LABELS:
            name = result.sites[node].hydrant or node
            beside: dict[str, Any] = {"xytext": (10, 6), "textcoords": "offset points", "zorder": 5}
            axes.annotate(name, (x, y), color=_INK, weight="bold", path_effects=halo, **beside)


def _draw_meters(axes: Axes, result: Result, layout: Layout) -> None:
    sites = [result["meter_sites"][link] for link in layout.figures.get("meters") or ()]
    places = np.array([[site["x"], site["y"]] for site in sites])
    _mark(axes, places, "X", _LOGGER, tr("New flow meter"), size=150)


def _mark(
    axes: Axes, places: FloatArray, marker: str, colour: str, label: str, size: float = 90
) -> None:
    if len(places):
        x, y = places.T
        axes.scatter(x, y, size, colour, marker=marker, edgecolors=_INK, label=tr(label), zorder=4)
