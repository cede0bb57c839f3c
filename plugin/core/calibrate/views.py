"""A verdict as tables, maps and charts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ...contract.display import Chart, Column, MapView, Series, Table, clock_seconds
from ...contract.language import tr, translatable
from ...contract.units import Units
from ..jobs.job import Job
from ..network.model import Network
from ..readings.campaign import Measure, Sensor
from ..readings.clock import usual_step
from ..support.arrays import FloatArray, IndexArray
from ..tables.moments import HOUR_S
from .replay import Replay
from .verdict import WRC_PRESSURE, Agreement, Verdict

STATUS_WORDS = {
    "pass": translatable("Passes"),
    "fail": translatable("Fails"),
    "set aside": translatable("Set aside"),
    "boundary": translatable("Drives the model"),
    "not compared": translatable("Not compared"),
}
_MOST_POINTS, _MOST_POINTS_IN_ALL, _MOST_SET_ASIDE = 3000, 100_000, 400


def is_on_link(sensor: Sensor) -> bool:
    return sensor.kind is Measure.FLOW and not sensor.boundary


def sensor_tables(verdict: Verdict) -> list[Table]:
    """Of the loggers, and of the meters. The worst come first."""
    ranked = sorted(verdict.sensors, key=lambda each: -each.rmse if each.count else np.inf)
    kinds = (
        ("sensors", tr("Loggers"), "pressure", False),
        ("meters", tr("Flow meters"), "flow", True),
    )
    tables = []
    for key, title, quantity, on_links in kinds:
        chosen = [each for each in ranked if is_on_link(each.sensor) == on_links]
        columns = [Column(tr("Sensor")), Column(tr("Site")), Column(tr("Verdict"))]
        columns += [
            Column(label, quantity) for label in (tr("Bias"), tr("RMSE"), tr("Largest error"))
        ]
        columns += [Column(tr("Compared")), Column(tr("Set aside"))]
        ids, target = [[each.sensor.site] for each in chosen], "links" if on_links else "nodes"
        if chosen:
            tables.append(
                Table(key, title, columns, list(map(_row, chosen)), ids=ids, target=target)
            )
    return tables


def _row(each: Agreement) -> list[Any]:
    errors = [_shown(error) for error in (each.bias, each.rmse, each.largest)]
    names = each.sensor.name, each.sensor.site, tr(STATUS_WORDS[each.status])
    return [*names, *errors, each.count, each.set_aside]


def _shown(error: float) -> float | None:
    """Less than a millimetre is none."""
    return None if np.isnan(error) else error if abs(error) >= 0.001 else 0.0


def criteria_table(verdict: Verdict, units: Units) -> Table:
    columns = [
        Column(tr("Criterion")),
        Column(tr("Required"), "share"),
        Column(tr("Reached"), "share"),
    ]
    table = Table("criteria", tr("Acceptance criteria"), [*columns, Column(tr("Verdict"))])
    for kind, band in verdict.criteria:
        if kind == "pressure":
            label = tr("Pressures within {limit}").format(limit=units.show(band.tolerance, kind))
        else:
            shares = {e.bands[0].tolerance for e in verdict.sensors if e.is_flow and e.count}
            limit = " / ".join(f"{100 * share:g}%" for share in sorted(shares))
            label = tr("Flows within {limit}").format(limit=limit)
        word = tr(STATUS_WORDS["pass" if band.passed else "fail"])
        table.rows.append([label, band.required, np.floor(band.reached * 1000) / 1000, word])
    return table


def error_maps(job: Job, verdict: Verdict) -> list[MapView]:
    """Of two sensors at one site, the worse shows."""
    ranked = sorted(verdict.sensors, key=lambda each: each.rmse if each.count else -1)
    loggers = [each for each in ranked if not is_on_link(each.sensor)]
    meters = [each for each in ranked if is_on_link(each.sensor)]

    def spread(sensors: list[Agreement], value: Callable[[Agreement], Any]) -> list[Any]:
        by_element = {each.sensor.element: value(each) for each in sensors}
        ids = job.network.link_ids if sensors is meters else job.network.node_ids
        return [by_element.get(element) for element in range(len(ids))]

    def rmse(each: Agreement) -> float | None:
        return each.rmse if each.count else None

    limits = [band.tolerance for band in verdict.pressure_bands] or [m for _, m, _ in WRC_PRESSURE]
    about_rmse = tr("How far the model is from each sensor, over all its readings.")
    about_bias = tr(
        "Measured less modelled, on average. Below zero, the model's pressure is too high."
    )
    biases = spread(loggers, lambda each: each.bias if each.count else None)
    passes = {tr(STATUS_WORDS["pass"]): True, tr(STATUS_WORDS["fail"]): False}
    words = spread(loggers, lambda each: tr(STATUS_WORDS[each.status]))
    errors = partial(MapView, good="low", about=about_rmse)
    maps = [
        errors(
            "rmse", tr("Error (RMSE)"), spread(loggers, rmse), quantity="pressure", breaks=limits
        ),
        MapView("bias", tr("Bias"), biases, quantity="pressure", good="zero", about=about_bias),
        MapView("verdict", tr("Verdict"), words, kind="categories", is_good=passes),
        errors(
            "flow_rmse",
            tr("Error in flow (RMSE)"),
            spread(meters, rmse),
            quantity="flow",
            target="links",
        ),
    ]
    return [view for view in maps if any(value is not None for value in view.values)]


def sensor_charts(
    run: Replay, offsets_m: Mapping[str, float] | None = None, before: Replay | None = None
) -> list[Chart]:
    """Measured against modelled, for each record. `before` is the model that was not yet fitted."""
    start, records, charts = run.campaign.start, run.campaign.records, []
    most = min(_MOST_POINTS, _MOST_POINTS_IN_ALL // len(records))

    def x_of(times_s: FloatArray) -> list[float]:
        return (times_s + clock_seconds(start) if start else times_s / HOUR_S).tolist()

    for index, record in enumerate(records):
        sensor, (times, values) = record.sensor, record.kept
        datum = sensor.datum_m * (sensor.kind is Measure.PRESSURE)
        lines = [(tr("Measured"), values, "line")]
        if not run.driven[index]:
            offset = (offsets_m or {}).get(sensor.name, 0.0)
            times = times if len(times) else record.times_s
            lines = lines * bool(len(values)) + [
                (tr("Model"), run.at(index, times) + offset, "dashed")
            ]
            if before:
                lines.append((tr("Model before"), before.at(index, times), "dashed"))
        series = [
            Series(name, x_of(x), _listed(y - datum), style)
            for name, line, style in lines
            if len(line)
            for x, y in [_thinned(times, line, most)]
        ]
        if len(aside := np.flatnonzero(~record.used)):
            aside = aside[:: len(aside) // _MOST_SET_ASIDE + 1]
            x, y = record.times_s[aside].astype(float), record.values[aside] - datum
            series.append(Series(tr("Set aside"), x_of(x), _listed(y), "points"))
        label, quantity = _measure(sensor, run.network)
        title = tr("{sensor} at {site}").format(sensor=sensor.name, site=sensor.site)
        charts.append(
            Chart(
                f"sensor:{sensor.name}",
                sensor.name if sensor.name == sensor.site else title,
                "" if start else tr("Hours from the start"),
                label,
                series,
                y_quantity=quantity,
                category=sensor.site,
                dated=start is not None,
            )
        )
    return charts


def _measure(sensor: Sensor, network: Network) -> tuple[str, str]:
    if sensor.kind is Measure.FLOW:
        return tr("Flow"), "flow"
    if sensor.kind is Measure.HEAD:
        return tr("Head"), "length"
    is_in_tank = sensor.element >= network.junction_count
    return (tr("Level"), "length") if is_in_tank else (tr("Pressure"), "pressure")


def _thinned(times_s: IndexArray, values: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """Means of neighbouring readings where there are too many, and a break at every gap."""
    x, y = times_s.astype(float), values
    if len(x) > most:
        slots = (times_s - times_s[0]) // ((times_s[-1] - times_s[0]) // most + 1)
        counts = np.bincount(slots)
        x, y = (np.bincount(slots, each)[counts > 0] / counts[counts > 0] for each in (x, y))
    gaps = np.flatnonzero(np.diff(x) > 3 * usual_step(x.astype(np.intp))) + 1
    return np.insert(x, gaps, x[gaps - 1] + 1).round(), np.insert(y, gaps, np.nan)


def _listed(values: FloatArray) -> list[float | None]:
    return [None if value != value else value for value in values.round(4).tolist()]
