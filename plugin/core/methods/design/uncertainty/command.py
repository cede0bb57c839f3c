"""`design --uncertain`: layouts that stay good when roughness and demands are not as guessed."""

from __future__ import annotations

from typing import cast

import numpy as np

from .....contract.language import tr
from .....contract.result import Result
from ....support.arrays import IndexArray
from ....support.monitor import Monitor
from ....support.parallel import Runner
from ..field.plan import FieldPlan
from ..instruments import links_of
from ..paper import PaperPlan
from ..plan import Plan
from ..searches import by_exchange, exchange_front, watching
from .clock import numbered, with_time_left
from .distributions import Guess
from .field_case import SHORTLISTED, FieldCase, shortlisted
from .paper_case import PaperCase
from .report import Report
from .samples import Case, Outsider, Samples, check_room, draw, solve_samples
from .searches import Deterministic, RobustSearch, check_searchable
from .solver import with_demand
from .spreads import guesses_of

# The usual lengths of the deterministic design, of solving the samples and of the search.
_STEP_LENGTHS = {"exchange": [3, 4, 2], "none": [0, 1, 0]}
_STEP_LENGTHS_OF_A_LONG_SEARCH = [3, 4, 60]
_VOTE_LENGTH = 20
_SAMPLES = {"field": 100, "paper": 500}
_STEPS_FROM, _SCORING_FROM = 0.1, 0.97


class _Stopped(Exception):
    """Carries the samples so far past the cache, which must not keep them."""


def run(plan: Plan) -> Result:
    study, guesses = plan.job.study, guesses_for(plan)
    certain = all(guess.distribution.is_certain for guess in guesses)
    count = 2 if certain else study.uncertainty.samples or _SAMPLES[study.accuracy.errors]
    own = _own_instruments(plan)
    if isinstance(plan, FieldPlan):
        few = min(plan.problem.site_count, SHORTLISTED)
        check_room(case_of(plan.among(np.arange(few)), None, count), count)
    else:
        check_room(case_of(plan, own, count), count)
        check_searchable(plan, count)

    designing, solving, searching, *voting = _steps(plan)
    plan, deterministic = deterministic_design(plan, designing)
    check_searchable(plan, count)
    own_sites = own and _as_sites(plan, *own)
    case = case_of(plan, own if own_sites is None else None, count)
    samples = sampled(plan, case, guesses, count, solving)
    search = RobustSearch(plan, samples.search.ensemble(plan.criterion), deterministic)
    report = Report(plan, guesses, samples, search, own_sites, count)
    if certain and study.design.search == "exchange":
        search.keep_deterministic()
    elif study.design.search != "none":
        timed = with_time_left(searching)
        search.run(watching(timed, tr("Searching"), lambda: plan.lifted(report.so_far())))
    if voting and not plan.job.monitor.stopping:
        watch = watching(with_time_left(voting[0]), tr("Designing for each sample"))
        search.vote(study.uncertainty.frequency_samples, watch)
    plan.job.monitor.progress(_SCORING_FROM, tr("Scoring on fresh samples"))
    return report.final()


def guesses_for(plan: Plan) -> list[Guess]:
    varied = with_demand(plan.experiment).parameters
    return guesses_of(plan.job.study, varied.pipe_names, varied.demand_names)


def case_of(plan: Plan, outsider: Outsider | None, count: int) -> Case:
    if isinstance(plan, FieldPlan):
        return FieldCase.of(plan, outsider)
    return PaperCase.of(cast(PaperPlan, plan), outsider, count)


def deterministic_design(plan: Plan, monitor: Monitor) -> tuple[Plan, Deterministic]:
    """What `design` gives without the samples. Under the error model, the plan is then narrowed."""
    front, bounds = exchange_front(plan), {}
    if plan.job.study.design.search != "none":
        watch = watching(with_time_left(monitor), tr("Designing for the model as it is"))
        bounds = by_exchange(plan, front, watch)
    best = front.best
    if isinstance(plan, FieldPlan):
        plan, best = shortlisted(plan, front)
    return plan, Deterministic(best, bounds, front.evaluations)


def _steps(plan: Plan) -> list[Monitor]:
    """Each says which step it is, as the time left is that of one step."""
    monitor, study = plan.job.monitor.stretch(_STEPS_FROM, _SCORING_FROM), plan.job.study
    lengths = _STEP_LENGTHS.get(study.design.search, _STEP_LENGTHS_OF_A_LONG_SEARCH)
    if study.uncertainty.frequency_samples and study.design.search not in ("mcs", "none"):
        lengths = [*lengths, _VOTE_LENGTH]
    ends = (np.cumsum([0, *lengths]) / sum(lengths)).tolist()
    steps = [monitor.stretch(start, end) for start, end in zip(ends, ends[1:])]
    return steps if study.design.search == "none" else numbered(steps)


def sampled(plan: Plan, case: Case, guesses: list[Guess], count: int, monitor: Monitor) -> Samples:
    """Kept between runs, so that another count, search or objective solves nothing again."""
    job = plan.job
    multipliers = draw(guesses, count, job.study.general.seed)

    def solve() -> Samples:
        runner = Runner(job.runner.executor, with_time_left(monitor))
        samples = solve_samples(case, multipliers, runner)
        if samples.tried < 2 * count:
            raise _Stopped(samples)
        return samples

    try:
        return job.remember(("samples", *case.key, multipliers), solve)
    except _Stopped as stopped:
        return stopped.args[0]


def _own_instruments(plan: Plan) -> Outsider | None:
    """The user's own loggers and flow meters, with the existing ones."""
    job, study = plan.job, plan.job.study
    if not (study.design.own_layout or study.design.own_meters or study.design.search == "none"):
        return None
    loggers = job.setup.junctions(study.design.own_layout, tr("Your own layout"))
    meters = links_of(job, study.design.own_meters, tr("Your own flow meters"))
    return plan.with_existing(loggers, meters)


def _as_sites(plan: Plan, junctions: IndexArray, links: IndexArray) -> IndexArray | None:
    """None unless a search could have chosen these instruments."""
    instruments = plan.instruments
    chosen = np.isin(instruments.junctions, junctions), np.isin(instruments.links, links)
    sites = np.flatnonzero(np.concatenate(chosen))
    kept = len(instruments.kept_junctions) + len(instruments.kept_links)
    others = len(junctions) + len(links) - len(sites) - kept
    return None if others or not np.isin(plan.pinned, junctions).all() else sites
