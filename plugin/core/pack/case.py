"""For the manager: what today's loggers, an even spread and other budgets would do for the job."""

from __future__ import annotations

from math import isfinite

import numpy as np

from ...contract.display import Statement, statement
from ...contract.language import tr
from ..jobs.job import Job
from ..methods.leaks.case import is_sampled
from ..methods.leaks.scores import Scorer
from ..methods.leaks.weights import site_costs
from ..parameters.errors import errors_of
from ..purposes.judge import Judge
from ..support.arrays import FloatArray, IndexArray
from .budgets import other_orders
from .ground import ground_xy
from .measure import Measure, figure, purpose_of
from .plan import Case, Option
from .spread import even_spread

_OF_LEAKS = ("covered_length_m", "covered_share", "smallest_leak_lps", "search_distance_m")
_SHOWN = {
    "leaks": ("covered_length_m", "smallest_leak_lps", "search_distance_m"),
    "demands": ("median_dp_m", "detectable_share"),
    "roughness": ("uncertainty_m", "error_removed"),
}


def make_case(judge: Judge, loggers: IndexArray, free: IndexArray, measure: Measure) -> Case:
    job, purpose = judge.job, purpose_of(judge.job.study)
    existing, sites = job.setup.existing, np.union1d(loggers, free)
    everywhere = ground_xy(job, np.flatnonzero(job.usable))
    even = even_spread(everywhere, ground_xy(job, sites), ground_xy(job, existing), len(loggers))
    others = [("budget", *order) for order in other_orders(judge, loggers, measure)]
    choices = [
        ("today", tr("Today's loggers") if len(existing) else tr("No loggers"), loggers[:0]),
        ("even", tr("Even spread"), sites[even]),
        *sorted([("plan", tr("This plan"), loggers), *others], key=lambda choice: len(choice[2])),
    ]
    # With the papers' errors the figures for leaks cost little, and every job's JSON has them.
    scorer = judge.leaks if purpose == "leaks" or job.study.accuracy.errors == "paper" else None
    options = [_option(judge, scorer, measure, *choice) for choice in choices]
    shown = [key for key in _SHOWN[purpose] if any(o.figures[key] is not None for o in options)]
    return Case(
        options,
        [figure(key) for key in shown if key != measure.key],
        scorer.delta_d_lps if scorer else None,
        _assumptions(judge, purpose),
        _watched(judge.leaks, loggers) if purpose == "leaks" else None,
    )


def _option(
    judge: Judge, scorer: Scorer | None, measure: Measure, key: str, label: str, loggers: IndexArray
) -> Option:
    job, purpose = judge.job, purpose_of(judge.job.study)
    has_loggers = len(loggers) + len(job.setup.existing) > 0
    found = _leak_figures(scorer, loggers) if scorer else dict.fromkeys(_OF_LEAKS)
    # The model has its error before any logger too.
    is_scored = has_loggers or measure.key == "uncertainty_m"
    if purpose != "leaks":
        scores = judge.roughness if purpose == "roughness" else judge.demands.scores
        own = scores(loggers) if is_scored else {}
        found |= {name: own.get(name) for name in _SHOWN[purpose]}
    if measure.key == "uncertainty_m":
        today = measure.score([loggers[:0]])[0]
        found["error_removed"] = 1 - own["uncertainty_m"] / today if today else 0.0
    costs = site_costs(job)
    cost = np.nan if costs is None else float(costs[loggers].sum())
    score = measure.score([loggers])[0] if is_scored else None
    return Option(key, label, loggers, score, cost if isfinite(cost) else None, found)


def _leak_figures(scorer: Scorer, loggers: IndexArray) -> dict[str, float | None]:
    figures = scorer.figures(loggers)
    is_located = _locates(scorer) and len(scorer.with_existing(loggers)) > 0
    covered = figures["covered_length_m"]
    return {
        "covered_length_m": covered,
        "covered_share": float(covered / max(scorer.total_length_m, 1e-9)),
        "smallest_leak_lps": figures["smallest_leak_lps"],
        "search_distance_m": scorer.search_distance_m(loggers) if is_located else None,
    }


def _locates(scorer: Scorer) -> bool:
    """Locating leaks in wrong networks takes five times as long as all the rest."""
    return scorer.method == "locate" or not (scorer.alarm.errors.field and is_sampled(scorer.job))


def _watched(scorer: Scorer, loggers: IndexArray) -> FloatArray:
    watched = np.full(scorer.job.network.junction_count, np.nan)
    watched[scorer.leaks.sources] = scorer.leaks.best("coverage", scorer.with_existing(loggers))
    return watched


def _assumptions(judge: Judge, purpose: str) -> list[str]:
    if purpose == "leaks":
        meaning = tr(
            "Main covered is the length of pipe on which such leaks are noticed. The typical leak "
            "is the flow that is noticed at half of the junctions."
        )
        said = [judge.leaks.assumptions(), meaning]
        if _locates(judge.leaks):
            said.append(judge.leaks.locator.assumptions())
    else:
        said = [each.say(judge.job.units) for each in assumed(judge)]
        said.append(
            tr("The error left is the standard deviation of a pressure in the calibrated model.")
            if purpose == "roughness"
            else tr("The larger the change that the loggers see, the more they say about demands.")
        )
    spread = tr(
        "The even spread puts each logger in the middle of its part of the map. Existing loggers "
        "count in every line."
    )
    return [*said, spread]


def assumed(judge: Judge) -> list[Statement]:
    """In brief, behind the plan's own score."""
    job, purpose = judge.job, purpose_of(judge.job.study)
    if purpose == "leaks":
        return judge.leaks.assumed()
    if purpose == "demands":
        return [statement(tr("An extra flow of {flow}."), flow=(judge.demands.delta_d_lps, "flow"))]
    return _of_the_model(job)


def _of_the_model(job: Job) -> list[Statement]:
    errors = errors_of(job)
    if not errors.field:
        return [statement(tr("As in the papers, only a few groups of pipes may be wrong."))]
    text = tr("Any pipe or demand may be off. Loggers read to {noise}, heights to {offset}.")
    noise, offset = (errors.noise_m, "pressure"), (errors.offset_m, "length")
    return [statement(text, noise=noise, offset=offset)]
