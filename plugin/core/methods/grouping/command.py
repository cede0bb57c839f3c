"""The command `group`."""

from __future__ import annotations

import time
from pathlib import Path

from ....contract.errors import InputError
from ....contract.result import Result
from ...jobs.job import Job
from ...support.arrays import IndexArray
from ...support.monitor import Monitor
from .case import Case, build_case
from .diagnosis import group_warnings, meter_warnings
from .estimate import Estimate, estimate_demands
from .meters import read_meters
from .objective import Objective
from .outputs import check_outputs, write_estimated_model, write_estimates
from .readings import read_readings
from .report import Findings, group_map, report
from .rivals import Grouping, by_nearest_meter, by_svd, users_own
from .screening import Screen
from .search import Search, Watcher
from .trial import Score, make_trial, score

_SECONDS_BETWEEN_PARTIALS = 1.0


def run(job: Job) -> Result:
    study, network = job.study, job.network
    meters = read_meters(job)
    if (study.grouping.groups or 0) > len(meters):
        raise _too_many_groups(
            f"{study.grouping.groups:,} groups are asked for (--groups)", len(meters)
        )
    check_outputs(study)
    readings = (
        read_readings(study.campaign.readings, network, meters) if study.campaign.readings else None
    )
    job.monitor.progress(0.02, "Finding what each meter sees")
    case = build_case(network, meters, job.setup.scope, study)
    own = users_own(job, case)
    groups = _group_count(job, case, own)
    nearest = by_nearest_meter(case, groups)
    baseline = own if own and own.count == groups else nearest
    rivals = [rival for rival in (own, nearest, by_svd(case, groups)) if rival]

    screen = Screen(case.linear, groups)
    objective = Objective(screen, None if study.grouping.tiny_groups else baseline.labels)
    search = Search(objective, case.territory, study.grouping.connected, _watcher(job, case))
    found, history = _search(job, case, search, [r.labels for r in rivals if r.count == groups])
    scores = _scores(job, case, [*filter(None, [found]), *rivals])
    chosen = _best_of(scores, baseline, search) if found else baseline

    doubt = screen.expect(chosen.labels[None]).doubt[0]
    warnings = meter_warnings(case.linear, [network.link_ids[link] for link in meters])
    warnings += group_warnings(doubt, chosen.names)
    estimate = None
    if readings:
        monitor = job.monitor.stretch(0.92, 1)
        estimate = estimate_demands(case.metering, chosen.labels, readings, study, monitor)
        warnings += readings.warnings + estimate.warnings
        _write(job, case, chosen, estimate)
    for warning in warnings:
        job.warn(warning)
    return report(
        job,
        Findings(
            case.metering, chosen, baseline, scores, doubt, objective.evaluations, history, estimate
        ),
    )


def _too_many_groups(cause: str, meters: int) -> InputError:
    have = "there is only 1 meter" if meters == 1 else f"there are only {meters} meters"
    return InputError(
        f"{cause}, but {have}. Each group needs one: use fewer groups or more meters."
    )


def _group_count(job: Job, case: Case, own: Grouping | None) -> int:
    meters, junctions = len(case.metering.meters), len(case.metering.junctions)
    if own and own.count > meters:
        raise _too_many_groups(f"Demand groups: your own are {own.count:,} groups", meters)
    if (job.study.grouping.groups or 0) > junctions:
        raise InputError(
            f"{job.study.grouping.groups} groups are asked for (--groups), but only "
            f"{junctions} junctions have a demand."
        )
    return job.study.grouping.groups or (own.count if own else min(meters, junctions))


def _watcher(job: Job, case: Case) -> Watcher:
    monitor: Monitor = job.monitor.stretch(0.05, 0.35)
    last_shown = time.monotonic()

    def watch(share: float, best: IndexArray) -> bool:
        nonlocal last_shown
        monitor.progress(share, "Searching for groups")
        if time.monotonic() - last_shown > _SECONDS_BETWEEN_PARTIALS:
            junctions, so_far = case.metering.junctions, Grouping("search", "", best)
            monitor.partial(lambda: job.result(maps=[group_map(job, junctions, so_far)]))
            last_shown = time.monotonic()
        return monitor.stopping

    return watch


def _search(
    job: Job, case: Case, search: Search, seeds: list[IndexArray]
) -> tuple[Grouping | None, list[tuple[int, float]]]:
    study = job.study
    if study.grouping.grouping_search == "none" or search.groups in (
        1,
        len(case.metering.junctions),
    ):
        return None, []
    tuning = (
        study.grouping.grouping_population,
        study.grouping.grouping_patience,
        study.general.seed,
    )
    history: list[tuple[int, float]] = []
    if study.grouping.grouping_search == "enumerate":
        labels = search.enumerated()
    elif study.grouping.grouping_search == "paper":
        labels, history = search.papers(seeds[:1], *tuning)
    else:
        labels, history = search.by_borders(seeds, case.linear.signatures, *tuning)
    return Grouping("search", "The search's", labels), history


def _scores(job: Job, case: Case, groupings: list[Grouping]) -> dict[Grouping, Score]:
    study = job.study
    noise = study.grouping.demand_scatter, study.grouping.meter_noise
    trial = make_trial(case.metering, *noise, study.general.seed, job.runner.stretch(0.35, 0.45))
    if unsolved := trial.unsolved_steps:
        job.warn(f"The model does not converge at {unsolved:,} steps, which go without readings.")
    tasks = [(trial, grouping.labels) for grouping in groupings]
    runner = job.runner.stretch(0.45, 0.92)
    return dict(zip(groupings, list(runner.map(score, tasks, "Running the Kalman filter"))))


def _best_of(scores: dict[Grouping, Score], baseline: Grouping, search: Search) -> Grouping:
    """The nonlinear filter has the last word, under the search's rules. Ties go to the baseline."""
    allowed = [each for each in scores if each.count == search.groups]
    if search.connected:
        pieces = {each: search.territory.pieces(each.labels).max() for each in allowed}
        allowed = [each for each in allowed if pieces[each] == min(pieces.values())]

    def charged(grouping: Grouping) -> float:
        surcharge = search.objective.surcharge(grouping.labels)
        return scores[grouping].rmse_lps * surcharge * (1 if grouping is baseline else 1 + 1e-6)

    return min(allowed, key=charged)


def _write(job: Job, case: Case, chosen: Grouping, estimate: Estimate) -> None:
    study = job.study
    if study.grouping.estimates_out:
        write_estimates(Path(study.grouping.estimates_out), estimate, chosen.names, job.units)
    if study.grouping.estimated_model:
        groups = dict(zip(job.network.names(case.metering.junctions), chosen.labels.tolist()))
        write_estimated_model(
            Path(study.grouping.estimated_model), job.model, estimate, groups, chosen.names
        )
