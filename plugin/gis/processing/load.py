"""`loggerplan:load`: a model as layers."""

from __future__ import annotations

from functools import partial
from typing import Any

from ...contract.language import tr, translatable
from ..drawing import Drawing
from ..network_layers import PARTS, features_of, fields_of, style_part
from ..worker.client import load_message
from .algorithm import Algorithm, Call
from .parameters import layer_output, model_parameter, parameters_for


class LoadAlgorithm(Algorithm):
    def __init__(self) -> None:
        super().__init__(
            "load",
            translatable("Load an EPANET model"),
            translatable("Read a model into layers of junctions, pipes, tanks and the rest."),
            translatable("Values are in the model's own units. The model's file is never changed."),
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for parameter in (model_parameter(), *parameters_for("crs", self.name())):
            self.addParameter(parameter)
        for part in PARTS:
            self.addParameter(layer_output(part.key.upper(), tr(part.title), part.target))

    def carry_out(self, call: Call) -> None:
        with call.worker() as ask:
            drawing = Drawing(ask(load_message(call.get("File", "model"))))
        for warning in drawing.warnings:
            call.feedback.pushWarning(warning)
        if not drawing.schematic:
            call.crs = call.get("Crs", "crs")
        for part in PARTS:
            fields = fields_of(part, drawing.units)
            features = features_of(part, drawing, drawing.units)
            style = partial(style_part, part=part, units=drawing.units)
            call.write(part.key.upper(), part.target, fields, features, style)
