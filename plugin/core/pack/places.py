"""How a crew finds each site: its name, its grid reference, and the map round it."""

from __future__ import annotations

from string import ascii_uppercase

import numpy as np

from ...contract.language import tr
from ...contract.result import Result
from ..export.coordinates import crs_named, in_degrees
from ..export.points import Points
from ..jobs.job import Job
from ..setup.points import Match
from ..support.arrays import FloatArray
from .ground import crs_of, metres_per_unit
from .wording import fitted, name_of

_CLOSE_UP_M = 90.0  # at least this far round a site
_WIDEST_CLOSE_UP_M = 1000.0
_BRITISH_GRID = 27700
_GRID_LETTERS = ascii_uppercase.replace("I", "")


def british_grid_reference(easting: float, northing: float) -> str:
    """As on an Ordnance Survey map, to a metre: 'NO 72712 78651'. Empty off the grid."""
    (east, x), (north, y) = divmod(int(easting), 100_000), divmod(int(northing), 100_000)
    if not (0 <= east < 7 and 0 <= north < 13):
        return ""
    large = 5 * (3 - north // 5) + 2 + east // 5
    small = 5 * (4 - north % 5) + east % 5
    return f"{_GRID_LETTERS[large]}{_GRID_LETTERS[small]} {x:05} {y:05}"


class Places:
    """Of a result's sites, by their junctions' ids."""

    def __init__(self, job: Job, result: Result) -> None:
        self._job, self._sites, self._scale = job, result.sites, metres_per_unit(job)
        self.whole = self._frame(job.network.xy, 0.04)
        self.degrees: dict[str, str] = {}
        self._is_british = self._is_in_degrees = False
        if name := crs_of(job):
            crs = crs_named(name)
            self._is_british, self._is_in_degrees = (
                crs.to_epsg() == _BRITISH_GRID,
                crs.is_geographic,
            )
            known = [node for node in result.sites if not self.is_guessed(node)]
            rows = [{"x": x, "y": y} for x, y in self._xy(*known).tolist()]
            places = in_degrees(Points("sites", rows, name))
            self.degrees = {n: f"{lat:.6f}, {lon:.6f}" for n, (lon, lat) in zip(known, places)}

    def name(self, node: str) -> str:
        return name_of(node, self._sites[node])

    def address(self, node: str) -> str:
        return self._sites[node].address or ""

    def position(self, node: str) -> str:
        site, digits = self._sites[node], 1 if self._scale[1] < 100 else 6
        if self.is_guessed(node):
            return tr("no position in the model")
        return f"{site.x:.{digits}f}, {site.y:.{digits}f}"

    def grid_reference(self, node: str) -> str:
        site = self._sites[node]
        if self._is_british and not self.is_guessed(node):
            return british_grid_reference(site.x, site.y) or self.position(node)
        return (
            self.degrees[node]
            if self._is_in_degrees and node in self.degrees
            else self.position(node)
        )

    def references(self, node: str) -> str:
        """For a map, and on a second line for a phone."""
        lines = self.grid_reference(node), self.degrees.get(node)
        return "\n".join(dict.fromkeys(filter(None, lines)))

    def apart_m(self, one: str, other: str) -> float | None:
        if self.is_guessed(one) or self.is_guessed(other):
            return None
        return float(np.hypot(*np.diff(self._xy(one, other), axis=0)[0] * self._scale))

    def doubts(self, node: str) -> str:
        """Of a hydrant that may be on another main than the model has it on."""
        if (match := self._match(node)) and match.status == "doubtful":
            text = tr("Check which main this hydrant is on: {doubts}.")
            return fitted(text.format(doubts=match.reason), 115)
        return ""

    def junction(self, node: str) -> str:
        """A hydrant in the middle of a pipe has one only in our working copy."""
        if node not in self._job.model.node_index and (match := self._match(node)):
            return tr("none: it is on pipe {pipe}").format(pipe=match.pipe)
        return node

    def is_guessed(self, node: str) -> bool:
        network = self._job.network
        guessed = network.guessed_xy is not None and network.guessed_xy[network.node_index[node]]
        return self._sites[node].hydrant is None and bool(guessed or network.schematic)

    def close_up(self, node: str, *others: str) -> FloatArray:
        """The streets round `node`, and as far as the others."""
        xy = self._xy(node, *others)
        reach = _CLOSE_UP_M / self._scale
        return self._frame(np.vstack([xy, xy[0] - reach, xy[0] + reach]), 0.14)

    def is_close(self, frame: FloatArray) -> bool:
        """Whether its map has room for the size of each main."""
        return bool((np.ptp(frame, axis=0) * self._scale).max() < _WIDEST_CLOSE_UP_M)

    def _match(self, node: str) -> Match | None:
        wanted = node, self._sites[node].hydrant
        return next((m for m in self._job.setup.matches if (m.node, m.id) == wanted), None)

    def _xy(self, *nodes: str) -> FloatArray:
        return np.array([[self._sites[node].x, self._sites[node].y] for node in nodes])

    def _frame(self, xy: FloatArray, margin: float) -> FloatArray:
        pad = margin * (np.ptp(xy, axis=0) * self._scale).max() / self._scale
        return np.array([xy.min(axis=0) - pad, xy.max(axis=0) + pad])
