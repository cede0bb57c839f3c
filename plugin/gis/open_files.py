"""The project's layers that read a file which we are about to write again."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsReadWriteContext
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

from ..contract.errors import OutputError
from ..contract.language import tr
from ..contract.side_layers import SIDE_LAYERS, side_file
from .pack.layers import pack_files

_CHANGED_IN_PLACE = ".gpkg"  # through SQLite, so that QGIS may keep it open
_PATIENCE_S = 10  # a QGIS that is closing waits for us, and runs no errand


def outputs_of(request: dict[str, Any]) -> list[Path]:
    """The files that a request to the worker will write."""
    study = request.get("study", {})
    files = pack_files(Path(folder)) if (folder := study.get("pack_folder")) else []
    if (out := Path(request.get("path") or study.get("out") or "")).name:
        files += [out, *(side_file(out, layer) for layer in SIDE_LAYERS)]
    return files


@contextmanager
def rewriting(project: QgsProject | None, files: Sequence[Path]) -> Iterator[None]:
    """Layers let go of the files meanwhile, since Windows cannot replace one that is open.

    Then they show the new ones, in the same style. Any thread may call this.
    """
    if project is None or not files:
        yield
        return
    returns: list[Callable[[], None]] = []

    def let_go() -> None:
        refuse_if_edited(project, files)
        returns.extend(_released(layer) for layer in _layers_reading(project, files))

    try:
        with suppress(futures.TimeoutError):
            _MAIN_THREAD.run(let_go).result(_PATIENCE_S)
        yield
    finally:
        _MAIN_THREAD.run(lambda: [take_back() for take_back in returns])


def refuse_if_edited(project: QgsProject, files: Iterable[Path]) -> None:
    """QGIS saves an edit by its row's number, which the new file gives to another site."""
    for layer in _layers_reading(project, files):
        if layer.isEditable():
            problem = tr(
                "The layer {name} is being edited, and its file would be written again. "
                "Save or discard the edits first, or choose another place."
            )
            raise OutputError(problem.format(name=layer.name()))


def _layers_reading(project: QgsProject, files: Iterable[Path]) -> list[QgsMapLayer]:
    wanted = set(map(_identity, files))
    return [
        layer
        for layer in project.mapLayers().values()
        if (path := _file_of(layer)) and _identity(path) in wanted
    ]


def _released(layer: QgsMapLayer) -> Callable[[], None]:
    """Closes the layer's file, and returns what opens it again."""
    source, provider, crs = layer.source(), layer.providerType(), layer.crs()
    closing = not _file_of(layer).lower().endswith(_CHANGED_IN_PLACE)
    if closing:
        # QGIS saves a layer that has no data as this says, so a project saved meanwhile is whole.
        layer.setOriginalXmlProperties(_as_saved(layer))
        layer.reload()  # which closes the connections that QGIS has pooled for drawing it
        layer.setDataSource("", layer.name(), provider)

    def take_back() -> None:
        if sip.isdeleted(layer) or layer.isEditable():
            return
        if closing:
            layer.setDataSource(source, layer.name(), provider)
            if not layer.crs().isValid():
                layer.setCrs(crs)
        else:
            layer.reload()
        if hasattr(layer, "updateExtents"):
            layer.updateExtents()
        layer.triggerRepaint()

    return take_back


def _as_saved(layer: QgsMapLayer) -> str:
    document = QDomDocument()
    element = document.appendChild(document.createElement("maplayer")).toElement()
    layer.writeLayerXml(element, document, QgsReadWriteContext())
    return document.toString()


def _file_of(layer: QgsMapLayer) -> str:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return parts.get("path") or ""


def _identity(path: str | Path) -> str:
    return os.path.normcase(os.path.realpath(path))


class _MainThread(QObject):
    """Runs errands in the thread that imported this module, in the order of asking."""

    _asked = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._asked.connect(self._carry_out)

    def run(self, errand: Callable[[], Any]) -> futures.Future[Any]:
        outcome: futures.Future[Any] = futures.Future()
        self._asked.emit(errand, outcome)
        return outcome

    @pyqtSlot(object, object)
    def _carry_out(self, errand: Callable[[], Any], outcome: futures.Future[Any]) -> None:
        try:
            outcome.set_result(errand())
        except Exception as error:
            outcome.set_exception(error)


_MAIN_THREAD = _MainThread()
