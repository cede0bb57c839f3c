"""Coordinate systems, and moving points from one to another."""

from __future__ import annotations

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import is_network_enabled, set_network_enabled

from ...contract.errors import InputError
from ...contract.language import tr
from ..network.model import Network
from ..support.arrays import BoolArray, FloatArray
from .points import Points

DEGREES = "EPSG:4326"
UNKNOWN = 'LOCAL_CS["Unknown"]'  # GeoJSON that names no CRS is taken for degrees
_LEAST_METRES_PER_DEGREE = 10_000  # a sketch with small coordinates has far fewer


def crs_named(name: str) -> CRS:
    try:
        return CRS.from_user_input(name)
    except ProjError as error:
        raise InputError(
            tr(
                "The coordinate system (--crs) {name!r:.60} is not known. Give a code "
                "such as EPSG:25831."
            ).format(name=name),
            str(error),
        ) from error


def could_be_degrees(xy: FloatArray) -> BoolArray:
    """[point]"""
    return np.asarray((np.abs(xy) <= (180, 90)).all(axis=1))


def check_coordinates(network: Network, name: str) -> None:
    """Refuses a CRS under which the model would land nowhere near its town."""
    crs, xy = crs_named(name), network.xy
    are_small = could_be_degrees(xy).mean() > 0.5
    drawn = np.hypot(*np.diff(xy[network.link_nodes], axis=1)[:, 0].T)
    pipes = network.is_pipe & (drawn > 0)
    scale = np.median(network.length_m[pipes] / drawn[pipes]) if pipes.any() else 1.0
    if crs.is_projected and are_small and scale > _LEAST_METRES_PER_DEGREE:
        raise InputError(
            tr(
                "The coordinates of {name} look like degrees of longitude and latitude, "
                "but {name2} is a projected coordinate system. Give their own, such as "
                "EPSG:4326 (--crs)."
            ).format(name=network.name, name2=crs.name)
        )
    if crs.is_geographic and not are_small:
        raise InputError(
            tr(
                "The coordinates of {name} are too large to be degrees, so they are no "
                "place on Earth in {name2}. Give their own coordinate system (--crs)."
            ).format(name=network.name, name2=crs.name)
        )


def moved(xy: FloatArray, source: CRS | str, target: CRS | str) -> FloatArray:
    """[point, 2], not finite where a point has no place. Raises ProjError."""

    def move() -> FloatArray:
        return np.column_stack(
            Transformer.from_crs(source, target, always_xy=True).transform(*xy.T)
        )

    if np.isfinite(places := move()).all() or not is_network_enabled():
        return places
    set_network_enabled(False)  # PROJ may have chosen a datum grid that it cannot download
    try:
        return move()
    finally:
        set_network_enabled(True)


def in_degrees(points: Points) -> list[tuple[float, float]]:
    """Longitude and latitude in WGS 84, to a centimetre."""
    crs = crs_named(points.crs or "")
    problem = tr(
        "The model's coordinates are no place on Earth in {name}. Check the CRS (--crs)."
    ).format(name=crs.name)
    try:
        degrees = moved(np.column_stack([points.values("x"), points.values("y")]), crs, DEGREES)
    except ProjError as error:
        raise InputError(problem, str(error)) from error
    if not could_be_degrees(degrees).all():
        raise InputError(problem)
    return [(round(lon, 7), round(lat, 7)) for lon, lat in degrees.tolist()]
