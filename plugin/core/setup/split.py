"""Cuts a model at PRVs into parts that each run alone."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...contract.errors import InputError, ModelError, SolveError, some_of
from ...contract.language import tr
from ..hydraulics.conditions import DAY_S, day_times, simulate
from ..network.document import LINK_SECTIONS, NODE_SECTIONS, Document, Row
from ..network.model import Network
from ..network.read import build_network
from ..support.arrays import FloatArray, IndexArray
from ..tables.calendars import Calendar
from .controls import detach
from .cuts import PressureZones, valves_named
from .editing import Editor
from .readings import Readings
from .stand_ins import StandIns
from .valve_series import simulated_series, with_readings
from .zones import Zones, open_links

TOLERANCE_M = 0.01
_TRIM_ABOVE_M = 0.003
_WORKING_POINTS = 96


@dataclass(frozen=True)
class _Copy:
    """The model with its valves replaced."""

    document: Document
    beside: dict[str, str]  # of each added node, the user's node by it
    stubs: dict[str, tuple[str, str]]  # of each valve, the links with its flow above and below
    timed: list[str]  # links whose controls watched a cut valve, and now follow timers


class Split:
    def __init__(
        self,
        whole: Network,
        valve_ids: list[str],
        readings_path: str | None,
        until_s: int,
        calendar: Calendar | None = None,
    ) -> None:
        self.valves, editor = valves_named(whole, valve_ids), Editor(whole)
        zones = PressureZones(whole, open_links(whole, editor.document))
        if problem := zones.cut(self.valves).problem:
            raise InputError(problem)
        self.parts: Zones = zones.parts(self.valves)
        readings = Readings(readings_path, editor, until_s, calendar) if readings_path else None
        if readings and readings.changed_step:
            editor = Editor(whole := build_network(editor.document))
        self.whole, self._periods = whole, editor.periods(until_s)
        self.series, self._timetables = simulated_series(editor, self.valves, until_s)
        self.warnings: list[str] = []
        if readings:
            self.series, self.warnings = with_readings(whole, self.series, readings)
        self.gaps = readings.gaps if readings else []
        self.measured = readings is not None
        self._times_s = [*day_times(_WORKING_POINTS), *range(DAY_S, until_s, 3600)]
        self._differences: dict[int, float] = {}
        self.trimmed: list[int] = []
        self.copy = self._replace_valves()
        if not self.measured:
            self._trim_where_needed()

    @cached_property
    def network(self) -> Network:
        """All of the parts in one model, with no open link between them."""
        return build_network(self.copy.document)

    def find_part(self, wanted: str) -> int:
        sides = {"upstream": "Above", "downstream": "Below"}
        if side := sides.get(wanted.strip().casefold()):
            found = [name for name in self.parts.names if name.startswith(side)]
            if len(found) != 1:
                raise InputError(
                    tr("{count} parts are {wanted}: {names}. Name one.").format(
                        count=len(found), wanted=wanted, names=some_of(found)
                    )
                )
            wanted = found[0]
        return self.parts.find(wanted)

    def part_document(self, part: int) -> tuple[Document, list[str]]:
        """One part alone, and its links whose controls watched another and now follow timers."""
        document, beside = self.copy.document.copy(), self.copy.beside
        nodes = document.ids(*NODE_SECTIONS)
        gone = {node for node in nodes if self.parts.of_node[beside.get(node, node)] != part}
        links = [row.words for section in LINK_SECTIONS for row in document.rows(section)]
        gone_links = {words[0] for words in links if not gone.isdisjoint(words[1:3])}
        timed = detach(document, gone, gone_links, self._timetables)
        _remove(document, gone, gone_links)
        sections = "PUMPS", "TANKS", "VALVES", "ENERGY"
        users = (row for name in sections for row in document.rows(name))
        used = {word for row in users for word in row.words[3:]}
        document.rows("CURVES")[:] = [
            row for row in document.rows("CURVES") if row.words[0] in used
        ]
        title = tr("Part {part} of {model}: {title}").format(
            part=part + 1, model=self.whole.name, title=self.parts.names[part]
        )
        document.rows("TITLE").insert(0, Row([title]))
        return document, sorted({*timed, *self.copy.timed} - gone_links)

    def difference_m(self, part: int) -> float:
        """How far the part's pressures, run alone, ever are from the whole model's."""
        if part not in self._differences:
            try:
                alone = build_network(self.part_document(part)[0])
                pressures = self._pressures(alone)
            except (ModelError, SolveError) as error:
                self.warnings.append(
                    tr("The part {name} cannot run alone. {error}").format(
                        name=self.parts.names[part], error=error
                    )
                )
                self._differences[part] = np.nan
                return np.nan
            own = np.array([node not in self.copy.beside for node in alone.node_ids])
            own = np.flatnonzero(own[: alone.junction_count])
            whole = self._whole_pressures[:, self.whole.junctions_named(alone.names(own), "")]
            apart = np.abs(pressures[:, own] - whole)
            self._differences[part] = float(np.nanmax(apart, initial=0.0))
        return self._differences[part]

    @cached_property
    def _whole_pressures(self) -> FloatArray:
        return self._pressures(self.whole)

    def _pressures(self, network: Network) -> FloatArray:
        run = simulate(network, self._times_s)
        return np.array([each.simulated_pressure_m for each in run.conditions])

    def _trim_where_needed(self) -> None:
        parts = range(len(self.parts.names))
        plain = {part: self.difference_m(part) for part in parts}
        self.trimmed = [part for part in parts if plain[part] > _TRIM_ABOVE_M]
        if self.trimmed:
            self.copy = self._replace_valves()
            for part in self.trimmed:
                del self._differences[part]
            if no_better := [p for p in self.trimmed if not self.difference_m(p) < plain[p]]:
                self.trimmed = [part for part in self.trimmed if part not in no_better]
                self._differences |= {part: plain[part] for part in no_better}
                self.copy = self._replace_valves()
        self.warnings += [
            tr(
                "Run alone, the part {name} is up to {gap} from the whole model's "
                "pressures. A pump or valve may switch at another moment, or the model's "
                "ACCURACY may be too loose."
            ).format(name=name, gap=self.whole.units.show(self.difference_m(part), "pressure"))
            for part, name in enumerate(self.parts.names)
            if self.difference_m(part) > TOLERANCE_M
        ]

    def _replace_valves(self) -> _Copy:
        editor, whole = Editor(self.whole), self.whole
        ids = {whole.link_ids[valve] for valve in self.valves}
        timed = detach(editor.document, set(), ids, self._timetables)
        _remove(editor.document, (), ids)
        beside: dict[str, str] = {}
        stubs = {}
        for series in self.series:
            stand_ins = StandIns(editor, series, self._periods)
            above, below = (part in self.trimmed for part in self.parts_at(series.valve))
            added = stand_ins.add_demand(above), stand_ins.add_reservoir(below)
            stubs[whole.link_ids[series.valve]] = added
            beside |= stand_ins.beside
        return _Copy(editor.document, beside, stubs, timed)

    def parts_at(self, valve: int) -> IndexArray:
        """The part above a valve, and the part below."""
        ends = self.whole.names(self.whole.link_nodes[valve])
        return np.array([self.parts.of_node[node] for node in ends])


def _remove(document: Document, nodes: Collection[str], links: Collection[str]) -> None:
    for gone, sections in (
        (nodes, (*NODE_SECTIONS, "DEMANDS", "EMITTERS", "COORDINATES")),
        (links, (*LINK_SECTIONS, "STATUS", "LEAKAGE", "VERTICES")),
    ):
        for rows in map(document.rows, sections):
            rows[:] = [row for row in rows if row.words[0] not in gone]
