"""One run of a study: its working copy, its hydraulics, and the frame of its Result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...contract.display import MapView
from ...contract.errors import InputError, LimitError, SolveError, some_of
from ...contract.language import tr
from ...contract.result import Result, Site
from ...contract.study import SETTINGS, Study
from ...contract.times import format_time
from ..hydraulics.conditions import Conditions
from ..hydraulics.point import WorkingPoint
from ..hydraulics.responses import Responses, respond
from ..hydraulics.series import solve_all
from ..network.model import Network
from ..setup.prepare import Setup
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.cache import Cache
from ..support.limits import MAX_LOGGERS
from ..support.parallel import Runner
from .simulator import Simulator
from .soundness import doubts_about_elevations, doubts_about_run, dry_tanks, sound_part

T = TypeVar("T")
# Up to this many responses are kept for every junction, so that any later layout reuses them.
_ALL_SITES_UP_TO = 40_000_000


class Job:
    def __init__(
        self, study: Study, model: Network, setup: Setup, cache: Cache, runner: Runner
    ) -> None:
        if study.command in SETTINGS["loggers"].commands and study.counts[-1] > MAX_LOGGERS:
            raise LimitError(
                tr(
                    "Cannot place {count:,} loggers: at most {limit} can be placed "
                    "at once. Ask for fewer, or take one DMA at a time."
                ).format(count=study.counts[-1], limit=MAX_LOGGERS)
            )
        self.study, self.setup, self.runner = study, setup, runner
        self.model = model  # as the user has it
        self.network = setup.network  # the working copy, which every index refers to
        self.monitor = runner.monitor
        self.units = study.units(model.units)
        self._cache = cache
        self._warnings = [*self.network.warnings, *setup.warnings, *doubts_about_elevations(model)]
        self.simulator = Simulator(self.network, cache, study.general.working_points)

    def variant(self, **settings: Any) -> Job:
        """The same working copy under other settings, with its own warnings, and unwatched."""
        runner = replace(self.runner, monitor=replace(self.monitor, on_partial=None))
        return Job(self.study.changed(**settings), self.model, self.setup, self._cache, runner)

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def remember(self, key: tuple[Any, ...], compute: Callable[[], T], lasting: bool = False) -> T:
        """Computes once for this working copy and `key`. See Cache.get."""
        return self._cache.get((self.network.fingerprint, *key), compute, lasting)

    def conditions(self, times_s: Sequence[int]) -> list[Conditions]:
        run = self.simulator.at(list(times_s))
        self._warnings += doubts_about_run(self.network, run)
        return run.conditions

    def points(self, times_s: Sequence[int]) -> list[WorkingPoint]:
        conditions = self.conditions(times_s)
        runner = Runner(self.runner.executor)
        return self.remember(
            ("points", list(times_s)), lambda: solve_all(self.network, conditions, runner)
        )

    @cached_property
    def day(self) -> list[Conditions]:
        """The first day's working points, not yet solved. A tank that runs dry may shorten it."""
        return sound_part(self.conditions(self.simulator.day_times))

    @cached_property
    def reference(self) -> WorkingPoint:
        """At the study's time, or else at the day's highest demand."""
        time = self.study.at_s
        conditions = self._peak() if time is None else self.conditions([time])[0]
        key = "reference", conditions.time_s
        return self.remember(key, lambda: solve_all(self.network, [conditions])[0], lasting=True)

    def _peak(self) -> Conditions:
        by_demand = sorted(self.day, key=lambda each: -round(each.total_demand_lps, 6))
        running = (each for each in by_demand if (each.simulated_pressure_m >= 0).any())
        if (chosen := next(running, by_demand[0])) is not by_demand[0]:
            message = tr(
                "At the peak of demand, {peak}, no junction has pressure, so {time} is used."
            )
            peak, time = (format_time(each.time_s) for each in (by_demand[0], chosen))
            self.warn(message.format(peak=peak, time=time))
        return chosen

    @cached_property
    def usable(self) -> BoolArray:
        """[junction]: in the study, and with a meaningful pressure at the reference time."""
        point, scope = self.reference, self.setup.scope
        when = format_time(point.time_s)
        for message, suspects in (
            (tr("Left out, as they are cut off at {time}: {junctions}."), point.cut_off),
            (
                tr("Left out, as they have negative pressure at {time}: {junctions}."),
                ~point.cut_off,
            ),
        ):
            if names := self.network.names(np.flatnonzero(suspects & ~point.usable & scope)):
                self.warn(message.format(time=when, junctions=some_of(names)))
        return point.usable & scope

    def require_usable(self) -> None:
        if not self.usable.any():
            moment = self.reference.conditions
            message = tr("{model}: at {time} every junction is cut off or has negative pressure.")
            message = message.format(model=self.network.name, time=format_time(moment.time_s))
            advice = tr("Check its sources, valves and units in EPANET.")
            raise SolveError(f"{message} {next(dry_tanks(self.network, [moment]), advice)}")

    @cached_property
    def candidates(self) -> IndexArray:
        """The usable candidates."""
        self.require_usable()
        return self.setup.candidates[self.usable[self.setup.candidates]]

    def counts(self) -> range:
        """The study's counts of new loggers, checked against the sites that could take them."""
        counts, pinned = self.study.counts, len(self.setup.pinned)
        available = len(self.candidates) + pinned
        if self.study.how_many.loggers is None and available:
            counts = range(1, min(max(counts[-1], pinned), available) + 1)
        if counts[-1] > available:
            dropped = len(self.setup.candidates) - len(self.candidates)
            message = tr(
                "Cannot place {count:,} loggers on {available:,} candidates. Ask for fewer "
                "loggers, or add candidates."
            ).format(count=counts[-1], available=available)
            why = tr("{count:,} more have no meaningful pressure.").format(count=dropped)
            raise InputError(f"{message} {why}" if dropped else message)
        if counts[-1] < pinned:
            raise InputError(
                tr("{pinned} loggers are pinned, but only {count} are asked for.").format(
                    pinned=pinned, count=counts[-1]
                )
            )
        return range(max(counts[0], pinned), counts[-1] + 1)

    def responses(
        self,
        size: float,
        sites: IndexArray,
        sources: IndexArray | None = None,
        point: WorkingPoint | None = None,
        emitter: bool = False,
        runner: Runner | None = None,
    ) -> Responses:
        """To a flow at each of `sources` (default: every usable junction), at `sites` at least."""
        at = point or self.reference
        rows = np.flatnonzero(self.usable) if sources is None else np.unique(sources)
        every = len(rows) * self.network.junction_count <= _ALL_SITES_UP_TO
        columns = np.arange(self.network.junction_count) if every else np.unique(sites)
        return self.remember(
            ("responses", at.conditions, at.roughness, size, emitter, rows, columns),
            lambda: respond(self.network, at, size, rows, columns, runner or self.runner, emitter),
            lasting=True,
        )

    def node_map(
        self,
        key: str,
        title: str,
        nodes: IndexArray,
        values: ArrayLike,
        **how: Any,
    ) -> MapView:
        """A map with `values` at `nodes`, and nothing elsewhere."""
        return MapView(key, title, self.by_node(nodes, values), **how)

    def by_node(self, nodes: IndexArray, values: ArrayLike) -> list[Any]:
        spread = np.full(len(self.network.node_ids), None, dtype=object)
        spread[nodes] = values
        return spread.tolist()

    def result(self, also_sites: Iterable[int] = (), **parts: Any) -> Result:
        """A Result with its frame filled in. `parts` are its fields: figures, layouts, maps..."""
        network = self.network
        named = [node for layout in parts.get("layouts", ()) for node in layout.nodes]
        added = [
            node
            for node in self.setup.hydrants
            if network.node_ids[node] not in self.model.node_index
        ]
        junctions = {*map(network.node_index.__getitem__, named), *self.setup.existing.tolist()}
        return Result(
            study=self.study,
            units=self.units,
            existing=network.names(self.setup.existing),
            stopped=self.monitor.stopping,
            model_fingerprint=self.model.fingerprint,
            schematic=network.schematic,
            sites=self._sites(sorted({*junctions, *added, *map(int, also_sites)})),
            node_ids=network.node_ids,
            link_ids=network.link_ids,
            warnings=list(dict.fromkeys(self._warnings)),
            **parts,
        )

    def _sites(self, nodes: list[int]) -> dict[str, Site]:
        if not nodes:
            return {}
        network, (low, high) = self.network, self._pressure_range()
        sites = {}
        for node in nodes:
            x, y = network.xy[node].tolist()
            site = self.setup.hydrants.get(node) or Site(x, y, float(network.elevation_m[node]))
            if node < network.junction_count and np.isfinite(low[node]):
                site = replace(
                    site, pressure_min_m=float(low[node]), pressure_max_m=float(high[node])
                )
            sites[network.node_ids[node]] = site
        return sites

    def _pressure_range(self) -> tuple[FloatArray, FloatArray]:
        """[junction] over the first day, while supplied."""

        def extremes() -> tuple[FloatArray, FloatArray]:
            pressures = [each.simulated_pressure_m for each in self.day]
            return np.fmin.reduce(pressures), np.fmax.reduce(pressures)

        try:
            return self.remember(("pressure range", self.study.general.working_points), extremes)
        except SolveError as error:
            self.warn(
                tr("Pressure ranges are for the reference time only. {error}").format(error=error)
            )
            return self.reference.pressure_m, self.reference.pressure_m
