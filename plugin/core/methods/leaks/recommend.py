"""Which count to recommend, and why."""

from __future__ import annotations

from collections.abc import Sequence

from ....contract.language import tr, tr_count
from ...indicator.indicator import change_figures, largest_response
from ...layouts.count import Advice, Curve, by_budget, by_cost, by_gain, counts_to_choose_from
from ...support.arrays import IndexArray
from .planning import Choice
from .scores import Scorer

_ROUND_OFF = 1e-9
_LEAST_SCALE = 0.25  # where loggers everywhere notice less, a share of that is not worth a logger


def reaches_target(scorer: Scorer, loggers: IndexArray) -> bool:
    target = scorer.job.study.leaks.target_share or 0
    return scorer.objective(loggers, "coverage") >= target - _ROUND_OFF


def curve_of(scorer: Scorer, choices: Sequence[Choice]) -> Curve:
    values = {len(each.loggers): scorer.objective(each.loggers) for each in choices}
    if scorer.method == "locate":
        step = tr("One more logger would cut the search distance from {before} to {after}.")
        return Curve(values, scorer.value("locate", scorer.sites[:0]), 0.0, "length", step)
    if scorer.method == "mean":
        step = tr("One more logger would take the change seen from {before} to {after}.")
        return Curve(values, 0.0, scorer.value("mean", scorer.sites), "pressure", step)
    step = tr("One more logger would take the leaks noticed from {before} to {after}.")
    return Curve(values, 0.0, max(scorer.reachable_share, _LEAST_SCALE), "share", step)


def recommend(scorer: Scorer, choices: Sequence[Choice], curve: Curve, most: int) -> Advice:
    """Choices of more than `most` loggers were tried only to tell whether more would pay."""
    study, counts = scorer.job.study, [count for count in curve.values if count <= most]
    if study.leaks.phases:
        reason = tr_count(
            "The phases buy {count} logger.", "The phases buy {count} loggers.", counts[-1]
        )
        return Advice(counts[-1], "phases", reason.format(count=counts[-1]))
    if study.leaks.target_share:
        return _for_target(scorer, choices)
    asked = counts_to_choose_from(study, counts)
    means = {len(each.loggers): _capped_mean_m(scorer, each.loggers) for each in choices}
    if advice := by_cost(study, means, asked):
        return advice
    return by_budget(curve, asked) if study.how_many.budget else by_gain(scorer.job, curve, asked)


def _capped_mean_m(scorer: Scorer, loggers: IndexArray) -> float:
    seen = largest_response(scorer.leaks.change_m(scorer.with_existing(loggers)))
    return change_figures(seen)["capped_mean_dp_m"]


def _for_target(scorer: Scorer, choices: Sequence[Choice]) -> Advice:
    job = scorer.job
    target = job.study.leaks.target_share or 0
    share = job.units.show(target, "share")
    if reaches_target(scorer, job.setup.existing[:0]):
        text = tr("The existing loggers already notice {share} of leaks, so no new one is needed.")
        job.warn(text.format(share=share))
    for index, choice in enumerate(choices):
        if reaches_target(scorer, choice.loggers):
            ruled_out = scorer.method == "coverage" and not scorer.searched.tried.sample
            text = tr("{count} is the fewest found that notice {share} of leaks.")
            if all(
                ruled_out and each.bound is not None and each.bound < target - _ROUND_OFF
                for each in choices[:index]
            ):
                text = tr("{count} is proven to be the fewest that notice {share} of leaks.")
            count = len(choice.loggers)
            return Advice(count, "target", text.format(count=count, share=share))
    count = len(choices[-1].loggers)
    text = tr("No layout of up to {count} loggers was found that notices {share} of leaks.")
    job.warn(reason := text.format(count=count, share=share))
    return Advice(count, "target", reason)
