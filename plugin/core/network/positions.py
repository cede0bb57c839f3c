"""Coordinates, vertices and tags. A fault in them never stops a model."""

from __future__ import annotations

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .document import Document, Row
from .mend.findings import LARGEST, to_number

GUESSED = "position guessed by LoggerPlan"  # the comment on such a row of [COORDINATES]
_STRAY_DISTANCE = 10  # times the size of the network


def node_positions(
    document: Document, node_index: dict[str, int], ends: IndexArray, length_m: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """[node, 2], and which of them are ours. Adds the warnings to the document."""
    rows, name = document.rows("COORDINATES"), document.name
    nodes, points = _points(rows, node_index)
    xy = np.full((len(node_index), 2), np.nan)
    xy[nodes] = points
    if gone := [row.words[0] for row in rows if row.words[0] not in node_index]:
        document.warnings.append(
            tr("{name}: the coordinates of {names} belong to no node, and were ignored.").format(
                name=name, names=some_of(gone)
            )
        )
    missing = _unplaced(xy)
    guessed = missing.copy()
    guessed[
        [
            node_index[row.words[0]]
            for row in rows
            if row.comment == GUESSED and row.words[0] in node_index
        ]
    ] = True
    if not missing.any():
        document.schematic |= bool(guessed.all())
        return xy, guessed
    from .schematic import fill_in, lay_out

    if missing.all():
        document.schematic = True
        document.warnings.append(
            tr(
                "{name} has no coordinates, so it is drawn as a schematic. The results "
                "hold, but the positions are not real."
            ).format(name=name)
        )
        return lay_out(len(xy), ends, length_m), missing
    names = some_of([node for node, index in node_index.items() if missing[index]])
    document.warnings.append(
        tr(
            "{name} has no coordinates for {names}. That part is drawn as a schematic, "
            "between its neighbours."
        ).format(name=name, names=names)
    )
    return fill_in(xy, missing, ends, length_m), guessed


def _unplaced(xy: FloatArray) -> BoolArray:
    """Exporters write 0, 0 for a position that they do not know."""
    missing, at_origin = np.isnan(xy[:, 0]), (xy == 0).all(axis=1)
    known = xy[~missing]
    if not len(known) or not np.ptp(known, axis=0).any():
        return np.ones(len(xy), dtype=bool)
    others = xy[~missing & ~at_origin]
    if at_origin.any() and len(others) > 2:
        nearest, size = np.hypot(*others.T).min(), np.hypot(*np.ptp(others, axis=0))
        return missing | (at_origin & (nearest > _STRAY_DISTANCE * size))
    return missing


def _points(rows: list[Row], index: dict[str, int]) -> tuple[IndexArray, FloatArray]:
    """The element and the point of each row that has both."""
    usable = [row.words for row in rows if len(row.words) > 2 and row.words[0] in index]
    cells = [words[1] for words in usable] + [words[2] for words in usable]
    try:
        numbers = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        mended = (cell.strip(",").replace(",", ".").replace("−", "-") for cell in cells)
        numbers = np.array([to_number(cell) for cell in mended], dtype=float)
    points = numbers.reshape(2, -1).T
    valid = (np.abs(points) < LARGEST).all(axis=1)
    return np.array([index[words[0]] for words in usable], dtype=np.intp)[valid], points[valid]


def link_vertices(document: Document, link_index: dict[str, int]) -> dict[int, FloatArray]:
    links, points = _points([] if document.schematic else document.rows("VERTICES"), link_index)
    order = np.argsort(links, kind="stable")
    bent, starts = np.unique(links[order], return_index=True)
    points, bounds = points[order], [*starts.tolist(), len(order)]
    return {link: points[a:b] for link, a, b in zip(bent.tolist(), bounds, bounds[1:])}


def tags(document: Document, kind: str, index: dict[str, int]) -> dict[int, str]:
    """`kind` is NODE or LINK."""
    rows = (row.words for row in document.rows("TAGS") if len(row.words) > 2)
    return {index[w[1]]: " ".join(w[2:]) for w in rows if w[0].upper() == kind and w[1] in index}
