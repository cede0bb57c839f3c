"""Brings a layer into the model's coordinates, and measures metres there."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from pyproj.exceptions import ProjError

from ...contract.errors import InputError
from ...contract.language import tr
from ..export.coordinates import DEGREES, crs_named, moved
from ..network.model import Network
from ..support.arrays import FloatArray, IndexArray
from .features import Features, Shapes, looks_like_degrees


class Frame:
    def __init__(self, network: Network, crs: str | None, warnings: list[str]) -> None:
        self._network, self._crs, self._warnings = network, crs, warnings

    def shapes_of(self, features: Features) -> Shapes:
        """In the model's coordinates. A shape that has no place there is None."""
        if self._network.schematic:
            raise InputError(
                tr(
                    "{model} has no coordinates, so {layer} cannot be laid over it. Give "
                    "the model real coordinates, or name its elements by their ids."
                ).format(model=self._network.name, layer=features.name)
            )
        theirs, overlaps = features.crs, self._overlaps(features.shapes)
        are_small = looks_like_degrees(features.shapes)
        if theirs and not are_small and crs_named(theirs).is_geographic:
            theirs = None  # what a GIS says of any GeoJSON that names no CRS
        elif not theirs and not overlaps and are_small:
            theirs = DEGREES
        if theirs and self._crs:
            return features.shapes if theirs == self._crs else self._moved(features, theirs)
        if theirs and not overlaps:
            raise InputError(
                tr(
                    "{layer} has a coordinate system, but {model} has none, so they "
                    "cannot be laid over each other. Give the model's (--crs)."
                ).format(layer=features.name, model=self._network.name)
            )
        if theirs:
            self._warnings.append(
                tr(
                    "The model has no coordinate system (--crs), so {name} was taken to "
                    "be in the model's own coordinates."
                ).format(name=features.name)
            )
        return features.shapes

    def containing(self, features: Features) -> IndexArray:
        """[node] the first feature whose polygon it lies in, or -1."""
        shapes = shapely.make_valid(self.shapes_of(features))
        shapes[shapely.get_dimensions(shapes) < 2] = None
        nodes = shapely.STRtree(shapely.points(self._network.xy))
        polygons, inside = nodes.query(shapes, predicate="intersects")
        if not (inside < self._network.junction_count).any():
            raise InputError(
                tr(
                    "No junction of {model} lies inside {layer}. Check the coordinate "
                    "systems of both (--crs)."
                ).format(model=self._network.name, layer=features.name)
            )
        found = np.full(len(self._network.node_ids), len(shapes))
        np.minimum.at(found, inside, polygons)
        return np.where(found < len(shapes), found, -1)

    @cached_property
    def metres(self) -> FloatArray:
        """In one unit of x and of y, at the model's middle."""
        network = self._network
        if self._crs and (scale := _ground_scale(self._crs, np.median(network.xy, 0))) is not None:
            return scale
        drawn = np.hypot(*np.diff(network.xy[network.link_nodes], axis=1)[:, 0].T)
        known = network.is_pipe & (drawn > 0)
        ratios = network.length_m[known] / drawn[known]
        return np.full(2, np.median(ratios) if known.any() else 1.0)

    def _overlaps(self, shapes: Shapes) -> bool:
        low, high = self._network.xy.min(axis=0), self._network.xy.max(axis=0)
        margin = 0.1 * (high - low).max()
        return bool(shapely.intersects(shapes, shapely.box(*low - margin, *high + margin)).any())

    def _moved(self, features: Features, theirs: str) -> Shapes:
        ours = crs_named(self._crs or "")
        try:
            shapes = shapely.transform(features.shapes, lambda xy: moved(xy, theirs, ours))
        except (ProjError, shapely.errors.ShapelyError) as error:
            message = tr("The coordinate system of {layer} cannot be turned into {crs}.").format(
                layer=features.name, crs=ours.name
            )
            raise InputError(message, str(error)) from error
        shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
        return shapes


def _ground_scale(name: str, middle: FloatArray) -> FloatArray | None:
    crs = crs_named(name)
    if crs.geodetic_crs is None or (earth := crs.get_geod()) is None:
        return None
    step = 1e-5 if crs.is_geographic else 1.0
    corner = middle + step * np.array([[0, 0], [1, 0], [0, 1]])
    east, north = moved(corner, crs, DEGREES).T
    scale = np.array([earth.inv(east[0], north[0], east[n], north[n])[2] for n in (1, 2)]) / step
    return scale if (np.isfinite(scale) & (scale > 0)).all() else None
