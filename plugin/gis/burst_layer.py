"""Counts the features of a layer of past bursts on the pipes that they lie by."""

from __future__ import annotations

from collections import Counter

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsUnitTypes,
    QgsVectorLayer,
)

from .crs import request_in
from .drawing import PIPES, Elements


def bursts_by_pipe(
    layer: QgsVectorLayer, links: Elements, crs: QgsCoordinateReferenceSystem, reach_m: float
) -> tuple[dict[str, int], int]:
    """Each pipe's count, and how many bursts have no pipe within reach."""
    request, reach = request_in(crs, layer).setNoAttributes(), reach_m
    if crs.isValid():
        metres = QgsUnitTypes.DistanceUnit.DistanceMeters
        reach *= QgsUnitTypes.fromUnitToUnitFactor(metres, crs.mapUnits())
    places = (feature.geometry().centroid() for feature in layer.getFeatures(request))
    pipes = [None if at.isEmpty() else links.nearest(at.asPoint(), reach, PIPES) for at in places]
    return dict(Counter(pipe for pipe in pipes if pipe is not None)), pipes.count(None)
