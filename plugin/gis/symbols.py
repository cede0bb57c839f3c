"""Symbols and labels, in colours that colour-blind people can tell apart."""

from __future__ import annotations

from qgis.core import (
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, YELLOW = "#56b4e9", "#d55e00", "#f0e442"
WINE = "#882255"
INK, GREY, WHITE, CLEAR = "#22282e", "#8795a1", "#ffffff", "0,0,0,0"


def crowding(count: int) -> float:
    """How much smaller to draw each of many elements, so that a city is no blot."""
    return max(0.55, min(1.0, (600 / max(count, 1)) ** 0.25))


def tint(colour: str, strength: float = 0.42) -> str:
    """Mixed with white. A see-through colour would darken wherever two lines meet."""
    parts = (255 - strength * (255 - part) for part in QColor(colour).getRgb()[:3])
    return str(QColor(*map(round, parts)).name())


def marker(
    shape: str, colour: str, size_mm: float, outline: str = INK, outline_mm: float = 0.15
) -> QgsMarkerSymbol:
    """`shape` is one of QGIS's simple markers: circle, square, diamond, triangle, star..."""
    look = {"name": shape, "color": colour, "size": str(size_mm)}
    return QgsMarkerSymbol.createSimple(
        look | {"outline_color": outline, "outline_width": str(outline_mm)}
    )


def line(colour: str, width_mm: float, badge: QgsMarkerSymbol | None = None) -> QgsLineSymbol:
    """A line, with `badge` at its middle."""
    symbol = QgsLineSymbol.createSimple(
        {"line_color": colour, "line_width": str(width_mm), "capstyle": "round"}
    )
    if badge is not None:
        middle = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint", "rotate": "1"})
        middle.setSubSymbol(badge)
        symbol.appendSymbolLayer(middle)
    return symbol


def label_by(layer: QgsVectorLayer, field: str) -> None:
    """Labels a layer with a field's text, as it stands, or by an expression of ours."""
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    halo.setColor(QColor(WHITE))
    text = QgsTextFormat()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setSize(9)
    text.setColor(QColor(INK))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.isExpression = field not in layer.fields().names()
    settings.dist = 2.6
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:  # a valve is a mere dot
        settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
        settings.geometryGeneratorEnabled = True
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
