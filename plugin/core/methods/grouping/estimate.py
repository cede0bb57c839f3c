"""Each group's demand, estimated from real readings."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....contract.errors import SolveError, some_of
from ....contract.study import Study
from ...hydraulics.conditions import DAY_S, Conditions
from ...hydraulics.frozen import FrozenModel
from ...support.arrays import FloatArray, IndexArray
from ...support.monitor import Monitor
from .case import conditions_at
from .field import FieldModel, head_limits
from .kalman import Process, Track, group_sums, run_filter
from .metering import Metering, meter_deviation
from .readings import MeterReadings

_MEMORY_S = DAY_S  # how long a departure from the model lasts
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
    trial: Metering, labels: IndexArray, readings: MeterReadings, study: Study, monitor: Monitor
) -> Estimate:
    """`trial` lends its network, meters and junctions."""
    noise = study.grouping.meter_noise, study.grouping.demand_scatter, study.grouping.demand_drift
    with FrozenModel(trial.network) as solver:
        metering = replace(trial, conditions=_conditions(solver, readings))
        model = FieldModel(metering, solver, labels, readings, noise)
        track = run_filter(
            readings.flow_lps,
            _process(metering, labels, study),
            model,
            lambda step: monitor.progress(step / len(readings.times_s), "Estimating demands"),
        )
    if not track.used.any():
        raise SolveError(f"{metering.network.name} converges at none of the readings' times.")
    warnings = _fit_warnings(metering, readings, track, study.grouping.meter_noise)
    if links := [metering.network.link_ids[i] for i in np.flatnonzero(model.switched.any(axis=0))]:
        warnings.append(
            f"At {model.switched.any(axis=1).sum():,} of the {len(readings.times_s):,} times, the "
            f"readings show {some_of(links)} on or open when the model says off or shut, or the "
            "reverse. The estimates follow the readings."
        )
    return Estimate(readings, group_sums(metering.mean_lps, labels), track, warnings)


def _conditions(solver: FrozenModel, readings: MeterReadings) -> list[Conditions]:
    """The model's own, but with the tank levels that were read."""
    network, limits = solver.network, head_limits(solver)
    conditions = conditions_at(network, readings.times_s.tolist(), "Give fewer readings at once.")
    heads = np.array([each.source_head_m for each in conditions])
    for tank, level in readings.level_m.items():
        head = network.elevation_m[tank] + level
        for limit in limits:
            head[np.abs(head - limit[tank]) < _AT_LIMIT_M] = limit[tank]
        heads[:, tank - network.junction_count] = head
    return [replace(each, source_head_m=row) for each, row in zip(conditions, heads)]


def _process(metering: Metering, labels: IndexArray, study: Study) -> Process:
    """The paper's Q, and a departure from the model that fades when nothing is read."""
    mean, times = metering.mean_lps, metering.times_s
    squares = group_sums((mean**2).sum(axis=0), labels)
    totals = np.maximum((group_sums(mean, labels) ** 2).sum(axis=0), 1e-30)
    scatter = study.grouping.demand_scatter**2 * squares / totals
    memory = np.exp(-np.diff(times, prepend=times[0]) / _MEMORY_S)
    drift = study.grouping.demand_drift**2
    return Process(
        np.full(len(scatter), drift), 2 * scatter + drift * (1 - memory[:, None] ** 2), memory
    )


def _fit_warnings(
    metering: Metering, readings: MeterReadings, track: Track, meter_noise: float
) -> list[str]:
    warnings = []
    if unsolved := int((np.isfinite(readings.flow_lps) & ~track.used).any(axis=1).sum()):
        warnings.append(f"The model does not converge at {unsolved:,} of the times: skipped.")
    deviation = meter_deviation(readings.flow_lps, max(meter_noise, 0.02))
    is_far = np.abs(np.nan_to_num(track.residual_lps)) > _POOR_FIT * deviation
    poor = np.flatnonzero(is_far.sum(axis=0) > 0.25 * track.used.sum(axis=0))
    if names := [metering.network.link_ids[link] for link in metering.meters[poor]]:
        warnings.append(
            f"No demands make the model match the readings of {some_of(names)}, so treat the "
            "estimates with care. Check the units, that a flow is positive from a link's "
            "first node to its second, and the valves and tank levels of that day."
        )
    return warnings
