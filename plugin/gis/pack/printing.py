"""Binds a print layout to a pack, and exports it.

The layout has a page of each kind. Its atlas runs over the pack's list of pages, and for each
exports only the page of that kind. So QGIS's own Atlas menu prints an edited layout too.
"""

from __future__ import annotations

import errno
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsFeedback,
    QgsLayoutExporter,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutTableColumn,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtXml import QDomDocument

from ...contract.errors import InputError
from ...contract.files import staged
from ...contract.language import tr
from ...contract.settings.pack import PACK_VERSION
from ...contract.templates import TEMPLATES, translated
from ..open_files import refuse_if_edited
from .layers import (
    NETWORK,
    OWNER,
    PAGES,
    ROWS,
    Layers,
    add_pack,
    background_of,
    is_pack_layer,
    layout_name,
    open_pack,
    remove_pack,
)

TEMPLATE = TEMPLATES / "field-pack.qpt"
_PLAIN_MAPS = ("locator map", "case map")  # which a background would only clutter
_VERSION = "loggerplan/packVersion"  # the custom property: for which packs a layout was made
_OPTIONS_WIDTH_MM, _OPTION_NAME_MM, _CELL_MARGINS_MM = 186.0, 38.0, 3.35
_PDF_DPI = 200  # of a raster background


class _Cancelled(Exception):
    """Leaves `staged` without replacing the earlier PDF."""


def read_template(path: Path) -> QDomDocument:
    document = QDomDocument()
    try:
        content = path.read_bytes()
        document.setContent(translated(content.decode()).encode() if path == TEMPLATE else content)
    except OSError as error:
        problem = tr("Cannot read the print template {file}: {cause}.")
        raise InputError(problem.format(file=path, cause=error.strerror)) from error
    if document.documentElement().tagName() != "Layout":
        raise InputError(tr("{file} is not a QGIS print template (.qpt).").format(file=path))
    return document


def layout_of(project: QgsProject, pack: Path) -> QgsPrintLayout | None:
    return next(filter(_is_current, _layouts(project, pack)), None)


def lay_out(project: QgsProject, pack: Path, template: Path | None = None) -> QgsPrintLayout:
    """Leaves the pack's layers and its layout in the project.

    Unless a template is given, the user's edits are kept: to this pack's layout, or else to that
    of the project's last pack. A layout that lacks what packs now say stays, but is not used.
    """
    refuse_if_edited(project, [pack])
    unbind(project, pack)  # GDAL would go on showing what the file held before
    layers, manager = open_pack(pack), project.layoutManager()
    layout = earlier = layout_of(project, pack)
    if layout is None or template is not None:
        layout = _new_layout(project, template)
        if earlier is not None:
            manager.removeLayout(earlier)
        names = (layout_name(pack) + f" ({number})" * (number > 1) for number in count(1))
        layout.setName(next(name for name in names if manager.layoutByName(name) is None))
        layout.setCustomProperty(OWNER, str(pack))
        layout.setCustomProperty(_VERSION, PACK_VERSION)
        manager.addLayout(layout)
    add_pack(project, layers, pack)
    for each in _layouts(project, pack):  # the user may have made copies
        _bind(each, layers, background_of(project))
    return layout


def unbind(project: QgsProject, pack: Path) -> None:
    """Takes the pack's layers out of the project. Its layout stays, for `lay_out` to bind again."""
    for table in (table for each in _layouts(project, pack) for table in _tables(each)):
        _show_in(table, None)  # else QGIS drops its columns with its layer
    remove_pack(project, pack)


def _layouts(project: QgsProject, pack: Path | None = None) -> list[QgsPrintLayout]:
    """Of one pack, or of any."""
    return [
        layout
        for layout in project.layoutManager().printLayouts()
        if (owner := layout.customProperty(OWNER)) and (pack is None or owner == str(pack))
    ]


def _is_current(layout: QgsPrintLayout) -> bool:
    return int(layout.customProperty(_VERSION, 1)) >= PACK_VERSION


def _new_layout(project: QgsProject, template: Path | None) -> QgsPrintLayout:
    if template is None and (others := list(filter(_is_current, _layouts(project)))):
        return others[-1].clone()
    layout = QgsPrintLayout(project)
    if not layout.loadFromTemplate(read_template(template or TEMPLATE), QgsReadWriteContext())[1]:
        raise InputError(tr("QGIS cannot load the print template {file}.").format(file=template))
    return layout


def _bind(layout: QgsPrintLayout, layers: Layers, background: Sequence[QgsMapLayer]) -> None:
    atlas = layout.atlas()
    atlas.setCoverageLayer(layers[PAGES])
    atlas.setPageNameExpression('"title"')
    atlas.setSortFeatures(True)
    atlas.setSortExpression('"page"')
    atlas.setEnabled(True)
    first = next(layers[PAGES].getFeatures())
    drawn = [layer for key, layer in layers.items() if key not in (PAGES, ROWS)]
    for item in layout.items():
        if isinstance(item, QgsLayoutItemMap):
            shown = [layers[NETWORK]] if item.id() == "locator map" else drawn
            behind = background if first["crs"] and item.id() not in _PLAIN_MAPS else ()
            item.setCrs(layers[NETWORK].crs())
            item.setLayers([*shown, *behind])
            item.setKeepLayerSet(True)
            item.zoomToExtent(first.geometry().boundingBox())
        elif isinstance(item, QgsLayoutItemScaleBar):
            units = QgsUnitTypes.DistanceUnit
            item.setUnits(
                units.DistanceFeet if first["length_unit"] == "ft" else units.DistanceMeters
            )
            item.setUnitLabel(first["length_unit"])
    for table in _tables(layout):
        _show_in(table, layers[ROWS])
    if bare := [table for table in _tables(layout) if not table.columns()]:
        # The user removed the pack's layers, and with them these tables' columns.
        original = _new_layout(layout.project(), TEMPLATE)
        columns = {table.frame(0).id(): list(table.columns()) for table in _tables(original)}
        for table in bare:
            table.setColumns(columns.get(table.frame(0).id(), []))
    last = max(layers[PAGES].getFeatures(), key=lambda page: page["page"])
    for table in _tables(layout):
        if table.frame(0).id() == "options" and last["version"] > 1 and last["headings"]:
            table.setColumns(_option_columns(last["headings"]))


def _option_columns(headings: str) -> list[QgsLayoutTableColumn]:
    """They depend on what the loggers are for. Each line has a field, and then its heading."""
    lines = [line.split(" ", 1) for line in headings.splitlines()]
    each_mm = (_OPTIONS_WIDTH_MM - _OPTION_NAME_MM) / (len(lines) - 1)
    columns: list[QgsLayoutTableColumn] = []
    for field, heading in lines:
        column = QgsLayoutTableColumn(heading)
        column.setAttribute(field)
        column.setWidth((each_mm if columns else _OPTION_NAME_MM) - _CELL_MARGINS_MM)
        column.setHAlignment(Qt.AlignmentFlag.AlignRight if columns else Qt.AlignmentFlag.AlignLeft)
        columns.append(column)
    return columns


def _tables(layout: QgsPrintLayout) -> list[QgsLayoutItemAttributeTable]:
    """Not those in which the user shows a layer of their own."""
    return [
        table
        for table in layout.multiFrames()
        if isinstance(table, QgsLayoutItemAttributeTable)
        and table.frameCount()
        and (table.vectorLayer() is None or is_pack_layer(table.vectorLayer()))
    ]


def _show_in(table: QgsLayoutItemAttributeTable, layer: QgsVectorLayer | None) -> None:
    columns = list(table.columns())  # which a new layer would reset
    table.setVectorLayer(layer)
    table.setColumns(columns)


def export_pdf(layout: QgsPrintLayout, path: Path, feedback: QgsFeedback | None = None) -> bool:
    """Whole or not at all; False if it was cancelled."""
    settings, results = QgsLayoutExporter.PdfExportSettings(), QgsLayoutExporter.ExportResult
    settings.dpi = _PDF_DPI
    settings.appendGeoreference = False
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    with suppress(_Cancelled), staged(path) as draft:
        outcome, cause = QgsLayoutExporter.exportToPdf(
            layout.atlas(), str(draft), settings, feedback
        )
        if outcome == results.Canceled:
            raise _Cancelled
        # Qt does not report a write that failed part of the way.
        if outcome != results.Success or not _is_whole(draft):
            raise OSError(errno.EIO, cause or tr("QGIS wrote only a part of it"))
        return True
    return False


def _is_whole(pdf: Path) -> bool:
    return pdf.exists() and pdf.read_bytes().rstrip().endswith(b"%%EOF")
