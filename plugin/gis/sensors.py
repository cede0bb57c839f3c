"""A campaign's sensors on the map."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsSingleSymbolRenderer

from ..contract.result import Result
from .drawing import Drawing, Element, Elements, middle_of
from .overlays import Depth, Overlay
from .scratch_layers import Row
from .symbols import CLEAR, INK, marker

Posting = tuple[str, str, str]  # a sensor's name, its site, and 'nodes' or 'links'


def postings_of(result: Result) -> list[Posting]:
    return [(each["sensor"], each["site"], each["target"]) for each in result["sensors"]]


def sensor_points(postings: Iterable[Posting], drawing: Drawing) -> Elements:
    """By the sensor's name. A meter stands in the middle of its link."""
    return Elements(
        Element(name, target, middle_of(drawing.elements(target)[site]), None)
        for name, site, target in postings
        if site in drawing.elements(target)
    )


def sensors_overlay(title: str, postings: Iterable[Posting], drawing: Drawing) -> Overlay:
    """A named ring, inside which a result's colour shows."""
    points = sensor_points(postings, drawing).values()
    rows: list[Row] = [(each.geometry, [each.id]) for each in points]
    ring = QgsSingleSymbolRenderer(marker("circle", CLEAR, 5.0, INK, 0.35))
    return Overlay(title, "nodes", {"name": "string"}, rows, ring, Depth.LOGGERS, "name")
