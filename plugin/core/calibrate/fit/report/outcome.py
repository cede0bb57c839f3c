"""All that a calibration found, before it is put into words."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....hydraulics.conditions import DAY_S
from ....jobs.job import Job
from ....parameters.findings import ESTIMATED, Findings, LoggedLoad
from ....parameters.findings import Suspect as StoredSuspect
from ....readings.campaign import Fault
from ....support.arrays import BoolArray, FloatArray
from ...replay import Replay
from ...screening.findings import Action
from ...screening.screen import Screened, screened
from ...verdict import Verdict, judge
from ..calibration import Calibration, Fitted
from ..error_bars import NINETY, Posterior
from ..loads import moments_to_keep
from ..proof import held_back_days, left_out_errors, within
from ..suspects import Suspect
from .choices import Choices
from .parameters import Parameter, Parameters

_FAR_ROUGHER = 0.7  # twice the resistance


class Comparison(NamedTuple):
    before: Verdict
    after: Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    screened: Screened
    fitted: Fitted
    offsets_m: dict[str, float]  # the fit's, and those that the screening took off before it
    held_days: list[int]
    on_all: Comparison
    on_fitted: Comparison
    on_held: Comparison | None
    left_out: dict[str, FloatArray]  # by logger, its errors
    suspects: list[Suspect]
    pipes: list[Parameter]
    groups: list[Parameter]
    others: list[Parameter]  # demands, devices, reservoirs and throttles
    offsets: list[Parameter]
    resistance: FloatArray  # [link] a multiplier
    at_limit: list[str]  # pipes that the readings would make rougher than any pipe is
    peak_s: int
    pressure_m: FloatArray  # [junction] then; NaN where cut off
    error_bar_m: FloatArray  # [junction] either side, to hold 90%
    largest_loss_m: float  # on the way to any logger
    unsteady_share: float  # of the squared error that is left: what the loads' means do not hold
    findings: Findings

    @property
    def proof(self) -> Comparison:
        return self.on_held or self.on_fitted


def calibrated(job: Job) -> Outcome:
    monitor, choices = job.monitor, Choices(job)
    found = screened(job, (Fault.OFFSET,), monitor.stretch(0, 0.2), keep=moments_to_keep)
    records = found.campaign.records
    held = held_back_days(found.campaign, found.run.driven, job.study.fitting.hold_back)
    is_held = [np.isin(each.times_s // DAY_S, held) for each in records]
    to_fit = [each.used & ~own for each, own in zip(records, is_held)]
    taken_off = {
        each.sensor: each.amount
        for each in found.findings
        if each.fault is Fault.OFFSET and each.action is Action.CORRECTED
    }
    with Calibration(found.run, to_fit, choices.assumptions, monitor) as work:
        first, suspects = work.diagnose(monitor.stretch(0.2, 0.75))
        estimate, fitted = work.finish(first, monitor.stretch(0.75, 0.95))
        posterior = Posterior(work, estimate, first.linear.sizes, fitted)
        error_bar_m = NINETY * posterior.pressure_deviation_m(work.peak)
        lost_m = work.forward.sensitivity(estimate.trial, work.peak).lost_m[work.loads.junctions]

    def compared(readings: list[BoolArray]) -> Comparison:
        def verdict(run: Replay, offsets_m: dict[str, float]) -> Verdict:
            return judge(within(run, readings), found.day, job.study.campaign, offsets_m)

        restored = {name: -amount for name, amount in taken_off.items()}
        return Comparison(verdict(found.run, restored), verdict(fitted.run, fitted.offsets_m))

    parameters, unknowns = Parameters(work, fitted, posterior), work.space.unknowns
    offsets = {name: own + taken_off.get(name, 0.0) for name, own in fitted.offsets_m.items()}
    left_out = left_out_errors(work, estimate, fitted)
    peak_s, pipes = work.loads.conditions[work.peak].time_s, parameters.pipes()
    limit = work.space.scale.highest
    at_limit = job.network.is_pipe & (limit > _FAR_ROUGHER) & (parameters.resistance > 0.99 * limit)
    return Outcome(
        screened=found,
        fitted=fitted,
        offsets_m=offsets,
        held_days=held,
        on_all=compared([np.ones_like(each) for each in is_held]),
        on_fitted=compared([~each for each in is_held]),
        on_held=compared(is_held) if held else None,
        left_out={name: errors + taken_off.get(name, 0.0) for name, errors in left_out.items()},
        suspects=suspects,
        pipes=pipes,
        groups=list(parameters.groups(choices.pipe_group_names(unknowns))),
        others=[
            *parameters.throttles(),
            *parameters.devices(),
            *parameters.reservoirs(),
            *parameters.demands(choices.zone_names(unknowns)),
        ],
        offsets=list(parameters.offsets(offsets)),
        resistance=np.exp(parameters.resistance),
        at_limit=[job.network.link_ids[pipe] for pipe in np.flatnonzero(at_limit)],
        peak_s=peak_s,
        pressure_m=fitted.run.conditions(peak_s).simulated_pressure_m,
        error_bar_m=error_bar_m,
        largest_loss_m=float(lost_m.max(initial=0.0)),
        unsteady_share=_unsteady_share(work, fitted),
        findings=_findings(work, fitted, posterior, suspects),
    )


def _unsteady_share(work: Calibration, fitted: Fitted) -> float:
    if not (loggers := len(work.loads.junctions)):
        return 0.0
    means = work.loads.errors(fitted.run)[:loggers] - np.c_[[*fitted.offsets_m.values()]]
    counts = work.loads.counts[:loggers]
    return float(
        1 - np.nansum(means**2 * counts) / counts.sum() / max(work.mean_square(fitted), 1e-12)
    )


def _findings(
    work: Calibration, fitted: Fitted, posterior: Posterior, suspects: list[Suspect]
) -> Findings:
    network, loads = work.network, work.loads
    return Findings(
        {name: float(getattr(posterior.errors, name)) for name in ESTIMATED},
        network.names(np.unique(loads.junctions)),
        [network.link_ids[link] for link in np.unique(loads.links)],
        [
            LoggedLoad(
                each.time_s % DAY_S,
                {network.node_ids[at]: float(each.demand_lps[at]) for at in loads.drawn},
            )
            for each in loads.conditions
        ],
        [
            StoredSuspect(
                [network.link_ids[at] for at in each.links], each.probability, each.applied
            )
            for each in suspects
        ],
        fitted.run.network.fingerprint,
    )
