"""The pack's GeoPackage: sites with their forms, the network, and the pages to print."""

from __future__ import annotations

import datetime as dt
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ...contract.settings.pack import LAYER_PREFIX, PACK_VERSION
from ...contract.templates import TEMPLATES, translated
from ...contract.units import Units
from ..export.coordinates import crs_named
from ..export.layers import add_layer, add_points, scratch_folder
from ..export.points import Points, Row
from ..jobs.job import Job
from ..network.graph import pipe_graph
from ..network.model import LinkKind, NodeKind
from ..support.arrays import FloatArray
from .ground import crs_of
from .page import Page
from .places import Places
from .plan import Plan
from .wording import fitted

_UNCROWDED_LINKS = 1000
# Every pack has them all, so that a print layout finds its fields whatever pages there are.
_PAGE_TEXTS = (
    *("text", "caution", "node", "hydrant", "elevation", "position", "grid", "degrees"),
    *("pressure", "sensor", "next", "gauge", "flow", "drop", "stop_pressure", "time", "date"),
    *("instructions", "headline", "headings", "map_title", "purpose", "number"),
    *("bar_title", "bar_names", "bar_values", "bar_percents", "bar_keys"),
)
_TABLE_CELLS = (
    *("number", "name", "address", "distance", "pressure", "loses", "drop", "cost", "blank"),
    *("figure_0", "figure_1", "figure_2", "figure_3"),
)
# The table in which QGIS and QField look for a layer's default style.
_STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256) DEFAULT '',
    f_table_schema TEXT(256) DEFAULT '', f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


def write_pack(
    draft: Path, job: Job, plan: Plan, sites: list[Points], pages: list[Page], places: Places
) -> None:
    crs = crs_named(name) if (name := crs_of(job)) else None
    shapes = {"route": _route(sites[0]), "network": _network(job, plan)}
    shapes |= {"sources": _sources(job), **_printed(job, plan, pages, places)}
    with scratch_folder() as folder:
        path = folder / "pack.gpkg"
        add_points(path, sites)
        for layer, (rows, geometry) in shapes.items():
            add_layer(path, layer, geopandas.GeoDataFrame(rows, geometry=geometry, crs=crs))
        _add_styles(path, [*(points.name for points in sites), *shapes], job.units)
        shutil.copyfile(path, draft)


def _route(loggers: Points) -> tuple[list[Row], Any]:
    stops = [(row["x"], row["y"]) for row in loggers.rows]
    return [{"stops": len(stops)}], [shapely.LineString(stops if stops[1:] else stops * 2)]


def _sources(job: Job) -> tuple[list[Row], Any]:
    network = job.model
    nodes = range(network.junction_count, len(network.node_ids))
    kinds = (NodeKind(network.node_kind[node]).name.lower() for node in nodes)
    rows = [{"id": name, "type": kind} for name, kind in zip(network.names(nodes), kinds)]
    return rows, shapely.points(network.xy[network.junction_count :])


def _network(job: Job, plan: Plan) -> tuple[dict[str, Any], Any]:
    network, units = job.network, job.units
    ends = network.xy[network.link_nodes]
    lines = shapely.linestrings(ends)
    for link, bends in network.vertices.items():
        lines[link] = shapely.LineString([ends[link, 0], *bends, ends[link, 1]])
    watched = np.full(len(network.node_ids), np.nan)
    if plan.case and plan.case.watched is not None:
        watched[: network.junction_count] = plan.case.watched
        watched = _nearest_known(job, watched)
    sizes = np.round(network.diameter_m / units.size("diameter"), 1).tolist()
    columns = {
        "link": network.link_ids,
        "type": [LinkKind(kind).name.lower() for kind in network.link_kind.tolist()],
        "size": [f"{size:g} {units.symbol('diameter')}" if size else "" for size in sizes],
        "diameter_m": network.diameter_m,
        "fineness": min(1.0, max(0.3, (_UNCROWDED_LINKS / len(lines)) ** 0.5)),  # of its line
        "closed": network.starts_closed.astype(np.int32),
        "covered": watched[network.link_nodes].mean(axis=1),
    }
    return columns, lines


def _nearest_known(job: Job, values: FloatArray) -> FloatArray:
    """Leaks may be tried at only a sample of junctions. The rest take their nearest one's value."""
    known = np.flatnonzero(~np.isnan(values))
    nearest = dijkstra(pipe_graph(job.network), False, known, True, min_only=True)[2]
    in_study = np.append(job.usable, np.ones(len(values) - len(job.usable), dtype=bool))
    return np.where((nearest >= 0) & in_study, values[nearest.clip(0)], np.nan)


def _printed(
    job: Job, plan: Plan, pages: list[Page], places: Places
) -> dict[str, tuple[list[Row], Any]]:
    title = fitted(job.study.pack.pack_title or job.model.title or job.model.name, 100)
    footer = f"LoggerPlan · {fitted(job.model.name, 70)} · {dt.date.today().isoformat()}"
    common: Row = {
        **{"project": title, "footer": footer, "crs": _crs_label(job)},
        **{"length_unit": job.units.length, "pressure_unit": job.units.pressure},
        **{"flow_unit": job.units.flow, "version": PACK_VERSION},
    }
    for name, (heading, value) in plan.schedule.facts().items():
        common |= {f"{name}_heading": heading, name: value}
    listed, cells, frames, cell_frames = [], [], [], []
    for number, page in enumerate(pages, start=1):
        head: Row = {
            "page": number,
            "kind": page.kind,
            "title": page.title,
            "subtitle": page.subtitle,
        }
        head["is_close"] = int(page.kind in ("site", "test") and places.is_close(page.frame))
        listed.append(head | dict.fromkeys(_PAGE_TEXTS, "") | page.texts | common)
        frames.append(shapely.box(*page.frame.ravel()))
        for row in page.rows:
            cells.append({"page": number, **dict.fromkeys(_TABLE_CELLS, ""), **row})
            cell_frames.append(frames[-1].centroid)
    return {"print_pages": (listed, frames), "print_rows": (cells, cell_frames)}


def _crs_label(job: Job) -> str:
    if not (name := crs_of(job)):
        return ""
    crs = crs_named(name)
    return ":".join(crs.to_authority() or [crs.name])


def _add_styles(path: Path, layers: list[str], units: Units) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(_STYLE_TABLE)
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
        )
        for layer in layers:
            if (style := TEMPLATES / f"{layer}.qml").exists():
                text = translated(style.read_text("utf-8")).replace("{length}", units.length)
                database.execute(
                    "INSERT INTO layer_styles (f_table_name, f_geometry_column, styleName, "
                    "styleQML, useAsDefault) VALUES (?, 'geom', 'LoggerPlan', ?, 1)",
                    (LAYER_PREFIX + layer, text.replace("{pressure}", units.pressure)),
                )
