"""Each group's demand, estimated from real readings."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....contract.errors import SolveError, some_of
from ....contract.language import tr
from ....contract.study import Study
from ...hydraulics.conditions import DAY_S, Conditions
from ...hydraulics.frozen import FrozenModel
from ...support.arrays import FloatArray, IndexArray
from ...support.monitor import Monitor
from .case import Case, conditions_at
from .field.errors import FieldErrors
from .field.filter import GroupErrors, WrongDay
from .kalman import Process, Track, group_sums, run_filter
from .metering import Metering, meter_deviation
from .readings import MeterReadings
from .real_day import RealDay, head_limits

_MEMORY_S = DAY_S  # how long a departure from the model lasts
_PAPERS_DRIFT = 0.3  # how large it is
_POOR_FIT = 4.0  # standard deviations of the meter
_Z_95 = 1.96
_AT_LIMIT_M = 0.05  # a tank read this near its limit is full or empty, and its valve shut


@dataclass(frozen=True, eq=False)
class Estimate:
    """Series are [time, group]."""

    readings: MeterReadings
    model_lps: FloatArray
    track: Track
    warnings: list[str]

    @property
    def demand_lps(self) -> FloatArray:
        return self.model_lps * self.track.multiplier

    @property
    def deviation_lps(self) -> FloatArray:
        return self.model_lps * self.track.deviation

    @property
    def band_lps(self) -> tuple[FloatArray, FloatArray]:
        """The 95% interval."""
        reach = _Z_95 * self.deviation_lps
        return np.maximum(self.demand_lps - reach, 0), self.demand_lps + reach


def estimate_demands(
    case: Case,
    errors: FieldErrors | None,
    labels: IndexArray,
    readings: MeterReadings,
    study: Study,
    monitor: Monitor,
) -> Estimate:
    """With no `errors`, the network is taken to be as modelled."""
    network, noise, times = case.metering.network, case.linear.meter_noise, len(readings.times_s)
    with FrozenModel(network) as solver:
        conditions = _conditions(solver, readings, monitor.stretch(0, 0.1))
        metering = replace(case.metering, conditions=conditions)
        if errors:
            grouped = GroupErrors(errors, metering, labels)
            process = grouped.process()
            model: RealDay = WrongDay(grouped, solver, readings)
        else:
            doubts = case.linear.demand_noise, study.grouping.demand_drift or _PAPERS_DRIFT
            process = _process(metering, labels, *doubts)
            deviation = meter_deviation(readings.flow_lps, noise)
            model = RealDay(metering, solver, labels, readings, (deviation, *doubts))
        track = run_filter(
            readings.flow_lps,
            process,
            model,
            lambda step: monitor.progress(0.1 + 0.9 * step / times, tr("Estimating demands")),
        )
    if not track.used.any():
        problem = tr("{model} converges at none of the readings' times.")
        raise SolveError(problem.format(model=network.name))
    warnings = _fit_warnings(metering, readings, track, noise)
    if links := [network.link_ids[i] for i in np.flatnonzero(model.switched.any(axis=0))]:
        text = tr(
            "At {count:,} of the {times:,} times, the readings show {links} on or open when the "
            "model says off or shut, or the reverse. The estimates follow the readings."
        )
        count = model.switched.any(axis=1).sum()
        warnings.append(text.format(count=count, times=times, links=some_of(links)))
    return Estimate(readings, group_sums(metering.mean_lps, labels), track, warnings)


def _conditions(solver: FrozenModel, readings: MeterReadings, monitor: Monitor) -> list[Conditions]:
    """The model's own, but with the tank levels that were read."""
    network, limits = solver.network, head_limits(solver)
    remedy = tr("Give fewer readings at once.")
    conditions = conditions_at(network, readings.times_s.tolist(), remedy, monitor)
    heads = np.array([each.source_head_m for each in conditions])
    for tank, level in readings.level_m.items():
        head = network.elevation_m[tank] + level
        for limit in limits:
            head[np.abs(head - limit[tank]) < _AT_LIMIT_M] = limit[tank]
        heads[:, tank - network.junction_count] = head
    return [replace(each, source_head_m=row) for each, row in zip(conditions, heads)]


def _process(metering: Metering, labels: IndexArray, scatter: float, drift: float) -> Process:
    """The paper's Q, and a departure from the model that fades when nothing is read."""
    mean, times = metering.mean_lps, metering.times_s
    squares = group_sums((mean**2).sum(axis=0), labels)
    totals = np.maximum((group_sums(mean, labels) ** 2).sum(axis=0), 1e-30)
    memory = np.exp(-np.diff(times, prepend=times[0]) / _MEMORY_S)
    added = 2 * scatter**2 * squares / totals + drift**2 * (1 - memory[:, None] ** 2)
    return Process.independent(np.full(len(totals), drift**2), added, memory)


def _fit_warnings(
    metering: Metering, readings: MeterReadings, track: Track, meter_noise: float
) -> list[str]:
    warnings = []
    if unsolved := int((np.isfinite(readings.flow_lps) & ~track.used).any(axis=1).sum()):
        text = tr("The model does not converge at {count:,} of the times: skipped.")
        warnings.append(text.format(count=unsolved))
    deviation = meter_deviation(readings.flow_lps, max(meter_noise, 0.02))
    is_far = np.abs(np.nan_to_num(track.residual_lps)) > _POOR_FIT * deviation
    poor = np.flatnonzero(is_far.sum(axis=0) > 0.25 * track.used.sum(axis=0))
    if names := [metering.network.link_ids[link] for link in metering.meters[poor]]:
        text = tr(
            "No demands make the model match the readings of {links}, so treat the estimates with "
            "care. Check the units, that a flow is positive from a link's first node to its "
            "second, and the valves and tank levels of that day."
        )
        warnings.append(text.format(links=some_of(names)))
    return warnings
