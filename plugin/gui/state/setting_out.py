"""What the worker makes of a study's point layers and limits, and its picture on the map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...gis.drawing import JUNCTIONS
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
        self.changed.connect(self.draw)

    def matches(self, kind: str = "") -> list[dict[str, Any]]:
        """The points of the layer for one kind of mark, or of all layers."""
        roles = [role for name, (_, role) in POINT_LAYERS.items() if kind in ("", name)]
        return [match for match in self.figure("matches") if match["role"] in roles]

    def sites(self, kind: str) -> set[str]:
        """The junctions of one kind of mark, be they clicked or matched."""
        matched = {match["node"] for match in self.matches(kind) if match["node"]}
        return matched | set(self._session.ids(kind))

    def hydrant_names(self) -> dict[str, str]:
        """By junction."""
        sites = self.result.sites if self.result else {}
        return {node: site.hydrant for node, site in sites.items() if site.hydrant}

    def scope(self) -> set[str]:
        """The junctions that the study is about, with those that hydrants add."""
        own = self._session.drawing.nodes.of_kinds(JUNCTIONS)
        every = {each.id for each in own if each.row is not None} | self.sites("candidates")
        return set(self.figure("scope")) or every

    def draw(self) -> None:
        session = self._session
        sites = [each.sites for each in (session.outcome.result, self.result) if each is not None]
        session.drawing.keep_sites({name: site for each in sites for name, site in each.items()})
        session.draw_marks(again=True)
        for kind in POINT_LAYERS:
            overlay = points_overlay(self.matches(kind), session.drawing)
            session.map.draw(f"points/{kind}", overlay)
        session.map.draw("scope", scope_overlay(self.figure("scope"), session.drawing))
        session.map.draw("area", area_overlay(session.get("area"), session.crs))
