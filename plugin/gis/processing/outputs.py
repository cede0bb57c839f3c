"""A Result as Processing gives it: layers, files, JSON, and lines in the log."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...contract.display import MapView, Table
from ...contract.files import write_json
from ...contract.language import tr
from ...contract.result import Result
from ...contract.study import OUTPUTS
from ...contract.units import Units
from ..drawing import Drawing
from ..legend import legend_of
from ..overlays import view_renderer
from ..scratch_layers import features_from, scratch_layer
from ..symbols import VERMILION, WHITE, label_by, marker
from ..worker.client import export_message, load_message
from ..worker.process import Message
from .algorithm import Call
from .parameters import layer_output

Ask = Callable[[Message], Any]
_WITH_LAYOUTS = ("place", "score", "design", "pack", "run")
_VALUE_LAYERS = {"NODE_VALUES": "nodes", "LINK_VALUES": "links"}
_MOST_ROWS = 40


def add_outputs(algorithm: QgsProcessingAlgorithm) -> None:
    has_layouts = algorithm.name() in _WITH_LAYOUTS
    has_points = has_layouts or algorithm.name() in ("sites", "check")
    title = {"sites": tr("Sites"), "check": tr("Sensors")}.get(algorithm.name(), tr("Loggers"))
    layers = [layer_output("OUTPUT", title, "nodes")] if has_points else []
    if algorithm.name() in ("design", "run"):
        layers.append(layer_output("NEW_METERS", tr("New flow meters"), "nodes", False))
    layers.append(layer_output("NODE_VALUES", tr("Values at nodes"), "nodes", not has_points))
    layers.append(
        layer_output("LINK_VALUES", tr("Values on links"), "links", algorithm.name() == "calibrate")
    )
    for layer in layers:
        algorithm.addParameter(layer)
    if has_layouts:
        algorithm.addOutput(QgsProcessingOutputNumber("COUNT", tr("Number of new loggers")))
    title, kinds = tr("All figures, as JSON"), "JSON (*.json)"
    figures = QgsProcessingParameterFileDestination("FIGURES", title, kinds, None, True, False)
    algorithm.addParameter(figures)


def deliver(result: Result, ask: Ask, call: Call) -> None:
    if result.study.output.crs and not result.schematic:
        call.crs = QgsCoordinateReferenceSystem(result.study.output.crs)
    _write_points(result, ask, call)
    if wanted := {name: target for name, target in _VALUE_LAYERS.items() if call.has(name)}:
        drawing = Drawing(ask(load_message(result.study.model)))
        drawing.add_sites(result.sites)
        for name, target in wanted.items():
            _write_values(name, target, result, drawing, call)
    call.outputs |= {name: result.study[name] for name in OUTPUTS if call.has(name)}
    if call.has("FIGURES"):
        call.outputs["FIGURES"] = call.get("FileOutput", "FIGURES")
        write_json(call.outputs["FIGURES"], result.to_dict())
    if result.layouts:
        call.outputs["COUNT"] = result.layout().count
    for table in result.tables:
        call.feedback.pushConsoleInfo(_table_text(table, result.units))
    for note in (*result.summary(), *result.notes):
        call.feedback.pushInfo(note)
    for warning in result.warnings:
        call.feedback.pushWarning(warning)


def _write_points(result: Result, ask: Ask, call: Call) -> None:
    """The worker writes them, so that they have just the fields of an export."""
    main = "loggers" if result.layouts else "sensors" if "sensors" in result.figures else "sites"
    wanted = {n: key for n, key in {"OUTPUT": main, "NEW_METERS": "meters"}.items() if call.has(n)}
    with TemporaryDirectory(prefix="loggerplan-") as folder:
        path = Path(folder, "points.gpkg")
        if wanted and (result.sites or result.layouts):
            ask(export_message(replace(result, charts=[], tables=[]), path, None))
        for name, key in wanted.items():
            _copy_points(f"{path}|layername=loggerplan_{key}", name, bool(result.layouts), call)


def _copy_points(source: str, name: str, labelled: bool, call: Call) -> None:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(source, name, "ogr", options)
    fields = QgsFields(layer.fields())
    if layer.isValid():  # a result without such points leaves the output empty
        fields.remove(0)  # the GeoPackage's own row number
    rows = features_from((row.geometry(), row.attributes()[1:]) for row in layer.getFeatures())
    call.write(name, "nodes", fields, rows, _style_loggers if labelled and rows else lambda _: None)


def _style_loggers(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", VERMILION, 4.0, WHITE, 0.5)))
    label_by(layer, "node" if "node" in layer.fields().names() else "link")


def _write_values(name: str, target: str, result: Result, drawing: Drawing, call: Call) -> None:
    """A field for each of the result's maps, in metres and L/s."""
    maps = [*result.maps, *(result.layout().maps if result.layouts else ())]
    views = {view.key: view for view in maps if view.target == target}.values()
    types = {target[:-1]: "string", **{view.key: _type_of(view) for view in views}}
    fields = scratch_layer(target, name, types, call.crs).fields()
    ids = result.node_ids if target == "nodes" else result.link_ids
    elements = drawing.elements(target)
    rows = zip(ids, *(view.values for view in views))
    features = features_from((elements[row[0]].geometry, row) for row in rows if row[0] in elements)

    def style(layer: QgsVectorLayer) -> None:
        """By the first map."""
        for view in list(views)[:1]:
            plain = replace(view, quantity="", strength=None)
            renderer = view_renderer(plain, legend_of(plain, Units()))
            renderer.setClassAttribute(view.key)
            layer.setRenderer(renderer)
        for view in views:
            title = (
                view.title if view.quantity == "share" else Units().label(view.title, view.quantity)
            )
            layer.setFieldAlias(layer.fields().indexOf(view.key), title)

    call.write(name, target, fields, features, style)


def _type_of(view: MapView) -> str:
    given = {type(value) for value in view.values if value is not None}
    return "string" if str in given else "integer" if given == {int} else "double"


def _table_text(table: Table, units: Units) -> str:
    rows = [table.headings(units), *table.texts(units)[:_MOST_ROWS]]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join([table.title, *lines, *(["…"] if len(table.rows) > _MOST_ROWS else [])])
