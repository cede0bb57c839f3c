"""Patterns, pumps and the curves that links and tanks use."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count, pairwise

from ....contract.language import tr
from ..document import Row
from .columns import are_plain_numbers, complete_rows
from .elements import ENDS, check_ends_differ, end_names
from .findings import NOT_NEGATIVE, POSITIVE, Findings, to_number
from .wording import CURVE, NO_CURVE, NO_PATTERN, PATTERN, PUMP, value_of

_MOST_FACTORS = 39  # EPANET drops the rest of a row without a word
_FACTORS_PER_ROW = 24
_TINY = 1e-6

Points = list[tuple[float, float]]


def mend_patterns(findings: Findings) -> None:
    rows = findings.document.rows("PATTERNS")
    if not are_plain_numbers({word for row in rows for word in row.words[1:]}):
        for row in rows:
            for at in range(1, len(row.words)):
                findings.number(row, at, value_of(tr("factor"), PATTERN, row))
    filled = {row.words[0] for row in rows if len(row.words) > 1}
    mended = []
    for row in rows:
        name, *factors = row.words
        if name not in filled:
            findings.filled(row, value_of(tr("factor"), PATTERN, row), "1", "factor")
            factors = ["1"]
        elif len(factors) > _MOST_FACTORS:
            text = tr("all {count} factors were read, where EPANET stops at {limit}.")
            findings.repair(row, text.format(count=len(factors), limit=_MOST_FACTORS), PATTERN)
        for start in range(0, len(factors), _FACTORS_PER_ROW):
            words = [name, *factors[start : start + _FACTORS_PER_ROW]]
            mended.append(Row(words, row.line, row.comment))
    rows[:] = mended


def mend_pumps(findings: Findings) -> None:
    pumps = complete_rows(findings, "PUMPS", PUMP, [*end_names(), tr("HEAD curve or POWER")])
    for row in pumps:
        for at, end in enumerate(ENDS, start=1):
            findings.refers(row, at, "node", end.message, PUMP)
        if to_number(row.words[3].replace(",", ".")) is not None:
            _convert_old_pump(findings, row)
        else:
            _mend_pump_properties(findings, row)
    check_ends_differ(findings, pumps, PUMP)
    _check_speed_patterns(findings, pumps)


def _check_speed_patterns(findings: Findings, pumps: list[Row]) -> None:
    """EPANET takes a negative speed, and then gives no heads at all."""
    driven = {_value_after(pump, "PATTERN"): pump for pump in pumps}
    for row in findings.document.rows("PATTERNS"):
        for at in range(1, len(row.words)) if row.words[0] in driven else ():
            if row.words[at].startswith("-"):
                speed = value_of("SPEED", PUMP, driven[row.words[0]])
                findings.number(row, at, speed, NOT_NEGATIVE)


def _mend_pump_properties(findings: Findings, row: Row) -> None:
    errors_before = len(findings.errors)
    if len(row.words) % 2 == 0:
        findings.ignored(row, [row.words.pop()])
    for at in range(3, len(row.words), 2):
        choices = ("HEAD", "POWER", "SPEED", "PATTERN")
        name = findings.choice(row, at, value_of(tr("property"), PUMP, row), choices)
        if name in ("HEAD", "PATTERN"):
            kind, message = ("curve", NO_CURVE) if name == "HEAD" else ("pattern", NO_PATTERN)
            findings.refers(row, at + 1, kind, message, PUMP)
        elif name:
            lowest = POSITIVE if name == "POWER" else NOT_NEGATIVE
            findings.number(row, at + 1, value_of(name, PUMP, row), lowest)
    properties = dict(zip(row.words[3::2], row.words[4::2]))
    row.words[3:] = [word for pair in properties.items() for word in pair]
    if not {"HEAD", "POWER"} & set(properties) and len(findings.errors) == errors_before:
        _refuse_undriven(findings, row)


def _refuse_undriven(findings: Findings, pump: Row) -> None:
    message = tr("pump {id} needs HEAD and a curve's id, or POWER and a number.")
    findings.error(pump, message.format(id=pump.words[0]))


def _convert_old_pump(findings: Findings, row: Row) -> None:
    """EPANET 1 gave a power; a head and a flow; or a shut-off head and two such pairs."""
    name = row.words[0]
    for at in range(3, len(row.words)):
        lowest = POSITIVE if at == 3 else NOT_NEGATIVE
        findings.number(row, at, value_of(tr("value"), PUMP, row), lowest)
    values = row.words[3:]
    if len(values) == 1:
        row.words[3:] = ["POWER", values[0]]
    elif len(values) in (3, 4):
        _refuse_undriven(findings, row)
    else:
        points = [values[1::-1]] if len(values) == 2 else [["0", values[0]], values[2:0:-1]]
        points += [values[4:2:-1]] * (len(values) > 2)
        known = findings.known["curve"]
        curve = next(c for n in count(1) if (c := f"{name}-curve{n}") not in known)
        findings.document.rows("CURVES").extend(Row([curve, *p], row.line) for p in points)
        row.words[3:] = ["HEAD", curve]
    text = tr("pump {id} is in EPANET 1's form, and was converted.")
    findings.repair(row, text.format(id=name), PUMP)


def mend_curves(findings: Findings) -> None:
    document = findings.document
    rows = complete_rows(findings, "CURVES", CURVE, [tr("value")] * 2)
    curves: dict[str, Points] = {}
    first_rows: dict[str, Row] = {}
    for row in rows:
        x, y = (findings.number(row, at, value_of(tr("value"), CURVE, row)) for at in (1, 2))
        curves.setdefault(row.words[0], []).append((x, y))
        first_rows.setdefault(row.words[0], row)
        if row.words[3:] and to_number(row.words[3]) is not None:
            findings.repair(row, tr("only a row's first point was read, as in EPANET."))
        del row.words[3:]  # 2.3 writes the curve's type there
    curves = {name: p for name, p in curves.items() if not math.isnan(sum(map(sum, p)))}
    unordered = {n for n, p in curves.items() if any(a[0] >= b[0] for a, b in pairwise(p))}
    uses: list[tuple[Row, str, Callable[[Row, Points], str]]]
    uses = [(row, _value_after(row, "HEAD"), _pump_fault) for row in document.rows("PUMPS")]
    uses += [(row, row.words[7], _tank_fault) for row in document.rows("TANKS") if row.words[7:]]
    uses += [(row, _valve_curve(row), _valve_fault) for row in document.rows("VALVES")]
    for row, curve, fault_of in uses:
        if curve in unordered:
            findings.error(
                first_rows[curve],
                tr("the x values of curve {curve} must rise.").format(curve=curve),
            )
        elif curve in curves and (fault := fault_of(row, curves[curve])):
            message = tr("curve {curve} does not suit {id}.").format(curve=curve, id=row.words[0])
            findings.error(row, f"{message} {fault}")
    rows[:] = [row for row in rows if row.words[0] not in unordered]  # 2.3 refuses even unused ones


def _value_after(pump: Row, name: str) -> str:
    return dict(zip(pump.words[3::2], pump.words[4::2])).get(name, "")


def _valve_curve(valve: Row) -> str:
    return valve.words[5] if valve.words[4] == "GPV" else "".join(valve.words[7:8])


def _valve_fault(valve: Row, points: Points) -> str:
    return tr("It needs two points.") if valve.words[4] == "GPV" and len(points) < 2 else ""


def _pump_fault(pump: Row, points: Points) -> str:
    if len(points) == 1:
        return "" if min(points[0]) > 3 * _TINY else tr("Its flow and head must be above zero.")
    if any(a[1] - b[1] < _TINY for a, b in pairwise(points)):
        return tr("A pump's head must fall as its flow rises.")
    if len(points) == 3 and points[0][0] == 0:
        h0, (q1, h1), (q2, h2) = points[0][1], points[1], points[2]
        is_degenerate = min(h0, q1, q2 - q1) < _TINY or q2 / q1 <= 1
        if is_degenerate or math.log((h0 - h2) / (h0 - h1)) / math.log(q2 / q1) > 20:
            return tr("EPANET cannot fit a pump's curve to its three points.")
    return ""


def _tank_fault(tank: Row, points: Points) -> str:
    low, high = (to_number(word) or 0 for word in tank.words[3:5])
    if len(points) < 2 or any(a[1] >= b[1] for a, b in pairwise(points)):
        return tr("A tank's volume must rise with its level.")
    if low < points[0][0] - _TINY or high > points[-1][0] + _TINY:
        return tr("It does not cover the tank's levels from {low:g} to {high:g}.").format(
            low=low, high=high
        )
    return ""
