"""The layers of a pack's GeoPackage, in the styles that it carries."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...contract.errors import InputError
from ...contract.language import tr, translatable
from ...contract.settings.pack import LAYER_PREFIX, PACK_NAME, PACK_SIDE_FILES, PACK_VERSION

PAGES, ROWS, NETWORK = "print_pages", "print_rows", "network"
# From the top of the map down.
_TITLES = {
    "loggers": translatable("Loggers to install"),
    "backups": translatable("Backup sites"),
    "flow_tests": translatable("Flow tests"),
    "earlier": translatable("Earlier sites"),
    "sources": translatable("Tanks and sources"),
    "route": translatable("Visiting order"),
    NETWORK: translatable("Mains"),
    PAGES: translatable("Pages to print"),
    ROWS: translatable("Tables to print"),
}
OWNER = "loggerplan/pack"  # the custom property that names a layer's or a layout's pack

Layers = dict[str, QgsVectorLayer]


def pack_files(folder: Path) -> list[Path]:
    """Those that QGIS can open as layers."""
    names = [f"{PACK_NAME}.{kind}" for kind in ("gpkg", "shp", "xlsx", "gpx", "kml")]
    return [folder / name for name in (*names, *PACK_SIDE_FILES.values())]


def open_pack(path: Path) -> Layers:
    """The layers that this pack has, by their names without the prefix."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    ogr = QgsProviderRegistry.instance().providerMetadata("ogr")
    present = {layer.name() for layer in ogr.querySublayers(str(path))}
    layers = {
        key: QgsVectorLayer(f"{path}|layername={LAYER_PREFIX}{key}", tr(title), "ogr", options)
        for key, title in _TITLES.items()
        if LAYER_PREFIX + key in present
    }
    first = next(layers[PAGES].getFeatures(), None) if PAGES in layers else None
    if first is None or not {ROWS, NETWORK} <= layers.keys():
        raise InputError(tr("{file} is damaged, or is not a field pack.").format(file=path))
    if first["version"] > PACK_VERSION:
        raise InputError(tr("{file} is from a newer LoggerPlan. Update it.").format(file=path))
    for layer in layers.values() if not first["crs"] else ():
        layer.setCrs(QgsCoordinateReferenceSystem())  # GDAL has a name even for none
    return layers


def add_pack(project: QgsProject, layers: Layers, path: Path) -> None:
    """In a group of their own, switched off: the network is on the map already."""
    group = project.layerTreeRoot().insertGroup(0, layout_name(path))
    group.setCustomProperty(OWNER, str(path))
    for key, layer in layers.items():
        layer.setCustomProperty(OWNER, str(path))
        project.addMapLayer(layer, False)
        node = group.addLayer(layer)
        node.setItemVisibilityChecked(key not in (PAGES, ROWS))
        node.setExpanded(False)
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)


def layers_of(project: QgsProject, path: Path) -> list[QgsVectorLayer]:
    return [
        each for each in project.mapLayers().values() if each.customProperty(OWNER) == str(path)
    ]


def remove_pack(project: QgsProject, path: Path) -> None:
    project.removeMapLayers([layer.id() for layer in layers_of(project, path)])
    for group in project.layerTreeRoot().findGroups():
        if group.customProperty(OWNER) == str(path) and not group.children():
            group.parent().removeChildNode(group)


def background_of(project: QgsProject) -> list[QgsMapLayer]:
    """The user's own layers that are on show, such as streets or an aerial photograph."""
    root = project.layerTreeRoot()
    shown = root.checkedLayers()
    return [
        layer
        for layer in root.layerOrder()
        if layer in shown
        and not any(k.startswith("loggerplan") for k in layer.customPropertyKeys())
    ]


def layout_name(path: Path) -> str:
    return tr("Field pack: {folder}").format(folder=path.parent.name)


def is_pack_layer(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(OWNER))
