"""The words and figures on the page for whoever approves the purchase."""

from __future__ import annotations

import re
import textwrap
from math import isfinite

from ...contract.errors import without_flags
from ...contract.language import tr, tr_count
from ...contract.result import Result
from ...contract.units import Units
from ..export.points import Row
from ..support.arrays import FloatArray
from .measure import Figure
from .page import Page
from .plan import Case, Option, Plan
from .wording import fitted, long_distance, whole_percent

_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(m|km|ft|mi|L/s|gpm|psi)\b)")  # no place to break a line
_LINES, _LINE_LENGTH = 15, 130  # of the box for assumptions


def case_title() -> str:
    return tr("What the loggers buy")


def case_page(plan: Plan, case: Case, result: Result, frame: FloatArray) -> Page:
    """The bars show the plan's own measure. Each of their texts has a line for each option."""
    options, measure, units = case.options, plan.measure, result.units
    scores = [option.score or 0.0 for option in options]
    longest = 1.0 if measure.quantity == "share" else max(scores) or 1.0
    headings = {"name": tr("Option"), "number": tr("New loggers")}
    headings |= {f"figure_{n}": each.label for n, each in enumerate([measure, *case.shown])}
    if any(option.cost for option in options):
        headings["cost"] = tr("Cost")
    less = tr("{measure} (less is better)").format(measure=measure.label)
    is_for_leaks = case.watched is not None
    texts = {
        "headline": _BEFORE_A_UNIT.sub("\xa0", _headline(plan, case, units)),
        "text": _bullets([*case.assumptions, *result.warnings]),
        "headings": "\n".join(f"{name} {heading}" for name, heading in headings.items()),
        "map_title": tr("Where this plan notices a leak") if is_for_leaks else tr("This plan"),
        "purpose": plan.purpose,
        "bar_title": less if measure.lower_is_better else measure.label,
        "bar_names": "\n".join(f"{option.label} (+{len(option.loggers)})" for option in options),
        "bar_values": "\n".join(_shown(option.score, measure, units) for option in options),
        "bar_percents": "\n".join(f"{100 * score / longest:.1f}" for score in scores),
        "bar_keys": "\n".join(option.key for option in options),
    }
    subtitle = {
        "leaks": tr("For the manager: finding leaks"),
        "demands": tr("For the manager: calibrating the model's demands"),
        "roughness": tr("For the manager: calibrating the model's pipes"),
    }[plan.purpose]
    rows = [_row(option, plan, case, units) for option in options]
    return Page("case", case_title(), subtitle, frame, texts, rows)


def _row(option: Option, plan: Plan, case: Case, units: Units) -> Row:
    cells = [_shown(option.score, plan.measure, units)]
    for each in case.shown:
        value = None if option.score is None else option.figures[each.key]
        cells.append(_shown(value, each, units))
    return {
        "name": option.label,
        "number": str(len(option.loggers)),
        **{f"figure_{n}": cell for n, cell in enumerate(cells)},
        "cost": "" if option.cost is None else f"{option.cost:,.0f}",
    }


def _headline(plan: Plan, case: Case, units: Units) -> str:
    by_key = {option.key: option for option in case.options}
    chosen, count = by_key["plan"], len(by_key["plan"].loggers)
    order = tr_count("{count} new logger.", "{count} new loggers.", count).format(count=count)
    said = [order, plan.measure.said(plan.score).say(units)]
    if chosen.cost is not None:
        said.insert(1, tr("Cost: {sum:,.0f}.").format(sum=chosen.cost))
    rivals = {"today": tr("Today: {value}."), "even": tr("With an even spread: {value}.")}
    for key, text in rivals.items():
        if (score := by_key[key].score) is not None:
            said.append(text.format(value=units.show(score, plan.measure.quantity)))
    return " ".join(said)


def _bullets(sentences: list[str]) -> str:
    """As many as fit. The spreadsheet has them all."""
    bullets, room = [], _LINES
    for sentence in map(without_flags, sentences):
        if room > 0:
            bullets.append(f"• {fitted(sentence, room * _LINE_LENGTH - 10)}")
            room -= len(textwrap.wrap(sentence, _LINE_LENGTH))
    return "\n".join(bullets)


def _shown(value: float | None, figure: Figure, units: Units) -> str:
    if value is None:
        return "–"
    if not isfinite(value):
        return tr("most are missed")
    if figure.quantity == "length":
        return long_distance(value, units)
    return (
        whole_percent(value) if figure.quantity == "share" else units.show(value, figure.quantity)
    )
