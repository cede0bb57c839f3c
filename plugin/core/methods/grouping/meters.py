"""The links that have a flow meter: by their ids, or by where a layer's points lie."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ....contract.language import tr, translatable
from ...jobs.job import Job
from ...setup.layer_files import is_layer, position_table
from ...support.arrays import IndexArray
from ...tables import read_ids

if TYPE_CHECKING:
    from ...setup.features import Features

MAX_METERS = 100
_ROLE = translatable("Flow meters")
# In a layer of meters, these fields name the link. With none, a meter is on the nearest link.
_ID_FIELDS = ("link", "link_id", "pipe", "pipe_id")
_REACH_M = 15.0


def read_meters(job: Job) -> IndexArray:
    source = job.study.grouping.meters or []
    points = _points_without_ids(source) if isinstance(source, str) else None
    ids = _by_position(job, points) if points else read_ids(source, "link")
    meters = job.network.links_named(ids, tr(_ROLE))
    if not len(meters):
        raise InputError(tr("Flow meters: none is given. Name the links that have one (--meters)."))
    if len(meters) > MAX_METERS:
        problem = tr("Flow meters: {count:,} are given, and at most {most} can be used at once.")
        raise LimitError(problem.format(count=len(meters), most=MAX_METERS))
    return meters


def _points_without_ids(path: str) -> Features | None:
    """A field called `id` does not count: meter 10 need not be on link 10."""
    if not (is_layer(path) or position_table(path)):
        return None
    from ...setup.features import find_features

    found = (find_features(path, tr(_ROLE), kind) for kind in ("points", "lines", "polygons"))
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
    names = [name or f"#{number}" for number, name in enumerate(names, start=1)]
    if far := [names[point] for point in np.setdiff1d(np.arange(len(places)), found)]:
        problem = tr("{file}: no link is within {distance} of {meters}.").format(
            file=points.name, distance=job.units.show(_REACH_M, "length"), meters=some_of(far)
        )
        if not len(found):
            remedy = tr("Check the coordinate systems (--crs), or add a field 'link'.")
            raise InputError(f"{problem} {remedy}")
        warnings.append(f"{problem} {tr('Those meters are left out.')}")
    ids = [network.link_ids[link] for link in links]
    pairs = [tr("{meter} on {link}").format(meter=names[n], link=i) for n, i in zip(found, ids)]
    placed = tr("The meters of {file} are placed by position: {pairs}.")
    for warning in (*warnings, placed.format(file=points.name, pairs=some_of(pairs, MAX_METERS))):
        job.warn(warning)
    return list(dict.fromkeys(ids))
