"""The links that have a flow meter: by their ids, or by where a layer's points lie."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ...jobs.job import Job
from ...setup.layer_files import is_layer, position_table
from ...support.arrays import IndexArray
from ...tables import read_ids

if TYPE_CHECKING:
    from ...setup.features import Features

MAX_METERS = 100
_ROLE = "Flow meters"
# In a layer of meters, these fields name the link. With none, a meter is on the nearest link.
_ID_FIELDS = ("link", "link_id", "pipe", "pipe_id")
_REACH_M = 15.0


def read_meters(job: Job) -> IndexArray:
    source = job.study.grouping.meters or []
    points = _points_without_ids(source) if isinstance(source, str) else None
    ids = _by_position(job, points) if points else read_ids(source, "link")
    meters = job.network.links_named(ids, _ROLE)
    if not len(meters):
        raise InputError(f"{_ROLE}: none is given. Name the links that have one (--meters).")
    if len(meters) > MAX_METERS:
        raise LimitError(
            f"{_ROLE}: {len(meters):,} are given, and at most {MAX_METERS} can be used at once."
        )
    return meters


def _points_without_ids(path: str) -> Features | None:
    """A field called `id` does not count: meter 10 need not be on link 10."""
    if not (is_layer(path) or position_table(path)):
        return None
    from ...setup.features import find_features

    found = (find_features(path, _ROLE, kind) for kind in ("points", "lines", "polygons"))
    points = next(filter(None, found), None)
    if points and not any(name.lower() in _ID_FIELDS for name in points.table.header):
        return points
    return None


def _by_position(job: Job, points: Features) -> list[str]:
    import shapely

    from ...setup.frame import Frame
    from ...setup.matching import course

    network, warnings = job.network, list[str]()
    frame = Frame(network, job.study.output.crs, warnings)
    shapes = shapely.transform(frame.shapes_of(points), lambda xy: xy * frame.metres)
    places, is_line = shapely.centroid(shapes), shapely.get_dimensions(shapes) == 1
    places[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    courses = (course(network, link) * frame.metres for link in range(len(network.link_ids)))
    lines = shapely.STRtree([shapely.LineString(each) for each in courses])
    found, links = lines.query_nearest(places, _REACH_M, all_matches=False)
    names = points.texts(points.field(None, "id name"))
    names = [name or f"feature {number}" for number, name in enumerate(names, start=1)]
    if far := [names[point] for point in np.setdiff1d(np.arange(len(places)), found)]:
        problem = (
            f"{points.name}: no link is within {job.units.show(_REACH_M, 'length')} of "
            f"{some_of(far)}."
        )
        if not len(found):
            raise InputError(
                f"{problem} Check the coordinate systems (--crs), or add a field 'link'."
            )
        warnings.append(f"{problem} Those meters are left out.")
    ids = [network.link_ids[link] for link in links]
    pairs = some_of([f"{names[point]} on {link}" for point, link in zip(found, ids)], MAX_METERS)
    for warning in (*warnings, f"The meters of {points.name} are placed by position: {pairs}."):
        job.warn(warning)
    return list(dict.fromkeys(ids))
