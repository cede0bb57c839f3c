"""`loggerplan:install`: first use, for a computer that runs only qgis_process."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputString, QgsProcessingParameterFile

from ...contract.language import tr, translatable
from ..worker.discovery import find_pythons, named_python, no_python
from ..worker.installer import Installer
from ..worker.packages import worker_python
from ..worker.qgis_network import qgis_proxy
from .algorithm import Algorithm, Call


class InstallAlgorithm(Algorithm):
    def __init__(self) -> None:
        super().__init__(
            "install",
            translatable("Install LoggerPlan's packages"),
            translatable("Install, or repair, the Python packages that LoggerPlan computes with."),
            translatable(
                "They go into a private folder of yours. Without the offline bundle, or a folder "
                "of wheels, they are downloaded with QGIS's proxy settings."
            ),
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        title = tr("Offline bundle, or folder of wheels")
        self.addParameter(QgsProcessingParameterFile("wheels", title, folder, optional=True))
        self.addOutput(QgsProcessingOutputString("PYTHON", tr("The Python that runs them")))

    def prepareAlgorithm(self, *_: Any) -> bool:
        self._proxy = qgis_proxy()
        return True

    def carry_out(self, call: Call) -> None:
        best = next(iter(find_pythons()), None)
        if best is None or (named_python() and not best.suitable):
            raise no_python()
        wheels = Path(call.get("File", "wheels")) if call.has("wheels") else None
        installer = Installer(best, not best.suitable, wheels, self._proxy)
        installer.install(call.feedback, call.feedback.setProgressText)
        call.outputs["PYTHON"] = worker_python().executable
