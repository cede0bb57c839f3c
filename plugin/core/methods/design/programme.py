"""The flow tests in turn: when each is run, at what flow, and what the crew should see."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ....contract.times import format_time
from ...hydraulics.conditions import DAY_S
from ...hydraulics.frozen import FrozenModel
from ...jobs.job import Job
from ...network.graph import distances_from, pipe_graph
from ...network.model import Network
from ...parameters.unknowns import unknowns_of
from ...support.arrays import FloatArray, IndexArray
from .experiment import Load
from .field.safety import CarefulHydrants, WrongNetworks
from .field.suspects import doubts_of
from .hydrants import Hydrants, Opening
from .loads import conditions_at, start_clock_s, testing_times

_AS_GOOD_A_GAUGE = 0.95
_SPARES = 2  # chosen in case some can safely give too little


@dataclass(frozen=True)
class FlowTest:
    hydrant: int
    gauge: int  # where the crew reads the pressure
    critical: int  # the junction that comes nearest to the limit
    numbers: dict[str, Any]  # the rest of its JSON

    @property
    def flow_lps(self) -> float:
        return self.numbers["flow_lps"]

    def figures(self, network: Network) -> dict[str, Any]:
        nodes = network.names([self.hydrant, self.gauge, self.critical])
        return dict(zip(("node", "gauge", "critical_node"), nodes)) | self.numbers

    def load(self, job: Job) -> Load:
        name = tr("flow test at {hydrant}").format(hydrant=crews_name(job, self.hydrant))
        return Load(name, conditions_at(job, self.numbers["time_s"]), self.hydrant, self.flow_lps)


def crews_name(job: Job, junction: int) -> str:
    """Its hydrant's, if it has one."""
    site = job.setup.hydrants.get(junction)
    return (site.hydrant if site else None) or job.network.node_ids[junction]


class Programme:
    """Each test that is added takes the next time. `gauges` are where pressure can be read."""

    def __init__(self, job: Job, model: FrozenModel, gauges: IndexArray) -> None:
        self._job, self._model, self._gauges = job, model, gauges
        self._times, self._doubts = testing_times(job), doubts_of(job)
        field = job.study.accuracy.errors == "field"
        self._wrong = WrongNetworks.drawn(unknowns_of(job)) if field else None
        self._by_time: dict[int, Hydrants] = {}
        self._turn = 0  # counts through the times, day after day
        self._openings: list[Opening] = []
        self.tests: list[FlowTest] = []

    def add_own(self, hydrant: int, flow_lps: float) -> None:
        job, hydrants = self._job, self._at(self._turn)
        rest, limit = hydrants.rest, job.study.loads.min_pressure
        can_open = rest.usable[hydrant] and rest.pressure_m[hydrant] > limit
        if can_open and (opening := hydrants.sized(hydrant, flow_lps)).flow_lps:
            return self._add(opening, flow_lps, chosen=False)
        message = tr(
            "Flow tests: at {time}, {hydrant} can give no water with every pressure held above "
            "{limit}. Choose another hydrant or time, or lower the limit (--min-pressure)."
        )
        raise InputError(
            message.format(
                time=format_time(rest.time_s),
                hydrant=crews_name(job, hydrant),
                limit=job.units.show(limit, "pressure"),
            )
        )

    def add_chosen(self, among: IndexArray, count: int, weights: FloatArray) -> None:
        """Up to half go to tell suspects apart, and the rest to the [link] weighted pipes."""
        hydrants, most_lps = self._at(0), self._job.study.loads.test_flow
        wanted, spares, telling = len(self.tests) + count, 0, []
        if isinstance(hydrants, CarefulHydrants):
            spares = _SPARES
            if self._wrong and self._wrong.unknowns.learnt:
                sources = len(hydrants.rest.head_m) - len(hydrants.unsure_m)
                unsure_m = np.pad(hydrants.unsure_m, (0, sources))
                weights = weights * unsure_m[self._job.network.link_nodes].max(axis=1)
        if self._doubts and len(among):
            telling = [*islice(self._doubts.telling(hydrants, among, most_lps), (count + 1) // 2)]
            among = np.setdiff1d(among, [each.hydrant for each in telling])
        opened, more = [*self._openings, *telling], count - len(telling) + spares
        for each in [*telling, *hydrants.choose(among, more, most_lps, weights, opened)]:
            if len(self.tests) == wanted:
                break
            # One that can give too little at the next time takes the next day's first.
            for turn in dict.fromkeys([self._turn, self._turn + -self._turn % len(self._times)]):
                if opening := self._at(turn).confirmed(each, most_lps):
                    self._turn = turn
                    self._add(opening, most_lps, chosen=True)
                    break

    def _at(self, turn: int) -> Hydrants:
        job, time_s = self._job, self._times[turn % len(self._times)]
        if time_s not in self._by_time:
            rest = job.reference
            if time_s != rest.time_s:
                self._model.forget()
                rest = self._model.solve(conditions_at(job, time_s))
            # Each holds many wrong networks, so only the first time's is kept beside it.
            self._by_time = {t: x for t, x in self._by_time.items() if t == self._times[0]}
            given = self._model, rest, job.study.loads.min_pressure, self._gauges
            self._by_time[time_s] = (
                CarefulHydrants(*given, self._wrong, self._doubts)
                if self._wrong
                else Hydrants(*given)
            )
        return self._by_time[time_s]

    def _add(self, opening: Opening, asked_lps: float, chosen: bool) -> None:
        job, hydrants, hydrant = self._job, self._at(self._turn), opening.hydrant
        pressure, static = opening.point.pressure_m, hydrants.rest.pressure_m
        drop, throttled = static - pressure, opening.flow_lps < asked_lps
        gauge = _gauge(job.network, hydrant, drop, np.setdiff1d(self._gauges, [hydrant]))
        above = np.flatnonzero(hydrants.floor_m == job.study.loads.min_pressure)
        above = above[drop[above] >= 0.01 * drop[hydrant]]
        critical = int(above[pressure[above].argmin()]) if len(above) else hydrant
        stop_m = hydrants.stop_pressure_m(opening, gauge, throttled)
        clock_s = (start_clock_s(job) + hydrants.rest.time_s) % DAY_S
        numbers = {
            "flow_lps": opening.flow_lps,
            "time_s": hydrants.rest.time_s,
            "clock_time": format_time(clock_s - clock_s % 60).zfill(5),
            "day": 1 + self._turn // len(self._times),
            "static_pressure_m": float(static[gauge]),
            "expected_drop_m": float(drop[gauge]),
            "stop_pressure_m": stop_m,
            "stop_drop_m": float(static[gauge]) - stop_m,
            "hydrant_pressure_m": float(pressure[hydrant]),
            "lowest_pressure_m": float(pressure[critical]),
            "throttled": throttled,
            "chosen": chosen,
        }
        self._turn += 1
        self._openings.append(opening)
        self.tests.append(FlowTest(hydrant, gauge, critical, numbers))


def _gauge(network: Network, hydrant: int, drop_m: FloatArray, sites: IndexArray) -> int:
    """Of the sites that see nearly the largest drop, the nearest."""
    if not len(sites):
        return hydrant
    largest = drop_m[sites].max()
    sites = sites[drop_m[sites] >= min(_AS_GOOD_A_GAUGE * largest, largest)]
    return int(sites[distances_from(pipe_graph(network), np.array([hydrant]))[0, sites].argmin()])
