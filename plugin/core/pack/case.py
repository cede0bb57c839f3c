"""The case for the order: what today's loggers, an even spread and three budgets would do."""

from __future__ import annotations

import numpy as np

from ..jobs.job import Job
from ..methods.leaks.scores import Scorer
from ..purposes.measure import Measure, purpose_of
from ..support.arrays import IndexArray
from .budgets import other_orders
from .ground import ground_xy
from .plan import Case, Option
from .spread import even_spread
from .wording import long_distance


def make_case(
    job: Job, scorer: Scorer, loggers: IndexArray, free: IndexArray, measure: Measure
) -> Case:
    existing, sites = job.setup.existing, np.union1d(loggers, free)
    everywhere = ground_xy(job, np.flatnonzero(job.usable))
    even = even_spread(everywhere, ground_xy(job, sites), ground_xy(job, existing), len(loggers))
    others = [("budget", *order) for order in other_orders(job, scorer, loggers, measure)]
    choices = [
        ("today", "Today's loggers" if len(existing) else "Today: no loggers", loggers[:0]),
        ("even", "Even spread", sites[even]),
        *sorted([("plan", "This plan", loggers), *others], key=lambda choice: len(choice[2])),
    ]
    watched, tried = np.zeros((2, job.network.junction_count), dtype=bool)
    tried[scorer.leaks.sources] = True
    watched[scorer.leaks.sources] = scorer.leaks.noticed(scorer.with_existing(loggers)).any(axis=1)
    options = [_option(scorer, measure, *choice) for choice in choices]
    return Case(
        options, scorer.delta_d_lps, _assumptions(job, scorer, measure, options), watched, tried
    )


def _option(scorer: Scorer, measure: Measure, key: str, label: str, loggers: IndexArray) -> Option:
    figures, has_loggers = scorer.figures(loggers), len(scorer.with_existing(loggers)) > 0
    covered = figures["covered_length_m"]
    return Option(
        key,
        label,
        loggers,
        measure.score([loggers])[0] if has_loggers else None,
        covered,
        float(covered / max(scorer.total_length_m, 1e-9)),
        figures["smallest_leak_lps"],
        scorer.search_distance_m(loggers) if has_loggers else None,
        figures["cost"],
    )


def _assumptions(job: Job, scorer: Scorer, measure: Measure, options: list[Option]) -> list[str]:
    total = long_distance(float(scorer.total_length_m), job.units)
    said = [
        scorer.assumptions(),
        f"Main covered is the part of the {total} of pipe at whose ends such a leak is noticed. "
        "The smallest leak is the flow that would be noticed at half of the junctions.",
        scorer.locator.assumptions(),
        "The even spread has this plan's count, each logger in the middle of its part of the map. "
        "Existing loggers count in every line.",
    ]
    if (purpose := purpose_of(job.study)) != "leaks":
        said.append(
            f"This plan and the other budgets are placed for calibrating {purpose}. "
            f"Loggers placed for finding leaks may cover more of the mains. {measure.meaning}"
        )
    if any(option.cost is None for option in options):
        said.append("A cost is blank where the cost of a logger was not given.")
    return [*said, "All figures come from the model, and are as good as its calibration."]
