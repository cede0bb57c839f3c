"""The readings' errors that no unknown takes up, as parts of one covariance."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ...hydraulics.conditions import DAY_S
from ...support.arrays import BoolArray, FloatArray, IndexArray
from .forward import Forward, Slopes, Trial

_SWITCHED_SHARE = 0.2  # of its flow: a pump starts and stops at other times than the model's
_LEVEL_SHARE = 0.25  # of the range through which an unmeasured tank moves
_FEWEST_SHARE, _AVERAGED_SHARE = 8.0, 0.75
_EVEN_SHARE = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class Noise:
    """Each is [row, row]. A row is a sensor under a load at which it has readings."""

    loggers: FloatArray
    meters: FloatArray
    passing_structure: FloatArray
    steady_structure: FloatArray
    demand: FloatArray
    levels: FloatArray  # measured, or at reservoirs
    operation: FloatArray  # what follows from tanks that were not measured

    def without_excuses(self, is_head: BoolArray) -> Noise:
        """With nothing that rows share, so that a misfit which lasts or spreads must be fitted.

        Heads weigh more evenly too: a model is judged by its plain errors, at the peak as at night.
        """

        def alone(covariance: FloatArray) -> FloatArray:
            own = np.diag(covariance)
            mean = own[is_head].sum() / max(is_head.sum(), 1)
            return np.diag(own + _EVEN_SHARE * (mean - own) * is_head)

        return replace(
            self,
            loggers=np.diag(np.diag(self.loggers)),
            passing_structure=alone(self.passing_structure),
            demand=alone(self.demand),
            steady_structure=np.zeros_like(self.steady_structure),
        )


def noise_of(
    forward: Forward, trial: Trial, slopes: Slopes, rows: BoolArray, tanks: IndexArray
) -> Noise:
    """`rows` is [sensor, load]. `tanks` are the nodes of those that were not measured."""
    loads, network, unknowns = forward.loads, forward.network, forward.space.unknowns
    errors, count, loggers = unknowns.errors, network.junction_count, len(loads.junctions)
    sensor, load = np.nonzero(rows)
    # A load of few readings has averaged less of their errors away.
    counts = np.maximum(loads.counts, 1)
    fewer = (np.median(counts, axis=1, keepdims=True) / counts).clip(max=_FEWEST_SHARE)
    few = np.sqrt(1 + _AVERAGED_SHARE * (fewer - 1))[rows]
    passing = errors.correlation(loads.times_s % DAY_S)[np.ix_(load, load)]
    own, is_head = sensor[:, None] == sensor, sensor < loggers
    lost = np.zeros(rows.shape)
    lost[:loggers] = errors.structure_m(slopes.lost_m) / np.sqrt(2)
    structure = own * np.outer(lost[rows], lost[rows])
    flow = np.where(is_head, 0.0, trial.readings[rows]) * errors.meter_share / np.sqrt(2)
    floor = errors.meter_lps * ~is_head
    by_node = slopes.passing[rows]
    links = len(network.link_ids)
    by_demand = by_node[:, :count] @ _used(unknowns.passing[links : links + count])
    by_level = by_node[:, tanks] * unmeasured_level_m(trial, tanks)
    carried = np.abs([point.flow_lps[forward.switching] for point in trial.points]).max(axis=0)
    by_switch = slopes.by_transfer[rows] * _SWITCHED_SHARE * carried
    return Noise(
        loggers=own * _gram((errors.noise_m * is_head * few)[:, None]) * passing,
        meters=own * (_gram(floor[:, None]) * passing + np.outer(flow, flow) * (1 + passing)),
        passing_structure=structure * passing,
        steady_structure=structure,
        demand=_gram(by_demand * few[:, None]) * passing,
        levels=_gram(by_node[:, count:] * errors.level_m) * passing,
        operation=_gram(by_level) * (1 + passing) / 2 + _gram(by_switch) * passing,
    )


def unmeasured_level_m(trial: Trial, tanks: IndexArray) -> FloatArray:
    """[tank] the standard deviation of its simulated level."""
    return _LEVEL_SHARE * np.ptp([point.head_m[tanks] for point in trial.points], axis=0)


def _used(matrix: csr_array) -> csr_array:
    return matrix[:, np.unique(matrix.indices)]


def _gram(rows: FloatArray) -> FloatArray:
    return rows @ rows.T
