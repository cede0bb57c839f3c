"""`loggerplan:pack`: the command's files, and the PDF that only QGIS can make."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProject,
)
from qgis.PyQt.QtCore import QThread

from ...contract.errors import LoggerPlanError
from ...contract.files import check_writable
from ...contract.language import tr
from ...contract.settings.pack import PACK_NAME
from ..pack.printing import export_pdf, lay_out, read_template
from .algorithm import Algorithm, Call
from .commands import CommandAlgorithm

_FOLDER = "pack_folder"


class PackAlgorithm(CommandAlgorithm):
    def __init__(self) -> None:
        super().__init__("pack")
        self._template: Path | None = None
        self._made: dict[str, Any] = {}

    def createInstance(self) -> Algorithm:
        return PackAlgorithm()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        super().initAlgorithm()
        title = tr("Your own print template")
        template = QgsProcessingParameterFile("template", title, extension="qpt", optional=True)
        template.setHelp(tr("A field pack's print layout that you edited and saved as a template."))
        self.addParameter(template)
        self.addOutput(QgsProcessingOutputFile("PDF", tr("The pack as a PDF")))

    def addParameter(self, parameter: QgsProcessingParameterDefinition, *more: Any) -> bool:
        """The one output that is a folder and not a file."""
        if parameter.name() == _FOLDER:
            folder = QgsProcessingParameterFolderDestination(
                _FOLDER, parameter.description(), None, True, True
            )
            folder.setHelp(parameter.help())
            parameter = folder
        return super().addParameter(parameter, *more)

    def carry_out(self, call: Call) -> None:
        if call.has("template"):
            self._template = Path(call.get("File", "template"))
            read_template(self._template)
        super().carry_out(call)
        if folder := call.outputs.get(_FOLDER):
            call.outputs["PDF"] = str(Path(folder, f"{PACK_NAME}.pdf"))
            check_writable(Path(call.outputs["PDF"]))
            self._made = call.outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        """The layout is made here, as this alone may run in the project's thread."""
        super().postProcessAlgorithm(context, feedback)
        if self._made:
            pdf, project = Path(self._made["PDF"]), _project(context)
            with _reported():
                layout = lay_out(project, pdf.with_suffix(".gpkg"), self._template)
                export_pdf(layout, pdf, feedback)
        return {}


def _project(context: QgsProcessingContext) -> QgsProject:
    """A model may run us in a thread of its own, where the user's project is not to be touched."""
    project = context.project()
    return project if project and project.thread() == QThread.currentThread() else QgsProject()


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except LoggerPlanError as error:
        raise QgsProcessingException(error.message) from None
