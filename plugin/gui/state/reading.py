"""Reading a model for the map, without making the window wait."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature

from ...contract.errors import LoggerPlanError
from ...contract.units import Units
from ...gis.drawing import Drawing
from ...gis.network_layers import PARTS, features_of
from ...gis.worker.client import Worker

Features = dict[str, list[QgsFeature]]


def network_features(drawing: Drawing, units: Units) -> Features:
    return {part.key: features_of(part, drawing, units) for part in PARTS}


def read_model(
    worker: Worker,
    model: Path,
    done: Callable[[Drawing, Features], None],
    failed: Callable[[LoggerPlanError], None],
    cancelled: Callable[[], None],
) -> None:
    """Calls `done` with the drawing, and its features in the model's own units."""

    def shape(reply: dict[str, Any]) -> tuple[Drawing, Features]:
        """Runs in the request's task, so it makes geometries and features, but no layer."""
        drawing = Drawing(reply)
        return drawing, network_features(drawing, drawing.units)

    worker.load(model, lambda shaped: done(*shaped), failed, parse=shape, cancelled=cancelled)
