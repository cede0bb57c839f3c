"""The utility's own points, such as hydrants, and the junctions that stand for them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.result import Site
from ...contract.settings.sites import ADDRESS_FIELDS, ELEVATION_FIELDS, ID_FIELDS
from ...contract.study import Study
from ...contract.units import LENGTH_UNITS
from ..network.model import Network
from ..network.read import build_network
from ..support.arrays import BoolArray, FloatArray
from ..tables.headings import find_column, folded
from .editing import Editor
from .features import Features
from .frame import Frame
from .matching import Matcher, Nearest, Spot
from .pipe_splits import PipeSplits, split_pipes
from .zones import open_links

ELEVATION_DOUBT_M = 5.0
_NODE_WORDS = ("node", "junction", "nodo", "nudo", "noeud", "knoten")


@dataclass
class Match:
    """One point of a layer. `status` is matched, doubtful, shared or failed."""

    role: str
    id: str
    xy: FloatArray | None  # in the model's coordinates
    address: str = ""
    elevation_m: float | None = None
    status: str = "failed"
    reason: str = ""
    distance_m: float | None = None
    spot: Spot | None = None
    pipe: str | None = None  # that it lies along
    node: str | None = None  # in the working copy; None if the point is not used
    lends_position: bool = True


@dataclass
class Points:
    """Matches one layer after another, and then makes the working copy."""

    study: Study
    network: Network
    own_junctions: BoolArray  # those that the user's model has
    warnings: list[str]
    matches: list[Match] = field(default_factory=list)
    _holders: dict[Spot, Match] = field(default_factory=dict)

    @cached_property
    def _frame(self) -> Frame:
        return Frame(self.network, self.study.output.crs, self.warnings)

    @cached_property
    def _editor(self) -> Editor:
        return Editor(self.network)

    @cached_property
    def _matcher(self) -> Matcher:
        network, own = self.network, np.ones(len(self.network.node_ids), dtype=bool)
        own[: network.junction_count] = self.own_junctions
        drawn = np.ptp(network.xy[network.link_nodes], axis=1).any(axis=1)
        pipes = network.is_pipe & open_links(network, self._editor.document)
        pipes &= drawn & own[network.link_nodes].all(axis=1)
        snap_m = self.study.sites.match_distance
        return Matcher(network, self._frame.metres, pipes, self.own_junctions, snap_m)

    def add(self, features: Features, role: str) -> list[Match]:
        """`role` is candidate, forbidden, existing, pinned or layout."""
        matches = self._read(features, role)
        named = self._named_junctions(features, matches)
        placed: list[tuple[float, int, Match]] = []
        for number, (match, junction) in enumerate(zip(matches, named), start=1):
            unnamed = f"{role}-{number}" if junction is None else self.network.node_ids[junction]
            match.id = match.id or unnamed
            if junction is not None:
                match.status, match.spot = "matched", Spot(junction)
                match.lends_position &= match.id != self.network.node_ids[junction]
            elif match.xy is None:
                match.reason = tr("it has no position")
            else:
                placed.append((self._matcher.nearest(match.xy).distance_m, len(placed), match))
        for *_, match in sorted(placed):  # of two at one spot, the nearer holds it
            self._judge(match, self._matcher.nearest(np.asarray(match.xy)))
        for match in matches:
            self._hold(match)
        self.matches += matches
        self._report(features.name, matches)
        if 0 < len(placed) < sum(junction is not None for junction in named):
            self.warnings.append(
                tr("{name}: matched by position, as they name no junction: {names}.").format(
                    name=features.name, names=some_of([match.id for *_, match in placed])
                )
            )
        return matches

    def finish(self) -> tuple[Network, PipeSplits, dict[str, Site]]:
        """The working copy, what was added to it, and the site at each junction with a point."""
        names = {spot: match.id for spot, match in self._holders.items() if spot.pipe >= 0}
        network, splits = self.network, PipeSplits()
        if names:
            splits = split_pipes(self._editor, self._matcher, names)
            network = build_network(self._editor.document)
        for match in self.matches:
            if match.spot is not None:
                along = splits.junctions.get(match.spot)
                match.node = along if match.pipe else self.network.node_ids[match.spot.junction]
        sites = {
            match.node: _site(match, float(network.elevation_m[network.node_index[match.node]]))
            for match in self._holders.values()
            if match.node is not None and match.lends_position
        }
        return network, splits, sites

    def _read(self, features: Features, role: str) -> list[Match]:
        study, is_hydrants = self.study, role == "candidate"
        ids, addresses, heights = (
            features.field(chosen if is_hydrants else None, likely)
            for chosen, likely in (
                (study.sites.hydrant_id_field, ID_FIELDS),
                (study.sites.hydrant_address_field, ADDRESS_FIELDS),
                (study.sites.hydrant_elevation_field, ELEVATION_FIELDS),
            )
        )
        unit = "" if heights is None else features.table.unit(heights)
        size = LENGTH_UNITS.get(unit, self.network.units.size("length"))
        rows = zip(self._positions(features), *map(features.texts, (ids, addresses, heights)))
        matches = [
            Match(role, name, xy, address, _metres(height, size), lends_position=xy is not None)
            for xy, name, address, height in rows
        ]
        counts = Counter(match.id for match in matches if match.id)
        if repeated := [name for name, count in counts.items() if count > 1]:
            self.warnings.append(
                tr("{name}: several points are called {names}.").format(
                    name=features.name, names=some_of(repeated)
                )
            )
        return matches

    def _positions(self, features: Features) -> list[FloatArray | None]:
        try:
            shapes = self._frame.shapes_of(features)
        except InputError:
            if None in self._junctions_in(features)[0]:
                raise
            return [None] * len(features.shapes)  # their ids are enough
        centres = shapely.centroid(shapes)
        return [None if point is None else np.array(point.coords[0]) for point in centres]

    def _junctions_in(self, features: Features) -> tuple[list[int | None], bool]:
        """The junction that each feature's id names, and whether its field says it is one."""
        network, header = self.network, features.table.header
        column = next(iter(find_column(header, "node")), None)
        nodes = [network.node_index.get(name) for name in features.texts(column)]
        is_explicit = column is not None and any(w in folded(header[column]) for w in _NODE_WORDS)
        count = network.junction_count
        return [None if n is None or n >= count else n for n in nodes], is_explicit

    def _named_junctions(self, features: Features, matches: list[Match]) -> list[int | None]:
        """Hydrant 15 is not junction 15: a plain id counts only if the positions bear it out."""
        junctions, is_explicit = self._junctions_in(features)
        pairs = [
            (m.xy, n) for m, n in zip(matches, junctions) if m.xy is not None and n is not None
        ]
        if is_explicit or not pairs:
            return junctions
        offsets = np.array([xy - self.network.xy[node] for xy, node in pairs]) * self._frame.metres
        agreeing = (np.hypot(*offsets.T) <= self.study.sites.match_distance).sum()
        return junctions if agreeing > len(matches) / 2 else [None] * len(matches)

    def _judge(self, match: Match, nearest: Nearest) -> None:
        study, spot = self.study, nearest.spot
        show = study.units(self.network.units).show
        match.distance_m = nearest.distance_m
        match.reason = tr("{distance} from the nearest pipe").format(
            distance=show(nearest.distance_m, "length")
        )
        if nearest.distance_m > max(study.sites.match_limit, study.sites.match_distance):
            return
        doubts = [match.reason] * (nearest.distance_m > study.sites.match_distance)
        doubts += [tr("as near to {rival}, another main").format(rival=nearest.rival)] * bool(
            nearest.rival
        )
        if match.elevation_m is not None:
            rise = match.elevation_m - self._matcher.elevation_m(spot)
            if abs(rise) > ELEVATION_DOUBT_M:
                above = tr("{height} above the model's elevation")
                side = above if rise > 0 else tr("{height} below the model's elevation")
                doubts.append(side.format(height=show(abs(rise), "length")))
        match.status, match.reason = "doubtful" if doubts else "matched", "; ".join(doubts)
        if doubts and study.sites.sure_matches_only and match.role == "candidate":
            return
        match.spot = spot
        match.pipe = self.network.link_ids[spot.pipe] if spot.pipe >= 0 else None
        self._hold(match)

    def _hold(self, match: Match) -> None:
        if match.spot is None or match.role == "forbidden":
            return
        holder = self._holders.setdefault(match.spot, match)
        if match.pipe:
            self._matcher.take(match.spot)
        if holder is not match and holder.role == match.role and match.status == "matched":
            match.status, match.reason = (
                "shared",
                tr("at the same site as {id}").format(id=holder.id),
            )

    def _report(self, layer: str, matches: list[Match]) -> None:
        def listed(status: str) -> list[str]:
            return [f"{m.id} ({m.reason})" for m in matches if m.status == status]

        failed, doubtful = listed("failed"), listed("doubtful")
        if len(failed) == len(matches) and matches[0].role != "forbidden":
            raise InputError(
                tr(
                    "No point of {layer} matches {name}: {names}. Check the coordinate "
                    "systems of both (--crs)."
                ).format(layer=layer, name=self.network.name, names=some_of(failed, 2))
            )
        if failed and matches[0].role in ("layout", "pinned"):
            raise InputError(
                tr("{layer}: {name} has no match for {names}.").format(
                    layer=layer, name=self.network.name, names=some_of(failed, 3)
                )
            )
        if failed:
            self.warnings.append(
                tr("{layer}: left out, with no match: {names}.").format(
                    layer=layer, names=some_of(failed, 3)
                )
            )
        if doubtful:
            unused = self.study.sites.sure_matches_only and matches[0].role == "candidate"
            used = tr("{layer}: used, but doubtful: {names}.")
            verdict = tr("{layer}: left out, as doubtful: {names}.") if unused else used
            self.warnings.append(verdict.format(layer=layer, names=some_of(doubtful, 3)))


def _metres(text: str, size: float) -> float | None:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number * size if np.isfinite(number) else None


def _site(match: Match, elevation_m: float) -> Site:
    x, y = np.asarray(match.xy).tolist()
    return Site(
        x,
        y,
        elevation_m,
        hydrant=match.id,
        address=match.address or None,
        surveyed_elevation_m=match.elevation_m,
    )
