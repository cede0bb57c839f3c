"""A Processing parameter for each setting, and the setting's value from that parameter."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.settings.campaign import COMPARING
from ...contract.settings.declare import Kind, Setting
from ...contract.study import PRESETS, SETTINGS, Study
from ..layer_matching import plain_value
from ..snapshots import crs_text
from .algorithm import Call, is_table_file

_ID_LISTS = (Kind.NODES, Kind.LINKS)
_LAYERS = (*_ID_LISTS, Kind.NODE_TABLE, Kind.LINK_TABLE, Kind.FEATURES)
_METRIC = {"pressure": "m", "length": "m", "diameter": "m", "flow": "L/s", "velocity": "m/s"}
_OUT_EXTENSIONS = ("gpkg", "shp", "geojson", "csv", "xlsx", "gpx", "kml", "json", "png")
_OWN_EXTENSIONS = {
    "check": ("html", "xlsx", "dat", "gpkg", "shp", "json"),
    "calibrate": ("inp", "json"),
}
_SEPARATOR = ";"  # the one mark that no EPANET id can hold
_DEFAULTS = Study()
_VALVES, _FOLDER = "split_layer", "readings_folder"
# The settings that name a field, and the layer that has it.
_FIELD_OF = {
    **dict.fromkeys(("hydrant_id_field", "hydrant_address_field"), "hydrants"),
    "hydrant_elevation_field": "hydrants",
    "dma_name_field": "dma_polygons",
}


def model_parameter() -> Parameter:
    kinds = f"{tr('EPANET models')} (*.inp *.INP);;{tr('All files')} (*.*)"
    return QgsProcessingParameterFile("model", tr("EPANET model"), fileFilter=kinds)


def layer_output(name: str, title: str, target: str, by_default: bool = True) -> Parameter:
    shapes = QgsProcessing.SourceType
    shape = shapes.TypeVectorPoint if target == "nodes" else shapes.TypeVectorLine
    return QgsProcessingParameterFeatureSink(name, title, shape, None, True, by_default)


def parameters_for(
    name: str, command: str, required: bool = False, main: bool = False
) -> Iterator[Parameter]:
    """A `main` setting is not folded away, though other commands have it under Advanced."""
    setting = SETTINGS[name]
    if name == "readings" and command in COMPARING:  # no one parameter takes a file or a folder
        folder, required = QgsProcessingParameterFile.Behavior.Folder, False
        yield QgsProcessingParameterFile(_FOLDER, tr("Folder of readings"), folder, optional=True)
    parameter = _parameter(name, setting, command)
    parameter.setHelp(html.escape(_help(name, setting), quote=False))
    advanced = setting.advanced and setting.kind is not Kind.OUTPUT and not (main or required)
    yield _flagged(parameter, not required, advanced or name == "split")
    if setting.kind in _ID_LISTS:
        title = tr("{setting}: field with the model's ids").format(setting=tr(setting.label))
        field = QgsProcessingParameterField(f"{name}_field", title, None, name)
        field.setHelp(tr("Default: the field called node, link, id or name."))
        yield _flagged(field, True, True)
    if name == "split":
        lines = [QgsProcessing.SourceType.TypeVectorLine]
        valves = QgsProcessingParameterFeatureSource(_VALVES, tr("PRVs to split at"), lines)
        valves.setHelp(tr("The model's layer of valves, with the PRVs to cut selected."))
        yield _flagged(valves, True, not main)


def value_of(name: str, call: Call) -> Any:
    """None where the user has left it to the default, or to the preset."""
    kind = SETTINGS[name].kind
    if name == "split" and call.has(_VALVES):
        typed = replace(call, parameters={**call.parameters, _VALVES: None})
        return [*(value_of(name, typed) or ()), *_ids_in(call, _VALVES, "id", SETTINGS[name])]
    if name == "readings" and call.has(_FOLDER):
        if call.has(name):
            raise InputError(tr("Give the readings as a folder or as one table, not both."))
        return call.get("File", _FOLDER)
    if not call.has(name):
        return None
    if name == "crs":
        return crs_text(call.get("Crs", name))
    if kind in _LAYERS:
        return _layer_value(name, call)
    if kind is Kind.FLAG:  # a tick box cannot be left unset
        return None if (value := call.get("Boolean", name)) == _DEFAULTS[name] else value
    if isinstance(call.parameters[name], (list, tuple)):
        return call.parameters[name]
    text = call.get({Kind.FILE: "File", Kind.OUTPUT: "FileOutput"}.get(kind, "String"), name)
    if kind is Kind.TEXTS:
        return [part.strip() for part in text.split(_SEPARATOR) if part.strip()]
    return text or None


def _parameter(name: str, setting: Setting, command: str) -> Parameter:
    kind, title = setting.kind, tr(setting.label)
    if setting.quantity:
        title = f"{title} ({_METRIC.get(setting.quantity) or tr('0 to 1')})"
    # A default that came filled in would override the preset's value.
    in_a_preset = any(name in values for _, values in PRESETS.values())
    default = None if in_a_preset else _DEFAULTS[name]
    if name == "crs":
        return QgsProcessingParameterCrs(name, title)
    if name in _FIELD_OF:
        return QgsProcessingParameterField(name, title, None, _FIELD_OF[name])
    if kind is Kind.FLAG:
        return QgsProcessingParameterBoolean(name, title, _DEFAULTS[name])
    if kind is Kind.CHOICE:
        choices = list(setting.choices)
        return QgsProcessingParameterEnum(name, title, choices, False, default, False, True)
    if kind in (Kind.INTEGER, Kind.NUMBER):
        return _number(name, title, setting, default)
    if kind in _LAYERS:
        shapes = QgsProcessing.SourceType
        shape = shapes.TypeVectorAnyGeometry if kind is Kind.FEATURES else shapes.TypeVector
        return QgsProcessingParameterFeatureSource(name, title, [shape])
    if kind is Kind.FILE:
        return QgsProcessingParameterFile(name, title)
    if kind is Kind.OUTPUT:
        kinds = ";;".join(f"{e.upper()} (*.{e})" for e in _extensions(name, setting, command))
        return QgsProcessingParameterFileDestination(name, title, kinds, None, True, False)
    return QgsProcessingParameterString(name, title, _as_text(default) or None)


def _extensions(name: str, setting: Setting, command: str) -> Sequence[str]:
    """Those that the setting's help names."""
    if name == "out":
        return _OWN_EXTENSIONS.get(command, _OUT_EXTENSIONS)
    return re.findall(r"\B\.(\w+)", setting.help) or ["*"]


def _number(name: str, title: str, setting: Setting, default: Any) -> Parameter:
    types = QgsProcessingParameterNumber.Type
    kind = types.Integer if setting.kind is Kind.INTEGER else types.Double
    parameter = QgsProcessingParameterNumber(name, title, kind, default)
    if (lowest := setting.minimum if setting.above is None else setting.above) is not None:
        parameter.setMinimum(lowest)
    if setting.maximum is not None:
        parameter.setMaximum(setting.maximum)
    return parameter


def _help(name: str, setting: Setting) -> str:
    sentences = [tr(setting.help)]
    if setting.kind is Kind.TEXTS:
        sentences.append(tr("Separate several with semicolons."))
    if setting.kind is not Kind.FLAG and (default := _as_text(_DEFAULTS[name])):
        sentences.append(tr("Default: {value}.").format(value=default))
    return " ".join(sentences)


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value))
    return "" if value is None else str(value)


def _flagged(parameter: Parameter, optional: bool, advanced: bool) -> Parameter:
    for flag, wanted in (("FlagOptional", optional), ("FlagAdvanced", advanced)):
        if wanted:
            parameter.setFlags(parameter.flags() | getattr(Parameter.Flag, flag))
    return parameter


def _layer_value(name: str, call: Call) -> str | list[str]:
    if call.has(f"{name}_field"):
        return _ids_in(call, name, call.get("String", f"{name}_field"), SETTINGS[name])
    if is_table_file(call.parameters[name]):
        return call.parameters[name]
    _source(call, name, SETTINGS[name])
    # Always a copy, so that it is just this layer, with its filter, selection and edits.
    return call.get("CompatibleSourceLayerPath", name, [], "gpkg", call.feedback)


def _source(call: Call, parameter: str, setting: Setting) -> Any:
    if (source := call.get("Source", parameter)) is None:
        problem = tr("{setting}: QGIS cannot open this layer.")
        raise InputError(problem.format(setting=tr(setting.label)))
    return source


def _ids_in(call: Call, parameter: str, field: str, setting: Setting) -> list[str]:
    source = _source(call, parameter, setting)
    if (place := source.fields().lookupField(field)) < 0:
        problem = tr("{setting}: the layer has no field {field}.")
        raise InputError(problem.format(setting=tr(setting.label), field=field))
    ids = (plain_value(feature[place]) for feature in source.getFeatures())
    return [str(each) for each in ids if each is not None]
