"""What a file of readings says of a DMA's meters and tanks, in L/s by pattern period."""

from __future__ import annotations

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr
from ..readings.direction import as_drawn
from ..support.arrays import FloatArray
from .editing import Editor
from .readings import Readings


class Metering:
    def __init__(
        self, editor: Editor, readings: Readings, simulated: dict[int, FloatArray]
    ) -> None:
        self._editor, self._network = editor, editor.network
        self._readings, self._series, self._simulated = readings, readings.series, simulated
        self.warnings: list[str] = []

    def flow(self, link: int) -> FloatArray | None:
        """From the link's start to its end. None if the file has no reading of it."""
        name = self._network.link_ids[link]
        if (flow := self._column(name)) is None:
            return None
        return as_drawn(name, flow, self._simulated[link], self.warnings)

    def consumption_of(self, dma: str) -> FloatArray | None:
        """From a column headed by the DMA's name, unless that is a link's or a node's id too."""
        is_id = dma in self._network.link_index or dma in self._network.node_index
        return None if is_id else self._column(dma)

    def goes_by_level(self, tank: int) -> bool:
        """Whether the file has a tank's level, and not the flow in each of its links."""
        links = np.flatnonzero((self._network.link_nodes == tank).any(axis=1))
        if all(self._series.find(self._network.link_ids[link], "flow") for link in links):
            return False
        return (levels := self._levels(tank)) is not None and np.isfinite(levels).sum() > 1

    def storage(self, tank: int) -> FloatArray:
        """What goes into a tank between each reading of its level and the next."""
        volume_m3 = self._volume_m3(tank, np.asarray(self._levels(tank)))
        read, rate = np.flatnonzero(np.isfinite(volume_m3)), np.full(len(volume_m3), np.nan)
        rises = 1000 * np.diff(volume_m3[read]) / np.diff(self._series.times_s[read])
        rate[read] = [*rises, rises[-1]]
        return self._readings.by_period(
            rate, tr("the level of {tank}").format(tank=self._network.node_ids[tank])
        )

    def name_of(self, link: int, tanks: list[int]) -> str:
        """'the flow in P1', or what would do as well."""
        network = self._network
        levels = [node for node in network.link_nodes[link].tolist() if node in tanks]
        either = tr("the flow in {link} (or the level of {tank})")
        name = either if levels else tr("the flow in {link}")
        return name.format(link=network.link_ids[link], tank=some_of(network.names(levels)))

    def _column(self, name: str) -> FloatArray | None:
        channel = self._series.find(name, "flow")
        if channel is None or np.isnan(channel.values).all():
            return None
        flow = self._readings.by_period(
            self._series.readings(name, "flow", self._network.units), name
        )
        return None if np.isnan(flow).all() else flow

    def _levels(self, tank: int) -> FloatArray | None:
        network, name = self._network, self._network.node_ids[tank]
        for measure, floor in (("level", 0.0), ("head", network.elevation_m[tank])):
            channel = self._series.find(name, measure)
            # Ids of nodes and links may be the same, and then a bare one is the link's.
            if channel and not (
                name in network.link_index and channel.heading == name and not channel.quantity
            ):
                return self._series.readings(name, measure, network.units) - floor
        return None

    def _volume_m3(self, tank: int, level_m: FloatArray) -> FloatArray:
        rows, size = self._editor.rows, self._editor.size("length")
        words = next(r.words for r in rows("TANKS") if r.words[0] == self._network.node_ids[tank])
        curve = [row.words[1:3] for row in rows("CURVES") if row.words[:1] == words[7:8]]
        if curve:
            levels, volumes = np.array(curve, dtype=float).T
            return np.interp(level_m, levels * size, volumes * size**3)
        return np.pi / 4 * (float(words[5]) * size) ** 2 * level_m
