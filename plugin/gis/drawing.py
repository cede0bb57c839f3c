"""A network's shapes and attributes as the worker describes them, and what lies where."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle, QgsSpatialIndex

from ..contract.result import Site
from ..contract.units import Units

JUNCTIONS = ("junction",)
PIPES = ("pipe", "check_valve")
VALVES = ("prv", "psv", "pbv", "fcv", "tcv", "gpv", "pcv")


@dataclass(frozen=True)
class Element:
    """A node or a link. `row` is its place in the reply's columns, if the model itself has it."""

    id: str
    kind: str
    geometry: QgsGeometry
    row: int | None


class Elements(dict[str, Element]):
    """The nodes or the links, by id. An empty `kinds` stands for every kind.

    Where none of its own is in reach, a search goes on among the `others`.
    """

    def __init__(self, elements: Iterable[Element], others: Elements | None = None) -> None:
        super().__init__((element.id, element) for element in elements)
        self._others = others
        self._index = QgsSpatialIndex()
        self._indexed: list[Element] = []

    def __missing__(self, name: str) -> Element:
        if self._others is None:
            raise KeyError(name)
        return self._others[name]

    def offers(self, name: str) -> bool:
        return name in self or name in (self._others or ())

    def of_kinds(self, kinds: Collection[str]) -> list[Element]:
        return [element for element in self.values() if not kinds or element.kind in kinds]

    def nearest(self, point: QgsPointXY, reach: float, kinds: Collection[str] = ()) -> str | None:
        x, y, there = point.x(), point.y(), QgsGeometry.fromPointXY(point)
        near = self._near(QgsRectangle(x - reach, y - reach, x + reach, y + reach), kinds)
        distances = [(element.geometry.distance(there), element.id) for element in near]
        if distances and min(distances)[0] <= reach:
            return min(distances)[1]
        return self._others.nearest(point, reach, kinds) if self._others else None

    def within(self, area: QgsGeometry, kinds: Collection[str] = ()) -> list[str]:
        """The nodes inside an area, or the links whose middle is."""
        area = area.makeValid()  # a lasso often crosses itself
        if area.isEmpty():
            return []
        engine = QgsGeometry.createGeometryEngine(area.constGet())
        engine.prepareGeometry()
        middles = {e.id: middle_of(e) for e in self._near(area.boundingBox(), kinds)}
        inside = [name for name, middle in middles.items() if engine.intersects(middle.constGet())]
        further = self._others.within(area, kinds) if self._others else []
        return [*inside, *(name for name in further if name not in self)]

    def drop(self, names: Collection[str]) -> None:
        for name in names:
            del self[name]
        if names:
            self._index, self._indexed = QgsSpatialIndex(), []

    def _near(self, box: QgsRectangle, kinds: Collection[str]) -> list[Element]:
        for element in list(self.values())[len(self._indexed) :]:
            self._index.addFeature(len(self._indexed), element.geometry.boundingBox())
            self._indexed.append(element)
        found = (self._indexed[number] for number in sorted(self._index.intersects(box)))
        return [element for element in found if not kinds or element.kind in kinds]


def middle_of(element: Element) -> QgsGeometry:
    if (length := element.geometry.length()) > 0:
        return element.geometry.interpolate(length / 2)
    return QgsGeometry(element.geometry.vertexAt(0))


class Drawing:
    """The worker's reply to `load`. It touches no layer, so any thread may build it."""

    def __init__(self, reply: Mapping[str, Any]) -> None:
        self.reply = reply
        self.name: str = reply["name"]
        self.title: str = reply["title"]
        self.fingerprint: str = reply["fingerprint"]
        self.units = Units(**reply["units"])
        self.schematic: bool = reply["schematic"]
        self.warnings: list[str] = reply["warnings"]
        self._hydrants: dict[str, Site] = {}  # by junction

        nodes, links = reply["nodes"], reply["links"]
        points = [QgsPointXY(x, y) for x, y in zip(nodes["x"], nodes["y"])]
        self.nodes = Elements(
            Element(name, kind, QgsGeometry.fromPointXY(point), row)
            for row, (name, kind, point) in enumerate(zip(nodes["id"], nodes["kind"], points))
        )
        lines = (
            QgsGeometry.fromPolylineXY(
                [points[start], *(QgsPointXY(x, y) for x, y in bends), points[end]]
            )
            for start, bends, end in zip(links["from"], links["vertices"], links["to"])
        )
        self.links = Elements(
            Element(name, kind, line, row)
            for row, (name, kind, line) in enumerate(zip(links["id"], links["kind"], lines))
        )

    def elements(self, target: str) -> Elements:
        """`target` is 'nodes' or 'links'."""
        return self.nodes if target == "nodes" else self.links

    def column(self, target: str, name: str) -> dict[str, Any]:
        """One of the reply's columns, such as 'diameter_m' or 'tag', by id."""
        return dict(zip(self.reply[target]["id"], self.reply[target][name]))

    def add_sites(self, sites: Mapping[str, Site]) -> None:
        """Learns of junctions that only the working copy has, such as a hydrant in mid-pipe."""
        for name, site in sites.items():
            if site.hydrant:
                self._hydrants[name] = site
            if name not in self.nodes:
                point = QgsGeometry.fromPointXY(QgsPointXY(site.x, site.y))
                self.nodes[name] = Element(name, "junction", point, None)

    def keep_sites(self, sites: Mapping[str, Site]) -> None:
        """Learns of these added junctions, and forgets any others."""
        added = [name for name, node in self.nodes.items() if node.row is None]
        self.nodes.drop([name for name in added if name not in sites])
        self._hydrants.clear()
        self.add_sites(sites)

    def name_of(self, name: str, target: str = "nodes") -> str:
        """As the crew knows it: a junction goes by its hydrant."""
        site = self._hydrants.get(name) if target == "nodes" else None
        return site.hydrant or name if site else name

    def place_of(self, name: str, target: str = "nodes") -> QgsGeometry:
        """Where the crew goes: a junction's hydrant, or else the element itself."""
        if target == "nodes" and (site := self._hydrants.get(name)):
            return QgsGeometry.fromPointXY(QgsPointXY(site.x, site.y))
        return self.elements(target)[name].geometry

    def extent(self) -> QgsRectangle:
        x, y = self.reply["nodes"]["x"], self.reply["nodes"]["y"]
        return QgsRectangle(min(x), min(y), max(x), max(y))
