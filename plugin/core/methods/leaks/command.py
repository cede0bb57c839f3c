"""`place --method coverage`, `mean` and `locate`, from end to end."""

from __future__ import annotations

from ....contract.errors import InputError
from ....contract.result import Result
from ...jobs.job import Job
from ...layouts.count import check_cost_rule
from ...support.arrays import IndexArray
from ...support.limits import MAX_LOGGERS
from .planning import Planner, phase_ends
from .recommend import reaches_target
from .report import place_result
from .scores import Scorer


def run(job: Job) -> Result:
    study = job.study
    if study.how_many.weight:
        check_cost_rule(study)
    ends = phase_ends(job)
    most = ends[-1] if ends else _most(job)
    scorer = Scorer(job, runner=job.runner.stretch(0.0, 0.5))
    _check_target(scorer)
    scorer.prepare()
    planner = Planner(scorer, most, job.monitor.stretch(0.5, 0.95))
    open_ended = not (ends or study.how_many.loggers)
    if open_ended and planner.fewest > most:
        most = planner.most = planner.fewest + len(study.counts) - 1
    exactly = bool(ends) or len(study.counts) == 1

    def enough(loggers: IndexArray) -> bool:
        if study.leaks.target_share:
            return not exactly and reaches_target(scorer, loggers)
        if open_ended and study.how_many.budget and scorer.method == "coverage":
            return scorer.objective(loggers) >= scorer.reachable_share - 1e-12
        return False

    finished = planner.explore(enough)
    reached = planner.count(planner.founds[-1]) if planner.founds else 0
    least = most if exactly else study.counts[0] if study.how_many.loggers else 1
    if not finished:
        if reached < least:
            raise InputError(planner.why_not(max(least, min(planner.fewest, most))))
        money_spent = open_ended and study.how_many.budget and not study.leaks.target_share
        if not money_spent and reached < len(job.candidates) + len(job.setup.pinned):
            job.warn(f"The counts stop at {reached}. {planner.why_not(reached + 1)}")
    if not ends:
        job.monitor.partial(lambda: place_result(scorer, planner.choices(), planner.fewest))
    planner.finish(ends)
    choices = planner.choices()
    # The proof may have found that fewer loggers are enough.
    last = next((n for n, choice in enumerate(choices) if enough(choice.loggers)), len(choices))
    job.monitor.progress(0.95, "Scoring the layouts")
    result = place_result(scorer, choices[: last + 1], planner.fewest, ends)
    if planner.order:
        result.figures["phases_proven"] = planner.order.proven and not scorer.searched.tried.sample
    return result


def _most(job: Job) -> int:
    """With a share to reach or money to spend and no count, the search finds where to stop."""
    study = job.study
    if study.how_many.loggers is None and (study.leaks.target_share or study.how_many.budget):
        return min(max(len(job.candidates) + len(job.setup.pinned), 1), MAX_LOGGERS)
    return job.counts()[-1]


def _check_target(scorer: Scorer) -> None:
    target, show = scorer.job.study.leaks.target_share, scorer.job.units.show
    if target and target > scorer.reachable_share + 1e-9:
        raise InputError(
            f"No layout notices {show(target, 'share')} of leaks (--target-share): a logger at "
            f"every candidate notices {show(scorer.reachable_share, 'share')} of leaks of "
            f"{show(scorer.delta_d_lps, 'flow')}. Ask for less, for a larger leak (--delta-d), "
            "or add candidates."
        )
