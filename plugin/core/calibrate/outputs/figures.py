"""The pictures of a report, as PNG."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from ....contract.display import Chart
from ....contract.language import tr
from ....contract.result import Result
from ....contract.units import Units
from ...export.picture import draw_network
from ...network.model import Network
from ..views import STATUS_WORDS

WIDTH_IN, CHART_HEIGHT_IN, MAP_HEIGHT_IN = 7.0, 1.9, 5.6
_DOTS_PER_INCH, _MOST_LABELS = 150, 60
_INK, _GREY = "#1c2833", "#8a949c"
_LINE_COLOURS = ("#0072b2", "#d55e00", "#8a949c", "#009e73")
# Told apart by shape too, for a grey printer and for colour-blind readers.
_MARKS = {
    "pass": ("o", "#0072b2"),
    "fail": ("D", "#d55e00"),
    "set aside": ("X", _GREY),
    "not compared": ("P", _GREY),
    "boundary": ("v", "white"),
}


@contextmanager
def _drawing() -> Iterator[None]:
    # An id with $ in it is no formula, and one in a script that the font lacks is no error.
    with rc_context({"text.parse_math": False, "font.size": 8}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def _png(figure: Figure) -> bytes:
    figure.savefig(content := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
    return content.getvalue()


@_drawing()
def map_png(result: Result, network: Network) -> bytes:
    """The sensors by their verdict, with the RMSE of those that fail."""
    figure = Figure(figsize=(WIDTH_IN, MAP_HEIGHT_IN), layout="constrained")
    axes = figure.add_subplot(aspect="equal")
    axes.set_axis_off()
    draw_network(axes, network)
    sensors = result["sensors"]
    for status, (marker, colour) in _MARKS.items():
        if places := [(each["x"], each["y"]) for each in sensors if each["status"] == status]:
            x, y = np.transpose(places)
            label = tr(STATUS_WORDS[status])
            axes.scatter(
                x, y, 55, colour, marker=marker, edgecolors=_INK, lw=0.6, label=label, zorder=5
            )
    figure.legend(loc="outside lower center", ncols=7, frameon=False)
    figure.draw_without_rendering()
    halo, taken = [withStroke(linewidth=2.5, foreground="white")], list[Bbox]()
    for x, y in axes.transData.transform([(each["x"], each["y"]) for each in sensors]):
        taken.append(Bbox.from_bounds(x - 4, y - 4, 8, 8))
    for sensor in sorted(sensors, key=lambda each: each["status"] != "fail")[:_MOST_LABELS]:
        text = axes.annotate(
            *(_label(sensor, result.units), (sensor["x"], sensor["y"]), (0, 0)),
            textcoords="offset points",
            va="center",
            color=_INK,
            path_effects=halo,
            zorder=6,
            in_layout=False,
        )
        for across, up in [(side, up) for up in (0, 8, -8, 16, -16, 24, -24) for side in (7, -7)]:
            text.set(position=(across, up), ha="left" if across > 0 else "right")
            box = text.get_window_extent()
            if not box.count_overlaps(taken) and 0 < box.x0 < box.x1 < figure.bbox.x1:
                break
        taken.append(box)
    return _png(figure)


def _label(sensor: dict[str, Any], units: Units) -> str:
    key, quantity = ("rmse_lps", "flow") if sensor["kind"] == "flow" else ("rmse_m", "pressure")
    error = (
        f"  {units.show(sensor[key], quantity)}"
        if sensor["status"] == "fail" and sensor["compared"]
        else ""
    )
    return sensor["sensor"] + error


@_drawing()
def chart_png(chart: Chart, units: Units) -> bytes:
    figure = Figure(figsize=(WIDTH_IN, CHART_HEIGHT_IN))
    axes = figure.add_axes(
        (0.085, 0.13 if chart.dated else 0.2, 0.905, 0.73 if chart.dated else 0.66)
    )
    lines = [series for series in chart.series if series.style != "points"]
    for series in chart.series:
        x = np.array(series.x) / units.size(chart.x_quantity)
        x = x.astype("datetime64[s]") if chart.dated else x
        y = np.array(series.y, dtype=float) / units.size(chart.y_quantity)
        if series in lines:
            turn = lines.index(series) + (lines[0].style == "dashed")  # the first is for readings
            colour = _LINE_COLOURS[turn % len(_LINE_COLOURS)]
            style = "--" if series.style == "dashed" else "-"
            axes.plot(
                x, y, style, color=colour, lw=0.9, label=series.name, marker="." * (len(x) < 30)
            )
        else:  # a spike or a dry spell must not flatten the readings that count
            scaled = not (chart.category and len(lines) > 1)
            if not scaled:
                axes.set_ylim(axes.get_ylim())
            shown = y if scaled else y.clip(*axes.get_ylim())
            axes.plot(x, shown, "x", color=_GREY, ms=3, label=series.name, clip_on=False)
    if chart.dated:
        axes.xaxis.set_major_locator(locator := AutoDateLocator())
        days = ["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%H:%M:%S"]
        zeros = ["", "%Y-%m", "%m-%d", "%m-%d", "%H:%M", "%H:%M"]
        axes.xaxis.set_major_formatter(
            ConciseDateFormatter(locator, None, days, None, zeros, False)
        )
    axes.set(
        xlabel=units.label(chart.x_label, chart.x_quantity),
        ylabel=units.label(chart.y_label, chart.y_quantity),
    )
    axes.set_title(chart.title, loc="left", weight="bold", size=9, color=_INK)
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 0.98), ncols=4, frameon=False, borderaxespad=0
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e3e7ea", lw=0.5)
    return _png(figure)
