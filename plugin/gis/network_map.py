"""One network's group of layers in the project.

The user may remove any layer at any time, so layers are looked up whenever they are needed.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import qgis.utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, QTimer

from ..contract.units import Units
from .network_layers import PARTS, Part, empty_layer, name_fields, style_part
from .overlays import Depth, Overlay
from .scratch_layers import features_from, refill, scratch_layer
from .symbols import crowding, label_by

_NETWORK, _ROLE, _DEPTH, _FORM, _UNITS = (
    f"loggerplan/{name}" for name in ("network", "role", "level", "form", "diameter_unit")
)
_LOOK = "loggerplan/look"
_LONGEST_HOLD_MS = 120
_PART_DEPTHS = {
    **dict.fromkeys(("tanks", "reservoirs"), Depth.SOURCES),
    **dict.fromkeys(("pumps", "valves"), Depth.FITTINGS),
}


@contextmanager
def only_looking() -> Iterator[None]:
    """Layers that change in here are no reason to ask the user to save the project."""
    project = QgsProject.instance()
    dirty = project.isDirty()
    try:
        yield
    finally:
        if qgis.utils.iface is not None:  # or QGIS would note the new layers a moment later
            qgis.utils.iface.layerTreeCanvasBridge().setCanvasLayers()
        project.setDirty(dirty)


class NetworkMap(QObject):
    def __init__(
        self,
        key: str,
        name: str,
        crs: QgsCoordinateReferenceSystem,
        canvas: QgsMapCanvas | None = None,
    ) -> None:
        super().__init__()
        self.key = key
        self.name = name
        self.crs = crs
        self.project = QgsProject.instance()
        self._parts: list[str] = []
        self._visible: dict[str, bool] = {}
        self._canvas = canvas
        self._overtaken: set[str] = set()
        self._holding = QTimer(self, singleShot=True, interval=_LONGEST_HOLD_MS)
        self._holding.timeout.connect(self._thaw)
        if canvas is not None:
            canvas.mapCanvasRefreshed.connect(self._repaint_overtaken)

    def layers(self) -> dict[str, QgsVectorLayer]:
        """By role: a part's key, such as 'junctions', or what an overlay was drawn as."""
        return {
            layer.customProperty(_ROLE): layer
            for layer in self.project.mapLayers().values()
            if layer.customProperty(_NETWORK) == self.key
        }

    def layer(self, role: str) -> QgsVectorLayer | None:
        return self.layers().get(role)

    def owns(self, layer: QgsMapLayer) -> bool:
        """Whether LoggerPlan made a layer, for this network or another."""
        return bool(layer.customProperty(_NETWORK))

    def layers_of(self, target: str) -> list[QgsVectorLayer]:
        """Those of 'nodes', or those of 'links'."""
        points = QgsWkbTypes.GeometryType.PointGeometry
        layers = self.layers().values()
        return [each for each in layers if (each.geometryType() == points) == (target == "nodes")]

    def lacks_layers(self) -> bool:
        return not self.layers().keys() >= set(self._parts)

    def draw_network(self, features: Mapping[str, list[QgsFeature]], units: Units) -> None:
        """Fills each part's layer. A layer that is there already keeps the user's style."""
        self._parts = [part.key for part in PARTS if features[part.key]]
        for part in PARTS:
            if part.key in self._parts:
                self._draw_part(part, features[part.key], units)
            else:
                self.erase(part.key)

    def _draw_part(self, part: Part, features: list[QgsFeature], units: Units) -> None:
        old = self.layer(part.key)
        layer = empty_layer(part, self.crs) if old is None else old
        refill(layer, features)
        self._note_change(part.key)
        name_fields(layer, part, units)
        # The width of a pipe's line is worked out from its diameter, in the unit of the time.
        restyle = part.key == "pipes" and layer.customProperty(_UNITS) != units.symbol("diameter")
        if old is None or restyle:
            style_part(layer, part, units)
            if part.key == "junctions":
                symbol = layer.renderer().symbol()
                symbol.setSize(symbol.size() * crowding(len(features)))
            layer.setCustomProperty(_UNITS, units.symbol("diameter"))
        if old is None:
            self._add(layer, part.key)
        self._place(layer, part.key, _PART_DEPTHS.get(part.key, Depth.NETWORK))

    def draw(self, role: str, overlay: Overlay) -> None:
        """Shows an overlay in place of the one that had this role."""
        old = self.layer(role)
        if old is not None and not (overlay.rows and old.customProperty(_FORM) == _form(overlay)):
            self.erase(role)
            old = None
        if not overlay.rows:
            return
        layer = overlay_layer(overlay, self.crs, old)
        self._note_change(role)
        if old is None:
            self._add(layer, role)
        self._place(layer, role, overlay.depth)

    def hold(self) -> None:
        """Puts off drawing until `release`, or for a blink, so that two changes cost one redraw."""
        if self._canvas is not None and (self._holding.isActive() or not self._canvas.isFrozen()):
            self._canvas.freeze(True)
            self._holding.start()

    def release(self) -> None:
        if self._holding.isActive():
            self._holding.stop()
            self._thaw()

    def _thaw(self) -> None:
        if self._canvas is not None:
            self._canvas.freeze(False)
            self._canvas.refresh()

    def _note_change(self, role: str) -> None:
        """QGIS caches the picture that it was drawing, even of a layer that has since changed."""
        if self._canvas is not None and self._canvas.isDrawing():
            self._overtaken.add(role)

    def _repaint_overtaken(self) -> None:
        roles, self._overtaken = self._overtaken, set()
        for role in roles:
            if (layer := self.layer(role)) is not None:
                QTimer.singleShot(0, layer.triggerRepaint)

    def set_visible(self, role: str, visible: bool) -> None:
        """Also of a later layer in this role. Saying the same again leaves the user's own tick."""
        if self._visible.get(role) is not visible:
            self._visible[role], layer = visible, self.layer(role)
            node = None if layer is None else self.project.layerTreeRoot().findLayer(layer.id())
            if node is not None:
                with only_looking():
                    node.setItemVisibilityChecked(visible)

    def erase(self, role: str) -> None:
        if (layer := self.layer(role)) is not None:
            layer.triggerRepaint()
            self.project.removeMapLayer(layer.id())

    def erase_empty(self) -> None:
        """Drops the layers that came back with a project, and that nothing has filled again."""
        for role, layer in self.layers().items():
            if layer.featureCount() == 0:
                self.erase(role)

    def set_crs(self, crs: QgsCoordinateReferenceSystem) -> None:
        self.crs = crs
        for layer in self.layers().values():
            layer.setCrs(crs)
            layer.triggerRepaint()

    def remove(self) -> None:
        self.project.removeMapLayers([layer.id() for layer in self.layers().values()])
        if (group := self._find_group()) is not None and not group.children():
            group.parent().removeChildNode(group)

    def _add(self, layer: QgsVectorLayer, role: str) -> None:
        layer.setReadOnly(True)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # nothing is lost on closing
        layer.setCustomProperty(_NETWORK, self.key)
        layer.setCustomProperty(_ROLE, role)
        self.project.addMapLayer(layer, False)

    def _place(self, layer: QgsVectorLayer, role: str, depth: Depth) -> None:
        """Once at each depth, so that a layer which the user has moved stays where it is."""
        if int(layer.customProperty(_DEPTH, -1)) == depth:
            return
        layer.setCustomProperty(_DEPTH, int(depth))
        old = self.project.layerTreeRoot().findLayer(layer.id())
        group = self._find_group()
        if group is None:
            group = self.project.layerTreeRoot().insertGroup(0, self.name)
            group.setCustomProperty(_NETWORK, self.key)
        # The user's own layers may be in the group too, and have no depth.
        depths = [int(node.customProperty(_DEPTH, -1)) for node in group.children()]
        place = next((at for at, other in enumerate(depths) if other > depth), len(depths))
        node = group.insertLayer(place, layer)
        node.setCustomProperty(_DEPTH, int(depth))
        shown = old is None or old.itemVisibilityChecked()
        node.setItemVisibilityChecked(self._visible.get(role, shown))
        if old is not None:
            old.parent().removeChildNode(old)

    def _find_group(self) -> QgsLayerTreeGroup | None:
        groups = self.project.layerTreeRoot().findGroups(True)
        return next((group for group in groups if group.customProperty(_NETWORK) == self.key), None)


def overlay_layer(
    overlay: Overlay, crs: QgsCoordinateReferenceSystem, layer: QgsVectorLayer | None = None
) -> QgsVectorLayer:
    """A layer that shows an overlay: a new one, or `layer`, which has the same fields."""
    if layer is None:
        layer = scratch_layer(overlay.target, overlay.title, overlay.fields, crs)
        layer.setCustomProperty(_FORM, _form(overlay))
        if overlay.label_field:
            label_by(layer, overlay.label_field)
    # A new renderer has QGIS rebuild the legend, and would undo the user's own styling.
    if layer.customProperty(_LOOK) != (look := overlay.title + overlay.renderer.dump()):
        layer.setCustomProperty(_LOOK, look)
        layer.setName(overlay.title)
        layer.setRenderer(overlay.renderer.clone())
        for field, alias in overlay.aliases.items():
            layer.setFieldAlias(layer.fields().indexOf(field), alias)
    refill(layer, features_from(overlay.rows))
    return layer


def _form(overlay: Overlay) -> str:
    return " ".join([overlay.target, *overlay.fields, *overlay.fields.values()])
