"""Coordinate systems, as far as writing a file needs them."""

from __future__ import annotations

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...contract.errors import InputError
from .points import Points

DEGREES = "EPSG:4326"


def crs_named(name: str) -> CRS:
    try:
        return CRS.from_user_input(name)
    except ProjError as error:
        raise InputError(
            f"The coordinate system (--crs) {name!r:.60} is not known. "
            "Give a code such as EPSG:25831.",
            str(error),
        ) from error


def in_degrees(points: Points) -> list[tuple[float, float]]:
    """Longitude and latitude in WGS 84, to a centimetre."""
    crs = crs_named(points.crs or "")
    problem = f"The model's coordinates are no place on Earth in {crs.name}. Check the CRS (--crs)."
    try:
        to_wgs84 = Transformer.from_crs(crs, DEGREES, always_xy=True)
        degrees = np.column_stack(to_wgs84.transform(points.values("x"), points.values("y")))
    except ProjError as error:
        raise InputError(problem, str(error)) from error
    if not (np.abs(degrees) <= (180, 90)).all():
        raise InputError(problem)
    return [(round(lon, 7), round(lat, 7)) for lon, lat in degrees.tolist()]
