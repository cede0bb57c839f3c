"""`design --uncertain`: layouts that stay good when roughness and demands are not as guessed."""

from __future__ import annotations

import numpy as np

from .....contract.result import Result
from ....layouts.front import Front
from ....support.arrays import IndexArray
from ....support.monitor import Monitor
from ....support.parallel import Runner
from ..exchange import exchange
from ..plan import Plan, links_of
from ..searches import watching
from .clock import numbered, with_time_left
from .distributions import Guess
from .report import Report
from .samples import Case, Samples, check_room, draw, solve_samples
from .searches import Deterministic, RobustSearch, check_searchable
from .solver import with_demand
from .spreads import guesses_of

# The usual lengths of the deterministic design, of solving the samples and of the search.
_STEP_LENGTHS = {"exchange": [3, 4, 2], "none": [0, 1, 0]}
_STEP_LENGTHS_OF_A_LONG_SEARCH = [3, 4, 60]
_VOTE_LENGTH = 20
_STEPS_FROM, _SCORING_FROM = 0.1, 0.97


class _Stopped(Exception):
    """Carries the samples so far past the cache, which must not keep them."""


def run(plan: Plan) -> Result:
    study = plan.job.study
    own = _own_instruments(plan)
    own_sites = own and _as_sites(plan, *own)
    outsider = own if own_sites is None else None
    case = Case(plan.experiment, plan.instruments, study.design.criterion, outsider)
    guesses = guesses_for(plan, case)
    certain = all(guess.distribution.is_certain for guess in guesses)
    count = 2 if certain else study.uncertainty.samples
    check_room(case, plan.problem, count)
    check_searchable(plan, count)

    designing, solving, searching, *voting = _steps(plan)
    deterministic = deterministic_design(plan, designing)
    samples = sampled(plan, case, guesses, count, solving)
    search = RobustSearch(plan, samples.search.ensemble(study.design.criterion), deterministic)
    report = Report(plan, guesses, samples, search, own_sites)
    if certain and study.design.search == "exchange":
        search.keep_deterministic()
    elif study.design.search != "none":
        timed = with_time_left(searching)
        search.run(watching(timed, "Searching", lambda: plan.lifted(report.so_far())))
    if voting and not plan.job.monitor.stopping:
        watch = watching(with_time_left(voting[0]), "Designing for each sample", None)
        search.vote(study.uncertainty.frequency_samples, watch)
    plan.job.monitor.progress(_SCORING_FROM, "Scoring on fresh samples")
    return report.final()


def guesses_for(plan: Plan, case: Case) -> list[Guess]:
    varied = with_demand(case.experiment).parameters
    return guesses_of(plan.job.study, varied.pipe_names, varied.demand_names)


def deterministic_design(plan: Plan, monitor: Monitor) -> Deterministic:
    """What `design` gives by default, without the samples."""
    study, front = plan.job.study, Front(plan.space, plan.problem.merit)
    if study.design.search == "none":
        return Deterministic({}, {}, 0)
    watch = watching(with_time_left(monitor), "Designing for the model as it is", None)
    bounds = exchange(plan.problem, front, study.design.exchange_starts, study.general.seed, watch)
    return Deterministic(front.best, bounds, front.evaluations)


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
    job, experiment = plan.job, case.experiment
    multipliers = draw(guesses, count, job.study.general.seed)

    def solve() -> Samples:
        runner = Runner(job.runner.executor, with_time_left(monitor))
        samples = solve_samples(case, plan.problem, multipliers, runner)
        if samples.tried < 2 * count:
            raise _Stopped(samples)
        return samples

    what = experiment.parameters, experiment.loads, case.instruments, case.criterion, case.outsider
    try:
        return job.remember(("samples", *what, multipliers), solve)
    except _Stopped as stopped:
        return stopped.args[0]


def _own_instruments(plan: Plan) -> tuple[IndexArray, IndexArray] | None:
    """The user's own loggers and flow meters, with the existing ones."""
    job, study = plan.job, plan.job.study
    if not (study.design.own_layout or study.design.own_meters or study.design.search == "none"):
        return None
    loggers = job.setup.junctions(study.design.own_layout, "Your own layout")
    meters = links_of(job, study.design.own_meters, "Your own flow meters")
    return (
        np.union1d(loggers, job.setup.existing).astype(np.intp),
        np.union1d(meters, plan.instruments.kept_links).astype(np.intp),
    )


def _as_sites(plan: Plan, junctions: IndexArray, links: IndexArray) -> IndexArray | None:
    """None unless a search could have chosen these instruments."""
    instruments = plan.instruments
    chosen = np.isin(instruments.junctions, junctions), np.isin(instruments.links, links)
    sites = np.flatnonzero(np.concatenate(chosen))
    kept = len(instruments.kept_junctions) + len(instruments.kept_links)
    others = len(junctions) + len(links) - len(sites) - kept
    return None if others or not np.isin(plan.pinned, junctions).all() else sites
