"""The error model: how wrong a model and its readings may be. docs/errors.md gives the reasons."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...contract.settings.accuracy import LOGGER_NOISE_AND_OFFSET_M, AccuracySettings
from ..jobs.job import Job
from ..support.arrays import FloatArray
from .findings import findings_of

_MEMORY_S = 2 * 3600
_OWN_SHARE = 0.25  # of a passing error's variance: what even the next reading does not share
_SCALE_OF_STATE = {"rough": 1.5, "uncalibrated": 1.0, "calibrated": 0.4}
_OF_DEMAND = ("group_demand", "junction_demand", "passing_group_demand", "passing_junction_demand")
_OF_RESISTANCE = ("group_resistance", "pipe_resistance")
_OF_DEVICES = ("setting_m", "device_share")


@dataclass(frozen=True)
class ErrorModel:
    """Standard deviations. A *steady* error lasts; a *passing* one fades within hours."""

    field: bool = True  # False for the papers' assumptions
    group_resistance: float = 0.6  # of its logarithm, common to a group of pipes
    pipe_resistance: float = 0.5  # each pipe on its own, and each throttle valve
    setting_m: float = 0.5  # the head that a pressure valve holds
    device_share: float = 0.02  # a pump's speed, and the flow that a valve holds
    group_demand: float = 0.1  # shares of the demand
    junction_demand: float = 0.2
    passing_group_demand: float = 0.1
    passing_junction_demand: float = 0.2
    level_m: float = 0.05  # passing, at each reservoir and tank
    offset_m: float = 0.15  # steady, at each site
    noise_m: float = 0.1
    # What no parameter expresses, as a share of the head lost on the way to a site.
    # Half of its variance is steady, and half passing.
    structure_share: float = 0.1
    meter_lps: float = 0.1
    meter_share: float = 0.02

    def correlation(self, times_s: ArrayLike) -> FloatArray:
        """[load, load] of any passing error. Two loads at one time are still two readings."""
        times = np.asarray(times_s, dtype=float)
        if not self.field:
            return np.eye(len(times))
        shared = np.exp(-np.abs(times[:, None] - times) / _MEMORY_S)
        return (1 - _OWN_SHARE) * shared + _OWN_SHARE * np.eye(len(times))

    def structure_m(self, lost_m: FloatArray) -> FloatArray:
        return self.structure_share * np.abs(lost_m)

    def site_covariance(
        self, lost_m: FloatArray, times_s: ArrayLike, steady: bool = True
    ) -> FloatArray:
        """[site, load, load] of the errors that each site has to itself, from [site, load].

        Without `steady`, of those that remain when a logger is compared with its own past.
        """
        structure = self.structure_m(lost_m)
        half = structure[:, :, None] * structure[:, None, :] / 2
        passing = (self.noise_m**2 + half) * self.correlation(times_s)
        return passing + self.offset_m**2 + half if steady else passing

    def meter_covariance(self, flow_lps: FloatArray, times_s: ArrayLike) -> FloatArray:
        """[meter, load, load] from [meter, load]. Half of its share's variance is steady."""
        half = self.meter_share**2 * flow_lps[:, :, None] * flow_lps[:, None, :] / 2
        passing = self.correlation(times_s)
        return (self.meter_lps**2 + half) * passing + half * (1 if self.field else passing)

    def draw_site_errors(
        self, rng: np.random.Generator, lost_m: FloatArray, times_s: ArrayLike, steady: bool = True
    ) -> FloatArray:
        """[site, load] metres to add to the true heads."""
        root = np.linalg.cholesky(self.site_covariance(lost_m, times_s, steady))
        return np.einsum("sab,sb->sa", root, rng.standard_normal(lost_m.shape))

    def scaled(self, factor: float, *names: str) -> ErrorModel:
        return replace(self, **{name: getattr(self, name) * factor for name in names})


def errors_of(job: Job) -> ErrorModel:
    """The user's figures, over a calibration's findings, over their plain choices."""
    settings = job.study.accuracy
    if settings.errors == "paper" and job.study.command != "calibrate":
        return _of_the_papers(settings)
    noise, offset = LOGGER_NOISE_AND_OFFSET_M[settings.logger_type]
    errors = ErrorModel(noise_m=noise, offset_m=offset).scaled(
        _SCALE_OF_STATE[settings.model_state],
        *(*_OF_RESISTANCE, *_OF_DEVICES, "group_demand", "junction_demand", "structure_share"),
    )
    if findings := findings_of(job):
        errors = replace(errors, field=True, **findings.errors)
    if settings.roughness_error is not None:
        errors = errors.scaled(settings.roughness_error / errors.pipe_resistance, *_OF_RESISTANCE)
    if settings.demand_error_ is not None:
        scale = settings.demand_error_ / ErrorModel.junction_demand
        errors = replace(errors, **{name: getattr(ErrorModel, name) * scale for name in _OF_DEMAND})
    return replace(
        errors,
        noise_m=settings.logger_noise_ or settings.logger_accuracy_ or errors.noise_m,
        offset_m=_given(settings.elevation_error_, errors.offset_m),
        structure_share=_given(settings.structure_error, errors.structure_share),
        meter_lps=settings.meter_accuracy,
        meter_share=settings.meter_accuracy_share,
    )


def _of_the_papers(settings: AccuracySettings) -> ErrorModel:
    exact = ErrorModel(field=False).scaled(
        0.0, *_OF_RESISTANCE, *_OF_DEVICES, *_OF_DEMAND, "level_m", "structure_share"
    )
    return replace(
        exact,
        passing_junction_demand=_given(settings.demand_error_, 0.1),
        offset_m=_given(settings.elevation_error_, 0.0),
        noise_m=_given(settings.logger_noise_, 0.02),
        meter_lps=settings.meter_accuracy,
        meter_share=settings.meter_accuracy_share,
    )


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
