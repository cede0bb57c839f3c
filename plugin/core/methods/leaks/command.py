"""`place --method coverage`, `mean` and `locate`, from end to end."""

from __future__ import annotations

from ....contract.errors import InputError
from ....contract.language import tr
from ....contract.result import Result
from ...jobs.job import Job
from ...layouts.count import LOOK_AHEAD, check_cost_rule
from ...support.arrays import IndexArray
from ...support.limits import MAX_LOGGERS
from .planning import Planner, phase_ends
from .recommend import curve_of, reaches_target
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
    planner = Planner(scorer, most, job.monitor.stretch(0.5, 0.85))
    open_ended = not (ends or study.how_many.loggers)
    if open_ended and planner.fewest > most:
        most = planner.most = planner.fewest + len(study.counts) - 1
    if planner.fewest > most:
        raise InputError(planner.why_not(most))
    if not (ends or study.leaks.target_share or study.how_many.budget):
        planner.most += LOOK_AHEAD + 1  # the last only improves the one before it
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
    if not finished and reached < most:
        if reached < least:
            raise InputError(planner.why_not(max(least, planner.fewest)))
        money_spent = open_ended and study.how_many.budget and not study.leaks.target_share
        if not money_spent and reached < len(job.candidates) + len(job.setup.pinned):
            text = tr("The counts stop at {count}. {reason}")
            job.warn(text.format(count=reached, reason=planner.why_not(reached + 1)))
    if not ends:
        job.monitor.partial(lambda: place_result(scorer, planner.choices(), most))
    planner.finish(ends, _most_wanted(scorer, planner, most))
    choices = planner.choices()
    # The proof may have found that fewer loggers are enough.
    last = next((n for n, choice in enumerate(choices) if enough(choice.loggers)), len(choices))

    def progress(share: float) -> None:
        job.monitor.progress(0.85 + 0.1 * share, tr("Scoring the layouts"))

    result = place_result(scorer, choices[: last + 1], most, ends, progress)
    if planner.order:
        result.figures["phases_proven"] = planner.order.proven and not scorer.searched.tried.sample
    return result


def _most_wanted(scorer: Scorer, planner: Planner, most: int) -> list[int]:
    """The counts in the order of their proofs: those that decide the count, then downwards."""
    study, counts = scorer.job.study, [planner.count(found) for found in planner.founds]
    wanted = [count for count in counts[::-1] if count <= most]
    if len(study.counts) > 1 and planner.most > most and scorer.method != "locate":
        enough = curve_of(scorer, planner.choices()).enough(study.how_many.least_gain)
        wanted = [*range(min(enough, most), enough + LOOK_AHEAD + 1), *wanted]
    return wanted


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
            tr(
                "No layout notices {target} of leaks (--target-share): a logger at every "
                "candidate notices {share}. {leaks} Ask for less, for larger leaks (--leak-min, "
                "--delta-d), or add candidates."
            ).format(
                target=show(target, "share"),
                share=show(scorer.reachable_share, "share"),
                leaks=scorer.leaks_said(),
            )
        )
