"""How far a model is from each sensor, and whether that is acceptable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...contract.settings.campaign import CampaignSettings
from ..readings.campaign import Measure, Sensor
from ..support.arrays import FloatArray
from .daily import Daily
from .replay import Replay

# WRc, Network Analysis: A Code of Practice (1989). The share of pressures that must lie within
# so many metres or so much of the largest head loss, whichever is greater.
WRC_PRESSURE = ((0.85, 0.5, 0.05), (0.95, 0.75, 0.075), (1.0, 2.0, 0.15))
_WRC_MAIN_FLOW, _WRC_SMALL_FLOW, _MAIN_SHARE_OF_DEMAND = 0.05, 0.10, 0.10
_LEAST_FLOW_LPS = 0.1  # what a meter can tell from none


@dataclass(frozen=True)
class Band:
    required: float  # the share of readings
    tolerance: float  # in metres, or for a flow as a share of it
    reached: float

    @property
    def passed(self) -> bool:
        return self.reached >= self.required - 1e-9


@dataclass(frozen=True)
class Agreement:
    """Errors are measured less modelled, in metres or L/s. They are NaN if none was compared."""

    sensor: Sensor
    driving: bool
    read: int
    set_aside: int
    count: int = 0
    bias: float = np.nan
    rmse: float = np.nan
    largest: float = np.nan
    largest_at_s: int | None = None
    bands: tuple[Band, ...] = ()
    cut_off: bool = False  # it read a pressure where the model has no water

    @property
    def is_flow(self) -> bool:
        return self.sensor.kind is Measure.FLOW

    @property
    def passed(self) -> bool | None:
        if self.cut_off:
            return False
        return all(band.passed for band in self.bands) if self.count else None

    @property
    def status(self) -> str:
        if self.passed is not None:
            return "pass" if self.passed else "fail"
        if self.set_aside == self.read:
            return "set aside"
        return "boundary" if self.driving else "not compared"

    def figures(self) -> dict[str, Any]:
        sensor, unit = self.sensor, "lps" if self.is_flow else "m"
        errors = {"bias": self.bias, "rmse": self.rmse, "max_error": self.largest}
        return {
            **{"sensor": sensor.name, "site": sensor.site, "kind": sensor.kind.value},
            **{"status": self.status, "passed": self.passed, "readings": self.read},
            **{"compared": self.count, "set_aside": self.set_aside},
            **{f"{name}_{unit}": value for name, value in errors.items()},
            "elevation_m": None if self.is_flow else sensor.datum_m,
            "bands": [vars(band) for band in self.bands],
        }


@dataclass(frozen=True)
class Verdict:
    sensors: list[Agreement]  # as the campaign's records
    pressure_bands: list[Band]  # over all pressures and heads
    flow_band: Band | None

    @property
    def rmse_m(self) -> float:
        return _pooled([each for each in self.sensors if not each.is_flow])

    @property
    def rmse_lps(self) -> float:
        return _pooled([each for each in self.sensors if each.is_flow])

    @property
    def criteria(self) -> list[tuple[str, Band]]:
        flow = [("flow", self.flow_band)] if self.flow_band else []
        return [*(("pressure", band) for band in self.pressure_bands), *flow]

    @property
    def passed(self) -> bool | None:
        if any(each.cut_off for each in self.sensors):
            return False
        return all(band.passed for _, band in self.criteria) if self.criteria else None

    def figures(self) -> dict[str, Any]:
        return {
            **{"rmse_m": self.rmse_m, "rmse_lps": self.rmse_lps, "passed": self.passed},
            "criteria": [
                {"kind": kind, **vars(band), "passed": band.passed} for kind, band in self.criteria
            ],
            "sensors": [each.figures() for each in self.sensors],
        }


def judge(
    run: Replay,
    day: Daily,
    settings: CampaignSettings,
    offsets_m: Mapping[str, float] | None = None,
) -> Verdict:
    """`offsets_m` are added to the modelled heads, by sensor."""
    records, limits = run.campaign.records, _pressure_limits(run, day, settings)
    sensors = []
    for index, record in enumerate(records):
        counts = len(record.used), int((~record.used).sum())
        times, measured = record.kept
        errors = measured - run.at(index, times) - (offsets_m or {}).get(record.sensor.name, 0.0)
        if run.driven[index] or not (known := np.isfinite(errors)).any():
            is_head = record.sensor.kind is not Measure.FLOW
            cut_off = bool(len(times) and is_head and day.cut_off[record.sensor.element])
            sensors.append(Agreement(record.sensor, run.driven[index], *counts, cut_off=cut_off))
            continue
        errors, worst = errors[known], int(np.abs(errors[known]).argmax())
        if record.sensor.kind is Measure.FLOW:
            bands = [_flow_band(measured[known], errors, day, settings)]
        else:
            bands = [Band(share, m, float((np.abs(errors) <= m).mean())) for share, m in limits]
        spread = float(errors.mean()), float(np.sqrt(np.mean(errors**2))), float(abs(errors[worst]))
        when = int(times[known][worst])
        sensors.append(
            Agreement(record.sensor, False, *counts, len(errors), *spread, when, tuple(bands))
        )
    flow = _together([each for each in sensors if each.is_flow])
    return Verdict(
        sensors, _together([each for each in sensors if not each.is_flow]), next(iter(flow), None)
    )


def _pressure_limits(
    run: Replay, day: Daily, settings: CampaignSettings
) -> list[tuple[float, float]]:
    if settings.pressure_tolerance:
        return [(settings.pass_share, settings.pressure_tolerance)]
    loss = largest_loss_m(run, day)
    return [(share, max(least_m, of_loss * loss)) for share, least_m, of_loss in WRC_PRESSURE]


def largest_loss_m(run: Replay, day: Daily) -> float:
    """From the top of a pressure zone to any logger in it, on the model's first day.

    A model must not widen its own tolerance by losing more head than the loggers saw lost.
    """
    losses = [0.0]
    for index, record in enumerate(run.campaign.records):
        if record.sensor.kind is not Measure.FLOW and not run.driven[index] and record.used.any():
            times, measured = record.kept
            if (known := np.isfinite(modelled := run.at(index, times))).any():
                excess = max(measured[known].min() - modelled[known].min(), 0)
                losses.append(day.loss_m[:, record.sensor.element].max() - excess)
    return float(max(losses))


def _flow_band(
    measured: FloatArray, errors: FloatArray, day: Daily, settings: CampaignSettings
) -> Band:
    is_main = np.abs(measured).mean() > _MAIN_SHARE_OF_DEMAND * day.demand_lps.mean()
    share = settings.flow_tolerance or (_WRC_MAIN_FLOW if is_main else _WRC_SMALL_FLOW)
    is_within = np.abs(errors) <= np.maximum(share * np.abs(measured), _LEAST_FLOW_LPS)
    return Band(settings.pass_share, share, float(is_within.mean()))


def _together(sensors: list[Agreement]) -> list[Band]:
    compared = [each for each in sensors if each.count]
    counts = [each.count for each in compared]
    return [
        Band(
            bands[0].required,
            max(band.tolerance for band in bands),
            float(np.average([band.reached for band in bands], weights=counts)),
        )
        for bands in zip(*(each.bands for each in compared))
    ]


def _pooled(sensors: list[Agreement]) -> float:
    count = sum(each.count for each in sensors)
    squares = sum(each.count * each.rmse**2 for each in sensors if each.count)
    return float(np.sqrt(squares / count)) if count else np.nan
