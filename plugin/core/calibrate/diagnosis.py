"""What the pattern of errors suggests, in plain words."""

from __future__ import annotations

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...contract.units import Units
from .daily import Daily
from .hourly import LAGS, Hourly, hourly, match_with_model
from .replay import Replay
from .verdict import Agreement, Verdict

_SENTENCES = {
    "more loss": translatable(
        "At busy hours the pressure at {sensors} falls up to {size} further than the model's. On "
        "the way there, pipes are rougher, a valve is shut or throttled, or more water is drawn."
    ),
    "less loss": translatable(
        "At busy hours the model's pressure at {sensors} falls up to {size} too far. Its pipes are "
        "too rough, its demands there too high, or it lacks a connection that is open."
    ),
    "higher": translatable(
        "Even at night the pressure at {sensors} is up to {size} above the model's. Check the "
        "source's head, the settings of valves and pumps on the way, and the elevations."
    ),
    "lower": translatable(
        "Even at night the pressure at {sensors} is up to {size} below the model's. Check the "
        "source's head, the settings of valves and pumps on the way, the elevations, and leakage."
    ),
    "scatter": translatable(
        "At {sensors} the errors come and go, by about {size}: demands or pumps do not keep to "
        "the model's timetable."
    ),
    "more flow": translatable(
        "On average up to {size} more flows through {sensors} than in the model: more demand or "
        "leakage lies beyond, or another way there is shut."
    ),
    "less flow": translatable(
        "On average up to {size} less flows through {sensors} than in the model: less demand lies "
        "beyond, or water takes another way."
    ),
    "flow scatter": translatable(
        "The flow through {sensors} is right on average, but about {size} out from hour to hour."
    ),
    "cut off": translatable(
        "The model has no water at {sensors}, where readings were taken. Check its shut links."
    ),
}


def diagnose(
    run: Replay, day: Daily, verdict: Verdict, units: Units
) -> tuple[dict[str, str], list[str]]:
    """Each failing sensor's pattern, and a sentence for each pattern, the worst first."""
    hours = hourly(run)
    night, busy = (hours.median(hours.errors, when) for when in (day.quiet, day.busy))
    patterns, groups = {}, dict[str, list[tuple[float, Agreement]]]()
    for index, each in enumerate(verdict.sensors):
        if each.passed is False:
            flow = np.nansum(hours.modelled[index])
            pattern, size = _pattern(each, night[index], busy[index], flow)
            patterns[each.sensor.name] = pattern
            groups.setdefault(pattern, []).append((size, each))
    sentences = _timing(hours, verdict) if groups else []
    for pattern, members in sorted(
        groups.items(), key=lambda pair: -max(size for size, _ in pair[1])
    ):
        members.sort(key=lambda member: -member[0])
        size, worst = members[0]
        sentences.append(
            tr(_SENTENCES[pattern]).format(
                sensors=some_of([each.sensor.name for _, each in members], 8),
                size=units.show(size, "flow" if worst.is_flow else "pressure"),
            )
        )
    return patterns, sentences


def _pattern(each: Agreement, night: float, busy: float, flow: float) -> tuple[str, float]:
    if not each.count:
        return "cut off", 0.0
    if each.is_flow:
        if abs(each.bias) < 0.5 * each.rmse:
            return "flow scatter", each.rmse
        return "more flow" if each.bias * flow >= 0 else "less flow", abs(each.bias)
    night = each.bias if np.isnan(night) else night
    growth = 0.0 if np.isnan(busy) else busy - night
    if max(abs(night), abs(growth)) < 0.6 * each.rmse:
        return "scatter", each.rmse
    if abs(growth) > 0.7 * abs(night):
        return "more loss" if growth < 0 else "less loss", abs(growth)
    return "higher" if night > 0 else "lower", abs(night)


def _timing(hours: Hourly, verdict: Verdict) -> list[str]:
    """Where most sensors are out by the same hours, it is not one logger's clock."""
    fit = match_with_model(hours)[:, [bool(each.count) for each in verdict.sensors]]
    best = fit.argmax(axis=0) * (fit.max(axis=0) > np.maximum(fit[0] + 0.2, 0.6))
    votes = np.bincount(best, minlength=1)
    if not (lag := LAGS[votes.argmax()]) or 2 * votes.max() <= len(best):
        return []
    sentence = tr(
        "The readings follow the model best when moved by {hours:+} h. Check the time zone, summer "
        "time, and the hour at which the model's patterns start."
    )
    return [sentence.format(hours=-lag)]
