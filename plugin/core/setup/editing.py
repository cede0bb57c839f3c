"""Adds elements and time series to a copy of the model. Callers speak metres and L/s."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...contract.times import format_time
from ..network.aliases import plain_id
from ..network.document import LINK_SECTIONS, NODE_SECTIONS, Row, time_option
from ..network.edit import set_pattern, word
from ..network.model import Network
from ..network.read import document_of
from ..support.arrays import FloatArray, IndexArray

_HOUR_S = 3600
_FINEST_STEP_S = 300
_LONGEST_ID = 28  # EPANET takes 31 bytes, which leaves room for a number


@dataclass(frozen=True)
class Periods:
    """The pattern periods that cover a run."""

    step_s: int
    offset_s: int  # the model's pattern start
    until_s: int

    @property
    def starts_s(self) -> IndexArray:
        first = self.offset_s // self.step_s * self.step_s - self.offset_s
        return np.maximum(np.arange(first, self.until_s + 1, self.step_s), 0)

    def of(self, times_s: IndexArray) -> IndexArray:
        return np.searchsorted(self.starts_s, times_s, side="right") - 1

    def sample(self, times_s: IndexArray, values: FloatArray) -> FloatArray:
        """Of values that hold from each time to the next, those at the periods' starts."""
        return values[np.searchsorted(times_s, self.starts_s, side="right") - 1]


class Editor:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.document = document = document_of(network)
        self.rows = document.rows
        self._taken = {
            "node": {name.upper() for name in document.ids(*NODE_SECTIONS)},
            "link": {name.upper() for name in document.ids(*LINK_SECTIONS)},
            # A junction with no pattern of its own follows the default one, if that exists.
            "pattern": {"1", document.option("PATTERN").upper()}
            | {name.upper() for name in document.ids("PATTERNS")},
        }

    def size(self, quantity: str) -> float:
        return self.network.units.size(quantity)

    def new_id(self, kind: str, wanted: str) -> str:
        """An id that EPANET can read and the model does not use, as near `wanted` as may be."""
        readable = re.sub(r'[\s;"\[]', "_", wanted).encode(errors="replace")
        name = stem = readable[:_LONGEST_ID].decode(errors="ignore")
        number = 1
        while name.upper() in self._taken[kind]:
            number += 1
            name = f"{stem}~{number}"
        self._taken[kind].add(name.upper())
        return name

    def add_node(
        self, section: str, wanted: str, xy: FloatArray, level_m: float, *more: str
    ) -> str:
        """A junction at an elevation, or a reservoir at a head. Returns its id."""
        name = self.new_id("node", wanted)
        self.rows(section).append(Row([name, word(level_m / self.size("length")), *more]))
        self.rows("COORDINATES").append(Row([name, *map(repr, xy.tolist())]))
        return name

    def add_link(self, section: str, wanted: str, *words: str) -> str:
        name = self.new_id("link", wanted)
        self.rows(section).append(Row([name, *words]))
        return name

    def add_pattern(self, wanted: str, factors: FloatArray, periods: Periods) -> str:
        name = self.new_id("pattern", plain_id(wanted))  # the file's code page may lack its letters
        rolled = np.roll(factors, periods.offset_s // periods.step_s)
        set_pattern(self.document, name, rolled.tolist())
        return name

    def add_demand_pattern(
        self, wanted: str, flow_lps: FloatArray, base_lps: float, periods: Periods
    ) -> str:
        """The pattern that makes this flow of this base demand, whatever the model's multiplier."""
        multiplier = float(self.document.option("DEMAND", "MULTIPLIER") or 1) or 1.0
        return self.add_pattern(wanted, flow_lps / base_lps / multiplier, periods)

    def periods(self, until_s: int) -> Periods:
        step = time_option(self.document, "PATTERN TIMESTEP", _HOUR_S)
        return Periods(step, time_option(self.document, "PATTERN START"), until_s)

    def make_room_for(self, reading_step_s: int) -> bool:
        """Shortens the pattern step to suit readings. The model's patterns keep their meaning."""
        step = self.periods(0).step_s
        wanted = max(reading_step_s, _FINEST_STEP_S)
        times = next(n for n in range(1, step + 1) if step % n == 0 and step // n <= wanted)
        if times == 1 or step // times < _FINEST_STEP_S // 5:
            return False
        patterns: dict[str, list[float]] = {}
        for row in self.rows("PATTERNS"):
            patterns.setdefault(row.words[0], []).extend(map(float, row.words[1:]))
        for name, factors in patterns.items():
            set_pattern(self.document, name, np.repeat(factors, times).tolist())
        self.rows("TIMES").append(Row(["PATTERN", "TIMESTEP", format_time(step // times)]))
        return True
