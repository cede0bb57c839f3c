"""What the worker makes of a study's point layers and limits, and its picture on the map."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from qgis.core import QgsGeometry, QgsPointXY

from ...gis.drawing import JUNCTIONS, Element, Elements
from ...gis.setup_overlays import area_overlay, points_overlay, scope_overlay
from .preview import Preview

if TYPE_CHECKING:
    from .session import Session

# For each kind of mark, the setting that holds a layer of further ones, and their role in it.
POINT_LAYERS = {
    "candidates": ("hydrants", "candidate"),
    "existing": ("existing_layer", "existing"),
    "forbidden": ("forbidden_layer", "forbidden"),
}
_LIMITS = ("part", "dma", "area")
# The dock counts these itself, so that a click needs no worker.
_MARKS = dict.fromkeys(("candidates", "forbidden", "existing", "pinned"))


class SettingOut(Preview):
    def __init__(self, session: Session) -> None:
        layers = [setting for setting, _role in POINT_LAYERS.values()]
        super().__init__(session, "sites", (*layers, *_LIMITS), propose=False, **_MARKS)
        self._drawn_bans: list[str] = []
        self._pickable: dict[bool, Elements] = {}
        self.changed.connect(self.draw)
        session.changed.connect(self._follow_bans)
        for signal in (self.changed, session.changed, session.outcome.changed):
            signal.connect(self._forget_pickable)

    def matches(self, kind: str = "") -> list[dict[str, Any]]:
        """The points of the layer for one kind of mark, or of all layers."""
        roles = [role for name, (_, role) in POINT_LAYERS.items() if kind in ("", name)]
        return [match for match in self.figure("matches") if match["role"] in roles]

    def sites(self, kind: str) -> set[str]:
        """The junctions of one kind of mark, be they clicked or matched."""
        matched = {match["node"] for match in self.matches(kind) if match["node"]}
        return matched | set(self._session.ids(kind))

    def hydrants(self) -> list[dict[str, Any]]:
        """Those that have a junction."""
        return [match for match in self.matches("candidates") if match["node"]]

    def pickable(self, hydrants_only: bool) -> Elements:
        """What a click on a site picks: a hydrant where it stands, or a junction with a mark.

        Bare junctions are offered where there are no hydrants, or unless `hydrants_only`.
        """
        if hydrants_only not in self._pickable:
            nodes = self._session.drawing.nodes
            sites = self._site_elements()
            offered = Elements(sites, None if hydrants_only else nodes) if sites else nodes
            self._pickable[hydrants_only] = offered
        return self._pickable[hydrants_only]

    def _site_elements(self) -> list[Element]:
        session, points = self._session, defaultdict(list)
        for match in self.hydrants():
            if match["x"] is not None:
                points[match["node"]].append(QgsPointXY(match["x"], match["y"]))
        if not points:
            return []
        marked = [node for kind in (*_MARKS, "flow_tests") for node in self.sites(kind)]
        for node in (*marked, *session.outcome.nodes):
            if node not in points and node in session.drawing.nodes:
                points[node].append(session.drawing.place_of(node).asPoint())
        shape = QgsGeometry.fromMultiPointXY  # two hydrants may share a junction
        return [Element(node, "junction", shape(own), None) for node, own in points.items()]

    def _forget_pickable(self) -> None:
        self._pickable = {}

    def scope(self) -> set[str]:
        """The junctions that the study is about, with those that hydrants add."""
        own = self._session.drawing.nodes.of_kinds(JUNCTIONS)
        every = {each.id for each in own if each.row is not None} | self.sites("candidates")
        return set(self.figure("scope")) or every

    def learn_sites(self) -> None:
        session = self._session
        sites = [each.sites for each in (session.outcome.result, self.result) if each is not None]
        session.drawing.keep_sites({name: site for each in sites for name, site in each.items()})

    def _follow_bans(self) -> None:
        if self._session.ids("forbidden") != self._drawn_bans:
            self._draw_points("candidates")

    def _draw_points(self, kind: str) -> None:
        session = self._session
        self._drawn_bans = session.ids("forbidden")
        overlay = points_overlay(self.matches(kind), self.sites("forbidden"), session.drawing)
        session.map.draw(f"points/{kind}", overlay)

    def draw(self) -> None:
        session = self._session
        self.learn_sites()
        session.draw_marks(again=True)
        for kind in POINT_LAYERS:
            self._draw_points(kind)
        session.map.draw("scope", scope_overlay(self.figure("scope"), session.drawing))
        session.map.draw("area", area_overlay(session.get("area"), session.crs))
