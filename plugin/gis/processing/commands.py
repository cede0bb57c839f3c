"""An algorithm for each command, and one that runs a saved study."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFile

from ...contract.commands import COMMANDS
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...contract.study import Study, settings_of
from ..worker.client import run_message
from .algorithm import Algorithm, Call
from .outputs import add_outputs, deliver
from .parameters import model_parameter, parameters_for, value_of

_ON_VALUES = translatable(
    "Settings are in metres and L/s, whatever the model's units. One that is left empty takes "
    "its default, or the preset's value. Hover over a setting to read what it does."
)
_ON_LAYERS = translatable(
    "Junctions and links are given as a layer or a table with their ids, such as a layer from "
    "'Load an EPANET model'. Tick 'Selected features only' to use the map's selection."
)
_RUN_SETTINGS = ("pick", "crs", "out")
_MAIN_SETTINGS = {
    "split": ("split", "split_readings", "part"),
    "dmas": ("dma_meters", "closed_valves", "dma_polygons", "dma_flows"),
}
_GIVES_LOGGERS = translatable(
    "'Loggers' has a point for each new logger, the most important first. Ask for a count, such "
    "as 6, or for a range, such as 3-12, to get the recommended count. The log compares them all."
)
_GIVES = {
    "inspect": translatable("'Values at nodes' has each junction's pressure."),
    "place": _GIVES_LOGGERS,
    "design": _GIVES_LOGGERS,
    "score": translatable(
        "The log has the layout's scores. 'Values at nodes' has the pressure change that it "
        "would see for a leak at each junction."
    ),
    "group": translatable("'Values at nodes' has each junction's group."),
    "check": translatable(
        "'Sensors' has each one's errors and verdict. The log says what they suggest. For a "
        "report, give an output file that ends in .html or .xlsx."
    ),
    "calibrate": translatable(
        "The output file is the fitted model. 'Values on links' has the suspect valves and the "
        "fitted roughness, and 'Values at nodes' the error bar of each pressure."
    ),
    "sites": translatable(
        "'Sites' has the proposed sites, or else the matched points. It can serve as another "
        "algorithm's pinned loggers or candidates. The log lists doubtful and failed matches."
    ),
    "split": translatable(
        "'Values at nodes' has each junction's part. Where the valves do not separate the "
        "network, the log names the others to cut."
    ),
    "dmas": translatable(
        "'Values at nodes' has each junction's DMA. The log has each DMA's balance, and names "
        "any gaps in the metered flows."
    ),
}


class CommandAlgorithm(Algorithm):
    def __init__(self, command: str) -> None:
        about = COMMANDS[command]
        gives = [_GIVES[command]] if command in _GIVES else []
        super().__init__(command, about.title, about.summary, *gives, _ON_VALUES, _ON_LAYERS)

    def createInstance(self) -> Algorithm:
        return CommandAlgorithm(self.name())

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(model_parameter())
        required, main = COMMANDS[self.name()].required, _MAIN_SETTINGS.get(self.name(), ())
        for name in settings_of(self.name()):
            for parameter in parameters_for(name, self.name(), name in required, name in main):
                self.addParameter(parameter)
        add_outputs(self)

    def carry_out(self, call: Call) -> None:
        settings = {name: value_of(name, call) for name in settings_of(self.name())}
        _run(Study.build(self.name(), call.get("File", "model"), settings), call)


class RunAlgorithm(Algorithm):
    def __init__(self) -> None:
        super().__init__(
            "run",
            translatable("Run a saved study"),
            translatable("Run a study that the panel or the command line has saved."),
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("study", tr("Study"), extension="json"))
        for name in _RUN_SETTINGS:
            for parameter in parameters_for(name, self.name()):
                self.addParameter(parameter)
        add_outputs(self)

    def carry_out(self, call: Call) -> None:
        given = {name: value for name in _RUN_SETTINGS if (value := value_of(name, call))}
        _run(Study.load(call.get("File", "study")).changed(**given), call)


def _run(study: Study, call: Call) -> None:
    with call.worker() as ask:
        deliver(Result.from_stored(ask(run_message(study))), ask, call)
