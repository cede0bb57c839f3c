"""A calibration in sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .....contract.display import Statement, statement
from .....contract.errors import some_of
from .....contract.language import tr, translatable
from ....hydraulics.conditions import DAY_S
from ....jobs.job import Job
from ..space import State
from .outcome import Outcome
from .views import pooled

_HEADLINES = {  # by whether days were held back, and whether it passes
    (True, True): translatable(
        "The fitted model passes: it is {after} out on days that were not fitted, from {before}."
    ),
    (True, False): translatable(
        "The fitted model still fails: it is {after} out on days that were not fitted, "
        "from {before}."
    ),
    (False, True): translatable(
        "The fitted model passes: it is {after} out on the fitted readings, from {before}."
    ),
    (False, False): translatable(
        "The fitted model still fails: it is {after} out on the fitted readings, from {before}."
    ),
}
_APPLIED = {
    State.SHUT: translatable("A valve seems shut ({chance}). The fitted model has {link} shut."),
    State.OPEN: translatable("A valve seems open ({chance}). The fitted model has {link} open."),
    State.THROTTLED: translatable(
        "A valve seems throttled, or a pipe is narrower than drawn ({chance}). "
        "The fitted model has that loss in {link}."
    ),
}
_WORSE = 1.05
_LITTLE_LOSS = 10  # times a logger's noise
_LARGE_OFFSET_M, _MOSTLY = 0.5, 0.5


def headline(outcome: Outcome) -> Statement:
    before, after = (
        (each.rmse_m, "pressure") if each.pressure_bands else (each.rmse_lps, "flow")
        for each in outcome.proof
    )
    text = _HEADLINES[outcome.on_held is not None, bool(outcome.proof.after.passed)]
    return statement(tr(text), after=after, before=before)


def assumptions(job: Job, outcome: Outcome) -> Iterator[Statement]:
    for each in outcome.suspects:
        if each.applied:
            link = job.network.link_ids[each.links[0]]
            yield statement(tr(_APPLIED[each.state]), chance=(each.probability, "share"), link=link)
    if outcome.left_out:
        error = pooled(list(outcome.left_out.values()))
        yield statement(
            tr("A logger that is left out of the fit is {error} out."), error=(error, "pressure")
        )
    if not any(each.kind == "demand" for each in outcome.others):
        yield statement(tr("Demands are unchanged: only measured flows can correct them."))


def warnings(outcome: Outcome) -> Iterator[str]:
    yield from outcome.fitted.run.warnings
    if outcome.proof.after.rmse_m > _WORSE * outcome.proof.before.rmse_m:
        yield tr("The fitted model is further from the readings than your own. Keep your own.")


def notes(job: Job, outcome: Outcome) -> Iterator[str]:
    campaign, units = outcome.screened.campaign, job.units
    if outcome.held_days:
        days = [campaign.clock(day * DAY_S) for day in outcome.held_days]
        yield tr("The days that start at {days} were held back.").format(days=some_of(days))
    elif job.study.fitting.hold_back:
        yield tr("No day could be held back, so only the loggers left out prove this model.")
    if not outcome.suspects and not job.study.fitting.trust_valves and not job.monitor.stopping:
        yield tr("No valve that these loggers would feel seems shut, open or throttled.")
    if (
        outcome.offsets
        and outcome.largest_loss_m < _LITTLE_LOSS * outcome.findings.errors["noise_m"]
    ):
        yield tr(
            "At most {loss} of head is lost on the way to a logger: too little to show roughness "
            "or a shut valve. Hydrant tests would."
        ).format(loss=units.show(outcome.largest_loss_m, "pressure"))
    if not outcome.proof.after.passed and outcome.unsteady_share > _MOSTLY:
        yield tr(
            "Most of the error that is left comes and goes, as demand and pumping do. No roughness "
            "can remove it. Log the inlet's flow and the tanks' levels."
        )
    if outcome.at_limit:
        yield tr(
            "These pipes are as rough as a pipe can be: {pipes}. Look there for a throttled "
            "valve or a wrong diameter."
        ).format(pipes=some_of(outcome.at_limit))
    if large := [name for name, own in outcome.offsets_m.items() if abs(own) > _LARGE_OFFSET_M]:
        yield tr(
            "These loggers have a steady offset of over {limit}: {loggers}. Survey their levels."
        ).format(limit=units.show(_LARGE_OFFSET_M, "pressure"), loggers=some_of(large))
    if unknown := [
        each.id for each in outcome.groups if not each.informed and each.low < each.high
    ]:
        yield tr("The readings say little of these pipe groups: {groups}.").format(
            groups=some_of([f"'{name}'" for name in unknown])
        )
    if len(bars := outcome.error_bar_m[np.isfinite(outcome.pressure_m)]):
        yield tr(
            "At peak demand, pressures are known to within {usual} at most junctions, and {worst} "
            "at the worst."
        ).format(
            usual=units.show(float(np.quantile(bars, 0.75)), "pressure"),
            worst=units.show(float(bars.max()), "pressure"),
        )
