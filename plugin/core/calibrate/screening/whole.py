"""Faults of a whole record. A wrong model is no evidence of one: the other loggers must agree."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ....contract.units import FLOW_UNITS
from ...readings.campaign import Fault, Measure
from ...readings.conversion import size_of
from ...tables.moments import HOUR_S
from ..hourly import LAGS, correlations, match_with_model
from .evidence import Evidence, rms
from .findings import Action, Finding

_PRESSURE_UNITS = ("m", "bar", "psi", "kPa", "ft", "mbar", "MPa")
_FLOW_UNITS = ("L/s", "m³/h", "gpm", "m³/d", "L/min", "ML/d", "m³/s")
_LEAST_OFFSET_M = 1.0
_ALIKE = 0.7  # a correlation of hourly changes


def wrong_units(evidence: Evidence) -> list[Finding]:
    """Read in another unit, its pressure at rest would be the model's, and so would its swings."""
    hours, found = evidence.hours, []
    measured, modelled = evidence.at_rest(hours.measured), evidence.at_rest(hours.modelled)
    errors, nearby = measured - modelled, evidence.at_rest(evidence.expected)
    for record in evidence.loggers:
        sensor = evidence.sensors[record]
        datum = sensor.datum_m * (sensor.kind is Measure.PRESSURE)
        read, expected = measured[record] - datum, modelled[record] - datum
        if expected < 5:
            continue
        unit, factor = nearest_unit(sensor.unit, read, expected)
        miss = min(abs(read * factor + datum - each[record]) for each in (modelled, nearby))
        is_gross = not 1 / 3 < factor < 3
        is_shared = any(
            abs(errors[other] - errors[record]) < 0.1 * abs(errors[record]) and not is_gross
            for other in evidence.witnesses(record)
        )
        # Behind a valve that the model lacks, a sound logger reads low too, but holds steady.
        swing, own = (np.nanstd(each[record]) for each in (hours.measured, hours.modelled))
        is_held = factor > 1 and swing * factor < 0.3 * own and factor < 5
        if (
            factor != 1
            and miss < (0.15 if is_gross else 0.03) * expected
            and not (is_shared or is_held)
        ):
            converted = datum + (hours.measured[record] - datum) * factor
            fits = evidence.scatter(record, converted) < 0.3 * abs(errors[record])
            action = evidence.action(record) if fits else Action.SUSPECTED
            found.append(
                Finding(
                    sensor.name, Fault.UNIT, Action.SET_ASIDE if is_gross else action, factor, unit
                )
            )
        elif np.nanmax(np.abs(hours.measured[record] - datum)) < 1:
            found.append(Finding(sensor.name, Fault.DRY))
    return found


def nearest_unit(unit: str, read: float, expected: float) -> tuple[str, float]:
    """The unit that brings a reading nearest to what is expected, and the factor to it."""
    units = _FLOW_UNITS if unit in FLOW_UNITS else _PRESSURE_UNITS
    factors = {other: size_of(other) / size_of(unit) for other in (unit, *units)}
    best = min(factors, key=lambda other: abs(read * factors[other] - expected))
    return best, factors[best]


def wrong_flow_units(evidence: Evidence) -> list[Finding]:
    """The model's flow in a loop may be wrong by any factor, so there it is only a suspicion."""
    hours, network, found = evidence.hours, evidence.run.network, []
    for record, sensor in enumerate(evidence.sensors):
        known = np.isfinite(hours.measured[record])
        if sensor.kind is not Measure.FLOW or sensor.boundary or not known.any():
            continue
        read, expected = (
            np.abs(each[record, known]).mean() for each in (hours.measured, hours.modelled)
        )
        unit, factor = nearest_unit(sensor.unit, read, expected)
        if not 1 / 3 < factor < 3 and abs(read * factor - expected) < 0.1 * expected:
            is_open = ~network.starts_closed & (np.arange(len(network.link_ids)) != sensor.element)
            is_only_way = len(set(network.parts(is_open)[network.link_nodes[sensor.element]])) == 2
            action = Action.SET_ASIDE if is_only_way else Action.SUSPECTED
            found.append(Finding(sensor.name, Fault.UNIT, action, factor, unit))
    return found


def swaps(evidence: Evidence) -> list[Finding]:
    """Each of two loggers fits the other's site, and neither fits its own."""
    hours, sensors = evidence.hours, evidence.sensors
    loggers = [each for each in evidence.loggers if sensors[each].kind is Measure.PRESSURE]
    datum = np.array([[sensor.datum_m] for sensor in sensors])
    measured, pairs = hours.measured - datum, []
    models = hours.modelled - datum, evidence.expected - datum
    at_rest = [evidence.at_rest(measured)[:, None] - evidence.at_rest(each) for each in models]
    own_day = np.fmin.reduce([rms(measured - each) for each in models])
    own_night = np.fmin.reduce([np.abs(each.diagonal()) for each in at_rest])
    misfits = [each for each in loggers if np.fmax(own_day, own_night)[each] > _LEAST_OFFSET_M]
    for pair in map(list, combinations(misfits, 2)):
        own, night = own_day[pair], own_night[pair]
        crossed = np.fmin.reduce([rms(measured[pair] - each[pair[::-1]]) for each in models])
        crossed_night = np.fmin.reduce([np.abs(each[pair, pair[::-1]]) for each in at_rest])
        by_night = (night > _LEAST_OFFSET_M) & (crossed_night < np.minimum(0.25 * night, 2))
        if (crossed < 0.3 * own).all() or (by_night.all() and crossed @ crossed < own @ own):
            pairs.append((float(crossed.sum()), pair))
    found: dict[int, Finding] = {}
    for _, pair in sorted(pairs):
        if not found.keys() & pair:
            for one, other in (pair, pair[::-1]):
                found[one] = Finding(
                    sensors[one].name, Fault.SWAP, evidence.action(*pair), other=sensors[other].name
                )
    return list(found.values())


def wrong_clocks(evidence: Evidence) -> list[Finding]:
    """Its swings are those of most loggers that are like it, but whole hours earlier or later."""
    hours, sensors = evidence.hours, evidence.sensors
    signs = np.array([[-1 if sensor.kind is Measure.FLOW else 1] for sensor in sensors])
    changes = np.diff(np.where(signs < 0, -np.abs(hours.measured), hours.measured))
    among = np.array([correlations(changes, changes, lag) for lag in LAGS])  # [lag, record, record]
    best, closeness = among.argmax(axis=0), among.max(axis=0)
    is_clear = 1 - closeness**2 < 0.5 * (1 - among[0].clip(0) ** 2)
    with_model, found = match_with_model(hours), []
    # What differs from one day to the next is the water's own, whatever the patterns are.
    unusual = changes[:, 24:] - changes[:, :-24]
    in_step = correlations(unusual, unusual)
    for record, sensor in enumerate(sensors):
        peers = (closeness[record] > _ALIKE) & (np.arange(len(sensors)) != record)
        peers &= is_clear[record] | (best[record] == 0)  # the others cannot tell
        votes = np.bincount(best[record, peers], minlength=1)
        if not (lag := int(votes.argmax())) or evidence.run.driven[record]:
            continue
        lagged = peers & (best[record] == lag)
        model_agrees = with_model[lag, record] > max(with_model[0, record] + 0.1, 0.5)
        # Where all loggers are out against the model, it can neither confirm nor deny.
        model_denies = with_model[0, record] >= with_model[:, record].max() - 0.1
        peers_are_on_time = (with_model[:, lagged].argmax(axis=0) == 0).mean() > 0.5
        is_sure = model_agrees or (votes[lag] > 2 and not (model_denies and peers_are_on_time))
        if is_sure and 2 * votes[lag] > peers.sum() and in_step[record, lagged].max() < 0.5:
            found.append(Finding(sensor.name, Fault.CLOCK, amount=LAGS[lag] * HOUR_S))
    return found if 2 * len(found) <= len(sensors) else []


def offsets(evidence: Evidence) -> list[Finding]:
    """An error that stays at night, that its zone lacks, and that no head loss explains."""
    hours, day, night, found = evidence.hours, evidence.day, evidence.night_error, []
    growth = np.nan_to_num(hours.median(hours.errors, day.busy) - night)
    changes = np.diff(hours.measured)
    alike, share = correlations(changes, changes), day.night_share
    for record in evidence.loggers:
        sensor, witnesses = evidence.sensors[record], evidence.witnesses(record)
        if not len(witnesses) or np.isnan(night[record]) or share > 0.6:
            continue
        between = evidence.night_loss[record, witnesses]
        loss = between[:2].max()
        near = witnesses[between <= max(loss, _LEAST_OFFSET_M / 2)]
        usual = np.median(night[near])
        offset, apart = night[record] - usual, np.abs(night[witnesses] - night[record])
        # Head that is lost by day is lost at night too, in proportion.
        own_growth = growth[record] - np.median(growth[near])
        by_loss = 2 * share / (1 - share) * max(own_growth * np.sign(offset), 0)
        doubt = by_loss + loss + 2 * np.median(np.abs(night[near] - usual))
        is_steady = (
            abs(growth[record]) < 0.2 * abs(offset) or alike[record, witnesses].max() > _ALIKE
        )
        if min(abs(offset), abs(night[record])) > _LEAST_OFFSET_M + doubt and is_steady:
            # A leak draws steadily too, but pulls its neighbours down with it.
            neighbours = np.median(night[near] - growth[near] * share / (1 - share))
            may_leak = offset < 0 and -offset < _LEAST_OFFSET_M + doubt - 2 * neighbours
            is_alone = len(witnesses) > 1 and apart[: len(near) + 1].min() > 0.3 * abs(offset)
            if is_alone or len(witnesses) == 1:
                wanders = evidence.scatter(record, hours.measured[record]) > 1 + 0.2 * abs(offset)
                is_sure = is_alone and not (may_leak or wanders)
                action = evidence.action(record) if is_sure else Action.SUSPECTED
                found.append(Finding(sensor.name, Fault.OFFSET, action, float(offset)))
    return found
