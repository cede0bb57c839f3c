"""Which coordinate system fits a model's coordinates, or a layer's."""

from __future__ import annotations

from statistics import median

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ..contract.language import tr
from .drawing import PIPES, Drawing

# With no datum, so that PROJ looks for no grid, which it may be unable to download.
_ROUGH_DEGREES = "+proj=longlat +R=6371008 +no_defs"
_MARGIN_DEGREES = 3
_LEAST_METRES_PER_DEGREE = 10_000  # a sketch with small coordinates has far fewer
_GLOBE = QgsRectangle(-180, -90, 180, 90)


def misfit(drawing: Drawing, crs: QgsCoordinateReferenceSystem) -> str:
    """Why the model cannot be in `crs`, or nothing."""
    middle = drawing.extent().center()
    if crs.isGeographic() and not _GLOBE.contains(middle):
        return tr("The model's coordinates are too large to be degrees.")
    if not crs.isGeographic() and _is_in_degrees(drawing):
        return tr("The model's coordinates look like degrees, but this CRS is projected.")
    degrees = QgsCoordinateReferenceSystem.fromProj(_ROUGH_DEGREES)
    try:
        place = QgsCoordinateTransform(crs, degrees, QgsCoordinateTransformContext()).transform(
            middle
        )
        fits = crs.bounds().isEmpty() or crs.bounds().buffered(_MARGIN_DEGREES).contains(place)
    except QgsCsException:
        fits = False
    return (
        "" if fits else tr("The model's coordinates lie outside the area where this CRS is used.")
    )


def _is_in_degrees(drawing: Drawing) -> bool:
    if not _GLOBE.contains(drawing.extent().center()):
        return False
    lengths_m = drawing.column("links", "length_m")
    drawn = {pipe.id: pipe.geometry.length() for pipe in drawing.links.of_kinds(PIPES)}
    scales = [lengths_m[pipe] / length for pipe, length in drawn.items() if length > 0]
    return bool(scales) and median(scales) > _LEAST_METRES_PER_DEGREE


def likely_crss(
    drawing: Drawing, project: QgsProject
) -> list[tuple[QgsCoordinateReferenceSystem, str]]:
    """Those in use that the model fits, the likeliest first, each with the name of its layer.

    A CRS for the whole world fits any numbers, so it needs a vector layer that lies over the model.
    """

    def overlaps(layer: QgsMapLayer) -> bool:
        return isinstance(layer, QgsVectorLayer) and layer.extent().intersects(drawing.extent())

    layers = project.mapLayers().values()
    near = [(crs_of(layer), layer.name()) for layer in layers if overlaps(layer)]
    others = [(project.crs(), ""), *((crs_of(layer), layer.name()) for layer in layers)]
    others = [pair for pair in others if pair[0].bounds().width() < 360 or _is_in_degrees(drawing)]
    found: list[tuple[QgsCoordinateReferenceSystem, str]] = []
    for crs, name in (*near, *others):
        if crs.isValid() and all(crs != other for other, _ in found) and not misfit(drawing, crs):
            found.append((crs, name))
    return found


def crs_of(layer: QgsMapLayer) -> QgsCoordinateReferenceSystem:
    """None where the numbers cannot be degrees: QGIS says EPSG:4326 of any GeoJSON with no CRS."""
    crs, box = layer.crs(), layer.extent()
    is_false = crs.isGeographic() and not box.isNull() and not _GLOBE.contains(box.center())
    return QgsCoordinateReferenceSystem() if is_false else crs


def request_in(crs: QgsCoordinateReferenceSystem, layer: QgsVectorLayer) -> QgsFeatureRequest:
    """For a layer's features in the model's `crs`. If either has no CRS, they stay as they are."""
    request = QgsFeatureRequest()
    if crs.isValid() and crs_of(layer).isValid():
        request.setDestinationCrs(crs, QgsProject.instance().transformContext())
    return request
