"""From a model and a campaign to a fitted model, with no study and no Result."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ....contract.errors import InputError, SolveError
from ....contract.language import tr
from ...hydraulics.conditions import DAY_S
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.sensitivity import Linearisation
from ...hydraulics.series import solve_for_choosing
from ...network.document import time_option
from ...network.model import LinkKind, Network, NodeKind
from ...network.read import build_network, document_of
from ...parameters.errors import ErrorModel
from ...parameters.natural_groups import completed, supply_zones
from ...parameters.unknowns import Unknowns
from ...readings.campaign import Campaign, Measure
from ...setup.controls import controlled_links
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.monitor import Monitor
from ...support.parallel import Runner
from ..boundaries import drives
from ..replay import Replay, replay
from .changes import Changes, changes_of
from .evidence import Family, Sizes
from .forward import Forward
from .loads import Loads, loads_of, moments_to_keep, most_loads, slot_length_s
from .patching import patched, reservoir_heads
from .search import Estimate, Search
from .space import Freedom, Space
from .suspects import Suspect, with_defects
from .timing import in_step

_SEEN_SHARE = 0.5  # of a zone's further demand, that passes a meter
_MOST_ROUNDS = 3
_STEPS_TIMES_LINKS = 8_000_000  # of all the whole runs that may be spent on one refinement
_SAME_RUN = 0.4  # of the noise: the whole run and the loads agree


@dataclass(frozen=True, eq=False, repr=False)
class Assumptions:
    errors: ErrorModel = field(default_factory=ErrorModel)
    given: tuple[Family, ...] = ()  # sizes of error that are not to be estimated
    pipe_group: IndexArray | None = None
    demand_group: IndexArray | None = None
    freedom: Freedom | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    changes: Changes
    run: Replay  # of the fitted model, over all the readings
    offsets_m: dict[str, float]  # by sensor, to add to the modelled head


class Calibration:
    """Holds EPANET open, so use it in a `with`. `fitted` marks each record's readings to fit."""

    def __init__(
        self, before: Replay, fitted: list[BoolArray], assumptions: Assumptions, monitor: Monitor
    ) -> None:
        """`before` is the run of the model as it is, and has kept `moments_to_keep`."""
        network, records = before.network, before.campaign.records
        self.network, self.campaign, self.document = network, before.campaign, document_of(network)
        self.fitted = [
            use & np.isfinite(values) & (not driven)
            for use, values, driven in zip(fitted, before.values, before.driven)
        ]
        compared = [each.sensor for each, use in zip(records, self.fitted) if use.any()]
        if not compared:
            problem = tr(
                "No reading is left to fit. Check the readings first: that says what was set aside."
            )
            raise InputError(problem)
        step_s = time_option(self.document, "PATTERN TIMESTEP", 3600)
        metered = any(sensor.kind is Measure.FLOW for sensor in compared)
        most = most_loads(len(compared), len(network.link_ids))
        slot_s = slot_length_s(most, metered, step_s)
        self.loads = loads = _solvable(network, loads_of(before, self.fitted, slot_s, most))
        self._runs = _STEPS_TIMES_LINKS // (len(before.steps_s) * len(network.link_ids))
        every = np.ones(len(network.link_ids), dtype=bool)
        self.freedom = assumptions.freedom or Freedom(every, every)
        driven = [
            each.sensor.element for each in records if drives(network, each) and each.used.any()
        ]
        sources = np.setdiff1d(np.arange(network.junction_count, len(network.node_ids)), driven)
        is_tank = network.node_kind[sources] == NodeKind.TANK
        unknowns = _unknowns(network, loads, assumptions)
        by_time = slot_s < DAY_S and slot_s % step_s == 0
        zones = _metered_zones(unknowns, loads)
        self.space = space = Space(unknowns, loads, self.freedom, zones, sources, by_time)
        self._model = FrozenModel(network)
        self.forward = Forward(self._model, space, loads)
        self.peak = int(np.sum(self.forward.demands_lps, axis=1).argmax())  # a load
        start, errors = self.forward.trial(np.zeros(len(space.role))), loads.errors(before)
        rows = np.isfinite(errors)
        rows[: len(loads.junctions)] &= np.array(
            [p.supplied[loads.junctions] for p in start.points]
        ).T
        self.search = Search(self.forward, start.readings + errors, rows, sources[is_tank], monitor)
        given = np.isin(np.arange(len(Family)), assumptions.given)
        self._sizes = Sizes(
            np.ones(len(Family)), np.ones(len(space.role)), np.ones(len(rows)), given
        )

    def __enter__(self) -> Calibration:
        return self

    def __exit__(self, *_: object) -> None:
        self._model.project.close()

    def diagnose(self, monitor: Monitor) -> tuple[Estimate, list[Suspect]]:
        """A first fit, with the valves that it finds at fault."""
        monitor.progress(0.0, tr("Fitting the model"))
        estimate = self.search.fit(np.zeros(len(self.space.role)), (), self._sizes)
        if not self.freedom.suspects.any():
            return estimate, []
        free = self.freedom.suspects.copy()
        free[[self.network.link_index[link] for link in controlled_links(self.document)]] = False
        return with_defects(self.search, estimate, free, monitor.stretch(0.2, 1.0))

    def finish(self, first: Estimate | None, monitor: Monitor) -> tuple[Estimate, Fitted]:
        """The fit that is saved, repeated until a whole run of its model agrees with it."""
        search = self.search
        unknowns = first.trial.unknowns if first else np.zeros(len(self.space.role))
        defects, sizes = (first.trial.defects, first.linear.sizes) if first else ((), self._sizes)
        rounds, most = [], min(max(self._runs, 1), _MOST_ROUNDS)
        for turn in range(most):
            monitor.progress(turn / most, tr("Fitting the model"))
            estimate = search.fit(unknowns, defects, sizes, strict=True)
            part = monitor.stretch((turn + 0.5) / most, (turn + 1) / most)
            fitted = self._written(estimate, part)
            errors = self.loads.errors(fitted.run)
            errors[: len(self.loads.junctions)] -= np.reshape([*fitted.offsets_m.values()], (-1, 1))
            targets = np.where(np.isnan(errors), search.targets, estimate.trial.readings + errors)
            noise = np.sqrt(np.diag(estimate.linear.covariance))
            gap, search.targets = (targets - search.targets)[search.rows] / noise, targets
            rounds.append((self.mean_square(fitted), estimate, fitted))
            if np.sqrt(np.mean(gap**2)) < _SAME_RUN or monitor.stopping:
                break
            unknowns, sizes = estimate.trial.unknowns, estimate.linear.sizes
        # Tanks that were not measured can make a later round worse.
        _, estimate, fitted = min(rounds, key=lambda each: each[0])
        return estimate, self._in_step(estimate, fitted, monitor.stretch(1.0, 1.0))

    def _written(self, estimate: Estimate, monitor: Monitor) -> Fitted:
        changes = changes_of(self.forward, estimate.trial, self._measured_rises())
        names = [self.campaign.records[at].sensor.name for at in self.loads.records]
        offsets = self.space.values(estimate.trial.unknowns).offsets_m.tolist()
        return self._run(changes, dict(zip(names, offsets)), monitor)

    def _run(self, changes: Changes, offsets_m: dict[str, float], monitor: Monitor) -> Fitted:
        network = build_network(patched(self.document, self.network, changes))
        run = replay(network, self.campaign, monitor, [self.loads.conditions[self.peak].time_s])
        return Fitted(changes, run, offsets_m)

    def mean_square(self, fitted: Fitted) -> float:
        """Of the fitted heads' errors in the whole run, or of the flows' where there are none."""
        records, loads = self.campaign.records, self.loads
        errors = [
            (records[at].values - fitted.run.values[at])[self.fitted[at]]
            - fitted.offsets_m.get(records[at].sensor.name, 0.0)
            for at in loads.records[: len(loads.junctions) or None]
        ]
        return float(np.nanmean(np.concatenate(errors) ** 2))

    def _in_step(self, estimate: Estimate, fitted: Fitted, monitor: Monitor) -> Fitted:
        network, links = self.network, self.forward.switching
        pumps = links[(network.link_kind[links] == LinkKind.PUMP) & self.freedom.links[links]]
        if not (len(pumps) and len(self.search.tanks)):
            return fitted

        def judged(each: Fitted) -> tuple[float, Fitted]:
            return self.mean_square(each), each

        flow = np.sum([point.flow_lps[pumps] for point in estimate.trial.points], axis=0)
        share = self.space.unknowns.errors.device_share
        return in_step(
            fitted.changes,
            {network.link_ids[pump]: share for pump in pumps[np.argsort(-flow, kind="stable")]},
            lambda changes: judged(self._run(changes, fitted.offsets_m, monitor)),
            judged(fitted),
            self._runs,
            monitor,
        )

    def _measured_rises(self) -> FloatArray:
        """[node] how far each reservoir's mean head was measured above the model's."""
        network, heads = self.network, reservoir_heads(self.document)
        rises = np.zeros(len(network.node_ids))
        for record in self.campaign.records:
            node = record.sensor.element
            if drives(network, record) and network.node_ids[node] in heads and record.used.any():
                modelled = np.prod(heads[network.node_ids[node]]) * network.units.size("length")
                rises[node] = round(record.kept[1].mean() - modelled, 2) * self.freedom.sources
        return rises


def quick_fit(
    network: Network,
    campaign: Campaign,
    fitted: list[BoolArray],
    assumptions: Assumptions | None = None,
) -> Fitted:
    """`calibrate` without its search for valves, its proof and its error bars."""
    monitor = Monitor()
    before = replay(network, campaign, monitor, moments_to_keep(campaign))
    with Calibration(before, fitted, assumptions or Assumptions(), monitor) as work:
        return work.finish(None, monitor)[1]


def _unknowns(network: Network, loads: Loads, assumptions: Assumptions) -> Unknowns:
    zones = supply_zones(network, np.isin(np.arange(len(network.link_ids)), loads.links))
    zones = completed(assumptions.demand_group, zones)
    return Unknowns.of(network, assumptions.errors, assumptions.pipe_group, zones)


def _metered_zones(unknowns: Unknowns, loads: Loads) -> BoolArray:
    """[zone]: a meter would see most of any change of its demand."""
    zone, seen = unknowns.demand_group, np.zeros(unknowns.demand_group.max() + 1, dtype=bool)
    some = loads.conditions[:: max(len(loads.conditions) // 4, 1)] if len(loads.links) else []
    for point in filter(None, solve_for_choosing(unknowns.network, some, Runner())):
        demand = np.maximum(point.demand_lps, 0)
        rows = Linearisation(unknowns.network, point).flow_rows(loads.links) * demand
        passing = sum(np.abs(np.bincount(zone, row)) for row in rows)
        seen |= passing > _SEEN_SHARE * np.bincount(zone, demand)
    return seen


def _solvable(network: Network, loads: Loads) -> Loads:
    solved = np.array([bool(p) for p in solve_for_choosing(network, loads.conditions, Runner())])
    if not solved.any():
        raise SolveError(
            tr("{model} does not converge at any of the readings' times.").format(
                model=network.name
            )
        )
    place = np.append(np.where(solved, np.cumsum(solved) - 1, -1), -1)
    conditions = [each for each, kept in zip(loads.conditions, solved) if kept]
    return replace(loads, conditions=conditions, members=[place[each] for each in loads.members])
