"""What all of our algorithms share: their look, their errors, and a worker for one run."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QIcon

from ...contract.errors import LoggerPlanError, OutputError
from ...contract.language import tr
from ..open_files import outputs_of, rewriting
from ..worker.packages import worker_python
from ..worker.process import Cancelled, Message, WorkerProcess

ICON = str(Path(__file__).resolve().parents[3] / "resources" / "icons" / "loggerplan.svg")
_SHAPES = {"nodes": QgsWkbTypes.Type.Point, "links": QgsWkbTypes.Type.LineString}

Style = Callable[[QgsVectorLayer], Any]


def is_table_file(value: Any) -> bool:
    """The worker reads these itself: QGIS cannot open a bare list of ids, and loses 007's zeros."""
    return isinstance(value, str) and value.lower().endswith((".csv", ".txt", ".tsv", ".xlsx"))


@dataclass
class Call:
    """One run of an algorithm: what it was given, and what it has made."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    outputs: dict[str, Any] = field(default_factory=dict)
    styles: dict[str, Style] = field(default_factory=dict)  # by layer
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)

    def has(self, name: str) -> bool:
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):  # as batch mode leaves it empty
            return bool(value.sink.asExpression().strip("'"))
        is_null = value is None or (hasattr(value, "isNull") and value.isNull())
        return not is_null and not (isinstance(value, (str, list)) and not value)

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """`kind` ends the name of one of QGIS's parameterAs... functions."""
        read = getattr(self.algorithm, f"parameterAs{kind}")
        return read(self.parameters, name, self.context, *more)

    def write(
        self, name: str, target: str, fields: QgsFields, rows: Iterable[QgsFeature], style: Style
    ) -> None:
        """Fills an output layer of 'nodes' or 'links', unless the user has skipped it."""
        sink, layer = self.get("Sink", name, fields, _SHAPES[target], self.crs)
        if sink is None:
            return
        if not (sink.addFeatures(list(rows)) and sink.flushBuffer()):
            problem = tr("Cannot write {layer}: {cause}")
            raise OutputError(problem.format(layer=layer, cause=sink.lastError()))
        self.outputs[name], self.styles[layer] = layer, style

    @contextmanager
    def worker(self) -> Iterator[Callable[[Message], Any]]:
        """A function that sends a request, and waits for its reply."""
        doing = ""

        def relay(news: Message) -> None:
            nonlocal doing
            if "progress" in news:
                self.feedback.setProgress(100 * news["progress"])
                if news["doing"] != doing:
                    self.feedback.setProgressText(doing := news["doing"])

        def ask(request: Message) -> Any:
            with rewriting(self.context.project(), outputs_of(request)):
                return process.call(request, relay, self.feedback.isCanceled)

        with closing(WorkerProcess(worker_python())) as process:
            yield ask


class Algorithm(QgsProcessingAlgorithm):
    """A subclass has `initAlgorithm`, and `carry_out(call)`, which may run in any thread."""

    def __init__(self, key: str, title: str, *help_paragraphs: str) -> None:
        super().__init__()
        self._key, self._title, self._help = key, title, help_paragraphs
        self._styles: dict[str, Style] = {}

    def carry_out(self, call: Call) -> None:
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()  # type: ignore[call-arg]

    def name(self) -> str:
        return self._key

    def displayName(self) -> str:
        return tr(self._title)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def tags(self) -> list[str]:
        return ["epanet", "water", "pressure", "logger", "sensor", self._key]

    def shortDescription(self) -> str:
        return tr(self._help[0])

    def shortHelpString(self) -> str:
        """The dialog shows it beside the parameters, a paragraph for each line."""
        return "\n".join(html.escape(tr(text), quote=False) for text in self._help)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        stand_in = QgsVectorLayer("None", "table", "memory")
        sources = (each.name() for each in self.parameterDefinitions() if each.type() == "source")
        tables = {name: stand_in for name in sources if is_table_file(parameters.get(name))}
        return super().checkParameterValues({**parameters, **tables}, context)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        call = Call(self, parameters, context, feedback or QgsProcessingFeedback())
        try:
            self.carry_out(call)
        except Cancelled:
            return {}
        except LoggerPlanError as error:
            if error.details:
                call.feedback.pushDebugInfo(error.details)
            raise QgsProcessingException(error.message) from None
        self._styles = call.styles
        return call.outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: Any) -> dict[str, Any]:
        for name, style in self._styles.items():
            shown = context.willLoadLayerOnCompletion(name)
            if shown and (layer := QgsProcessingUtils.mapLayerFromString(name, context)):
                style(layer)
        return {}  # which keeps the outputs as they are
