"""Finds where in the model each of the utility's points is: at a junction, or along a pipe."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..network.graph import pipe_graph
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray

SAME_PLACE_M = 0.5
# Two mains are the same to a logger if water gets from one to the other within this distance.
_NEAR_BY_PIPE_M = 150.0


@dataclass(frozen=True)
class Spot:
    """A junction, or else a share of the way along a pipe."""

    junction: int = -1
    pipe: int = -1
    share: float = 0.0


@dataclass(frozen=True)
class Nearest:
    spot: Spot
    distance_m: float  # from the main
    rival: str = ""  # another main that is about as near


@dataclass
class Matcher:
    """`pipes` and `junctions` mark what may be matched. `metres` is of a unit of x and of y."""

    network: Network
    metres: FloatArray
    pipes: BoolArray
    junctions: BoolArray
    snap_m: float
    _taken: dict[int, list[Spot]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        network, self._pipes = self.network, np.flatnonzero(self.pipes)
        courses = [course(network, pipe) * self.metres for pipe in self._pipes.tolist()]
        owners = np.repeat(np.arange(len(courses)), [len(points) for points in courses])
        points = np.concatenate([np.empty((0, 2)), *courses])
        self._lines = shapely.STRtree(shapely.linestrings(points, indices=owners))
        self._junctions = np.flatnonzero(self.junctions)
        self._points = shapely.STRtree(shapely.points(network.xy[self._junctions] * self.metres))

    def nearest(self, xy: FloatArray) -> Nearest:
        point = shapely.Point(xy * self.metres)
        at = self._points.nearest(point)
        spot, to_junction = (
            Spot(int(self._junctions[at])),
            point.distance(self._points.geometries[at]),
        )
        if not len(self._pipes):
            return Nearest(spot, to_junction)
        line = self._lines.nearest(point)
        distance = min(to_junction, point.distance(self._lines.geometries[line]))
        if to_junction > distance + SAME_PLACE_M:
            spot = self._snapped(line, point)
        return Nearest(spot, distance, self._rival(point, spot, distance))

    def take(self, spot: Spot) -> None:
        """Later points near this spot share it, so that a pipe is not split twice there."""
        if spot.pipe >= 0 and spot not in self._taken.setdefault(spot.pipe, []):
            self._taken[spot.pipe].append(spot)

    def elevation_m(self, spot: Spot) -> float:
        network = self.network
        if spot.pipe < 0:
            return float(network.elevation_m[spot.junction])
        ends = network.link_nodes[spot.pipe]
        # A reservoir's elevation is its head, and says nothing of the ground.
        on_ground = ends < network.junction_count
        weights = np.array([1 - spot.share, spot.share]) * (on_ground | ~on_ground.any())
        return float(np.average(network.elevation_m[ends], weights=weights))

    def _along(self, line: int, point: shapely.Point) -> Spot:
        share = self._lines.geometries[line].project(point, normalized=True)
        return Spot(
            pipe=int(self._pipes[line]), share=float(np.clip(np.nan_to_num(share), 1e-3, 0.999))
        )

    def _snapped(self, line: int, point: shapely.Point) -> Spot:
        own, length = self._along(line, point), self._lines.geometries[line].length
        ends = enumerate(self.network.link_nodes[own.pipe].tolist())
        count = self.network.junction_count
        others = [(end, Spot(node)) for end, node in ends if node < count]
        choices = [*others, *((spot.share, spot) for spot in self._taken.get(own.pipe, ()))]
        share, spot = min(choices, key=lambda each: abs(each[0] - own.share), default=(0, own))
        return spot if abs(share - own.share) * length <= self.snap_m else own

    def _rival(self, point: shapely.Point, spot: Spot, distance_m: float) -> str:
        if distance_m > self.snap_m:
            return ""
        reach = 1.5 * distance_m + SAME_PLACE_M
        lines = np.sort(self._lines.query(point, "dwithin", reach))
        own = self._exits(spot)
        for rival in (self._along(line, point) for line in lines):
            theirs = self._exits(rival)
            if set(own) & set(theirs):
                continue
            routes = dijkstra(self._graph, indices=own, limit=_NEAR_BY_PIPE_M)
            if np.isinf(routes[:, theirs]).all():
                return self.network.link_ids[rival.pipe]
        return ""

    def _exits(self, spot: Spot) -> list[int]:
        return [spot.junction] if spot.pipe < 0 else self.network.link_nodes[spot.pipe].tolist()

    @cached_property
    def _graph(self) -> csr_array:
        """Of the links across which pressure hardly changes."""
        throttles = (self.network.link_kind == LinkKind.TCV) & ~self.network.starts_closed
        return pipe_graph(self.network, self.pipes | throttles)


def course(network: Network, link: int) -> FloatArray:
    """[point, 2] from the link's start to its end."""
    start, end = network.xy[network.link_nodes[link]]
    return np.vstack([start, *network.vertices.get(link, ()), end])
