"""The layers that show a network: their fields, features and styles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ..contract.language import tr, translatable
from ..contract.units import Units
from .drawing import JUNCTIONS, PIPES, VALVES, Drawing
from .scratch_layers import features_from, scratch_layer
from .symbols import BLUE, GREY, INK, SKY, WHITE, line, marker


@dataclass(frozen=True)
class Attribute:
    name: str
    label: str
    column: str
    type: str = "double"
    quantity: str = ""


@dataclass(frozen=True)
class Part:
    """One of a network's layers."""

    key: str
    title: str
    target: str
    kinds: tuple[str, ...]
    attributes: tuple[Attribute, ...]


_ID = Attribute("id", translatable("Id"), "id", "string")
_TYPE = Attribute("type", translatable("Type"), "kind", "string")
_TAG = Attribute("tag", translatable("Tag"), "tag", "string")
_ELEVATION = Attribute("elevation", translatable("Elevation"), "elevation_m", quantity="length")
_DEMAND = Attribute("demand", translatable("Base demand"), "base_demand_lps", quantity="flow")
_ENDS = (
    Attribute("from_node", translatable("From node"), "from", "string"),
    Attribute("to_node", translatable("To node"), "to", "string"),
)
_LENGTH = Attribute("length", translatable("Length"), "length_m", quantity="length")
_DIAMETER = Attribute("diameter", translatable("Diameter"), "diameter_m", quantity="diameter")
_ROUGHNESS = Attribute("roughness", translatable("Roughness"), "roughness")
_CLOSED = Attribute("closed", translatable("Closed at the start"), "closed", "integer")

# From the top of the map down.
PARTS = (
    Part("tanks", translatable("Tanks"), "nodes", ("tank",), (_ID, _ELEVATION, _TAG)),
    Part(
        "reservoirs", translatable("Reservoirs"), "nodes", ("reservoir",), (_ID, _ELEVATION, _TAG)
    ),
    Part("pumps", translatable("Pumps"), "links", ("pump",), (_ID, *_ENDS, _CLOSED, _TAG)),
    Part(
        "valves",
        translatable("Valves"),
        "links",
        VALVES,
        (_ID, _TYPE, *_ENDS, _DIAMETER, _CLOSED, _TAG),
    ),
    Part(
        "junctions", translatable("Junctions"), "nodes", JUNCTIONS, (_ID, _ELEVATION, _DEMAND, _TAG)
    ),
    Part(
        "pipes",
        translatable("Pipes"),
        "links",
        PIPES,
        (_ID, _TYPE, *_ENDS, _LENGTH, _DIAMETER, _ROUGHNESS, _CLOSED, _TAG),
    ),
)


def empty_layer(part: Part, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    types = {attribute.name: attribute.type for attribute in part.attributes}
    return scratch_layer(part.target, tr(part.title), types, crs)


def fields_of(part: Part, units: Units) -> QgsFields:
    """The fields, with their units in their aliases."""
    fields = QgsFields()
    layer = empty_layer(part, QgsCoordinateReferenceSystem())
    for attribute, plain in zip(part.attributes, layer.fields()):
        field = QgsField(plain)
        field.setAlias(units.label(tr(attribute.label), attribute.quantity))
        fields.append(field)
    return fields


def features_of(part: Part, drawing: Drawing, units: Units) -> list[QgsFeature]:
    """The features, in `units`. Any thread may build them."""
    columns = [_column(attribute, part, drawing, units) for attribute in part.attributes]
    return features_from(
        (element.geometry, [column[element.row] for column in columns])
        for element in drawing.elements(part.target).of_kinds(part.kinds)
        if element.row is not None
    )


def _column(attribute: Attribute, part: Part, drawing: Drawing, units: Units) -> list[Any]:
    values = drawing.reply[part.target][attribute.column]
    if attribute in _ENDS:
        return [drawing.reply["nodes"]["id"][node] for node in values]
    if attribute.type == "double":
        size = units.size(attribute.quantity)
        return [None if value is None else float(f"{value / size:.7g}") for value in values]
    return [int(value) for value in values] if attribute.type == "integer" else values


def style_part(layer: QgsVectorLayer, part: Part, units: Units) -> None:
    """Gives a layer its symbols, and its fields their aliases."""
    layer.setRenderer(QgsSingleSymbolRenderer(_symbol(part, units)))
    name_fields(layer, part, units)


def name_fields(layer: QgsVectorLayer, part: Part, units: Units) -> None:
    for field in fields_of(part, units):
        layer.setFieldAlias(layer.fields().indexOf(field.name()), field.alias())


def _symbol(part: Part, units: Units) -> QgsSymbol:
    if part.key == "pipes":
        return _pipe_symbol(units)
    if part.key == "pumps":
        return line(INK, 0.4, marker("arrowhead", INK, 3.0, INK, 0.6))
    if part.key == "valves":
        return line(INK, 0.4, _valve_symbol())
    if part.key == "tanks":
        return marker("square", SKY, 3.6, INK, 0.35)
    if part.key == "reservoirs":
        return marker("pentagon", BLUE, 4.4, INK, 0.35)
    return marker("circle", "#5d6f7e", 1.2, WHITE, 0.1)


def _valve_symbol() -> QgsMarkerSymbol:
    """A throttle mostly stands for one of many stop valves, so it is small."""
    symbol = marker("diamond", WHITE, 3.2, INK, 0.3)
    symbol.setDataDefinedSize(QgsProperty.fromExpression("if(\"type\" = 'tcv', 1.8, 3.2)"))
    return symbol


def _pipe_symbol(units: Units) -> QgsSymbol:
    """Mains are wider than the pipes they feed, and closed pipes are dotted."""
    symbol = line(GREY, 0.4)
    metres = f'"diameter" * {units.size("diameter")}'
    for key, expression in (
        (QgsSymbolLayer.Property.PropertyStrokeWidth, f"clamp(0.2, 3 * {metres}, 1.3)"),
        (QgsSymbolLayer.Property.PropertyStrokeStyle, "if(\"closed\", 'dot', 'solid')"),
    ):
        symbol.symbolLayer(0).setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
    return symbol
