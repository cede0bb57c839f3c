"""A utility's meter readings, on the model's clock."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ....contract.language import tr
from ....contract.times import format_time
from ...hydraulics.conditions import DAY_S
from ...network.model import Network, NodeKind
from ...network.read import document_of
from ...readings.clock import local_time, simulation_start_s, usual_step
from ...readings.series import read_series
from ...support.arrays import FloatArray, IndexArray
from ...tables.calendars import Calendar

MAX_READING_DAYS, MAX_READING_TIMES = 92, 10_000


@dataclass(frozen=True, eq=False)
class MeterReadings:
    name: str
    times_s: IndexArray  # since the start of the simulation
    time_labels: list[str]  # as on the user's clock
    flow_lps: FloatArray  # [time, meter]; NaN where missing
    level_m: dict[int, FloatArray]  # by the tanks that have readings
    warnings: list[str]

    @property
    def step_s(self) -> int:
        return usual_step(self.times_s) or 3600


def read_readings(
    path: str, network: Network, meters: IndexArray, calendar: Calendar | None = None
) -> MeterReadings:
    """The file's first day is taken for the first day of the model's patterns."""
    series, names = read_series(path, calendar), [network.link_ids[link] for link in meters]
    times, units = series.times_s, network.units
    if len(times) > MAX_READING_TIMES or times[-1] > MAX_READING_DAYS * DAY_S:
        problem = tr("{file} is too long. Give at most {times:,} times and {days} days at once.")
        raise LimitError(
            problem.format(file=series.name, times=MAX_READING_TIMES, days=MAX_READING_DAYS)
        )
    flows = np.full((len(times), len(names)), np.nan)
    for meter, name in enumerate(names):
        if series.find(name, "flow"):
            flows[:, meter] = series.readings(name, "flow", units)
    if np.isnan(flows).all():
        headings = some_of([channel.name for channel in series.channels])
        problem = tr("{file} has no flows for any meter ({meters}). Its columns: {headings}.")
        raise InputError(problem.format(file=series.name, meters=some_of(names), headings=headings))
    levels: dict[int, FloatArray] = {}
    for tank in np.flatnonzero(network.node_kind == NodeKind.TANK).tolist():
        if (channel := series.find(network.node_ids[tank], "level")) is None:
            continue
        # A link may have the same id as a tank.
        if not any(channel is series.find(name, "flow") for name in names):
            level = series.readings(network.node_ids[tank], "level", units)
            if (known := np.isfinite(level)).any():
                levels[tank] = np.interp(times, times[known], level[known])
    return MeterReadings(
        series.name,
        times - simulation_start_s(document_of(network), int(times[0])),
        [_label(time, series.first_day) for time in times.tolist()],
        flows,
        levels,
        series.warnings + _gaps(series.name, names, flows),
    )


def _label(time_s: int, first_day: dt.date | None) -> str:
    return format_time(time_s) if first_day is None else str(local_time(first_day, time_s))


def _gaps(file: str, names: list[str], flows: FloatArray) -> list[str]:
    missing = np.isnan(flows).sum(axis=0)
    gaps = [f"{name} ({count:,})" for name, count in zip(names, missing) if count]
    if not gaps:
        return []
    text = tr("Of the {count:,} times in {file}, some lack {meters}. Those are skipped.")
    return [text.format(count=len(flows), file=file, meters=some_of(gaps))]
