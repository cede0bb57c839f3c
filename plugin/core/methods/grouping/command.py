"""The command `group`."""

from __future__ import annotations

import time
from pathlib import Path

from ....contract.errors import InputError
from ....contract.language import tr, tr_count
from ....contract.result import Result
from ...jobs.job import Job
from ...support.arrays import IndexArray
from ...support.monitor import Monitor
from ...tables.calendars import Calendar
from .blocks import Blocks
from .case import Case, build_case
from .diagnosis import group_warnings, meter_warnings
from .estimate import Estimate, estimate_demands
from .field.errors import FieldErrors
from .field.screening import FieldScreen
from .field.trial import field_scores
from .findings import Findings
from .meters import read_meters
from .objective import Objective
from .outputs import check_outputs, write_estimated_model, write_estimates
from .readings import read_readings
from .report import group_map, report
from .rivals import Grouping, by_nearest_meter, by_svd, users_own
from .screening import PapersScreen, Screen
from .search import Search, Watcher
from .trial import Score, make_trial, score

_SECONDS_BETWEEN_PARTIALS = 1.0


def run(job: Job) -> Result:
    study, network = job.study, job.network
    meters = read_meters(job)
    if (asked := study.grouping.groups or 0) > len(meters):
        problem = tr_count(
            "{groups:,} groups are asked for (--groups), but there is only {meters} meter.",
            "{groups:,} groups are asked for (--groups), but there are only {meters} meters.",
            len(meters),
        )
        raise _too_many_groups(problem.format(groups=asked, meters=len(meters)))
    check_outputs(study)
    source = study.campaign.readings
    readings = (
        read_readings(source, network, meters, Calendar.of(study.campaign)) if source else None
    )
    case = build_case(network, meters, job.setup.scope, study, job.monitor.stretch(0, 0.1))
    own = users_own(job, case)
    groups = _group_count(job, case, own)
    nearest = by_nearest_meter(case, groups)
    baseline = own if own and own.count == groups else nearest
    rivals = [rival for rival in (own, nearest, by_svd(case, groups)) if rival]

    job.monitor.progress(0.1, tr("Searching for groups"))
    is_field = study.accuracy.errors == "field"
    errors = FieldErrors.of(job, case, own.labels if own else None) if is_field else None
    screen: Screen
    if errors:
        blocks = Blocks.within(case.territory, [errors.zones, *(each.labels for each in rivals)])
        screen = FieldScreen(case, errors, groups, blocks)
    else:
        blocks, screen = Blocks.single(case.territory), PapersScreen(case.linear, groups)
    reference = None if study.grouping.tiny_groups else blocks.coarse(baseline.labels)
    objective, watcher = Objective(screen, reference), _watcher(job, case, blocks)
    search = Search(objective, blocks.territory, study.grouping.connected, watcher)
    found, history = _search(job, search, blocks, [r for r in rivals if r.count == groups])
    scores = _scores(job, case, errors, [*filter(None, [found]), *rivals])
    chosen = _best_of(scores, baseline, search, blocks) if found else baseline

    observable = screen.expect(blocks.coarse(chosen.labels)[None]).blindness[0] <= 1
    warnings = meter_warnings(case.linear, [network.link_ids[link] for link in meters])
    warnings += group_warnings(observable, chosen.names)
    estimate = None
    if readings:
        monitor = job.monitor.stretch(0.92, 1)
        estimate = estimate_demands(case, errors, chosen.labels, readings, study, monitor)
        warnings += readings.warnings + estimate.warnings
        _write(job, case, chosen, estimate)
    for warning in warnings:
        job.warn(warning)
    tried = objective.evaluations, history
    return report(
        job, Findings(case, errors, chosen, baseline, scores, observable, *tried, estimate)
    )


def _too_many_groups(problem: str) -> InputError:
    return InputError(f"{problem} {tr('Each group needs one: use fewer groups or more meters.')}")


def _group_count(job: Job, case: Case, own: Grouping | None) -> int:
    meters, junctions = len(case.metering.meters), len(case.metering.junctions)
    if own and own.count > meters:
        problem = tr_count(
            "Demand groups: your own are {groups:,} groups, but there is only {meters} meter.",
            "Demand groups: your own are {groups:,} groups, but there are only {meters} meters.",
            meters,
        )
        raise _too_many_groups(problem.format(groups=own.count, meters=meters))
    if (asked := job.study.grouping.groups or 0) > junctions:
        problem = tr(
            "{groups} groups are asked for (--groups), but only {count} junctions have a demand."
        )
        raise InputError(problem.format(groups=asked, count=junctions))
    return asked or (own.count if own else min(meters, junctions))


def _watcher(job: Job, case: Case, blocks: Blocks) -> Watcher:
    monitor: Monitor = job.monitor.stretch(0.1, 0.35)
    last_shown = time.monotonic()

    def watch(share: float, best: IndexArray) -> bool:
        nonlocal last_shown
        monitor.progress(share, tr("Searching for groups"))
        if time.monotonic() - last_shown > _SECONDS_BETWEEN_PARTIALS:
            junctions, so_far = case.metering.junctions, Grouping("search", "", blocks.fine(best))
            monitor.partial(lambda: job.result(maps=[group_map(job, junctions, so_far)]))
            last_shown = time.monotonic()
        return monitor.stopping

    return watch


def _search(
    job: Job, search: Search, blocks: Blocks, rivals: list[Grouping]
) -> tuple[Grouping | None, list[tuple[int, float]]]:
    settings, seeds = job.study.grouping, [blocks.coarse(rival.labels) for rival in rivals]
    if settings.grouping_search == "none" or search.groups in (1, len(seeds[0])):
        return None, []
    tuning = settings.grouping_population, settings.grouping_patience, job.study.general.seed
    history: list[tuple[int, float]] = []
    if settings.grouping_search == "enumerate":
        labels = search.enumerated()
    elif settings.grouping_search == "paper":
        labels, history = search.papers(seeds[:1], *tuning)
    else:
        labels, history = search.by_borders(seeds, *tuning)
    return Grouping("search", tr("The search's"), blocks.fine(labels)), history


def _scores(
    job: Job, case: Case, errors: FieldErrors | None, groupings: list[Grouping]
) -> dict[Grouping, Score]:
    settings, seed = job.study.grouping, job.study.general.seed
    labels, runner = [each.labels for each in groupings], job.runner.stretch(0.35, 0.92)
    if errors:
        scores, unsolved = field_scores(errors, labels, settings.trial_networks, seed, runner)
    else:
        noise = case.linear.demand_noise, case.linear.meter_noise
        trial = make_trial(case.metering, *noise, seed, runner.stretch(0, 0.2))
        tasks, unsolved = [(trial, each) for each in labels], trial.unsolved_steps
        scores = list(runner.stretch(0.2, 1).map(score, tasks, tr("Running the Kalman filter")))
    if unsolved:
        text = tr("The model does not converge at {count:,} steps, which go without readings.")
        job.warn(text.format(count=unsolved))
    return dict(zip(groupings, scores))


def _best_of(
    scores: dict[Grouping, Score], baseline: Grouping, search: Search, blocks: Blocks
) -> Grouping:
    """The trial has the last word, under the search's rules. Ties go to the baseline."""
    allowed = [each for each in scores if each.count == search.groups]
    labels = {each: blocks.coarse(each.labels) for each in allowed}
    if search.connected:
        pieces = {each: search.territory.pieces(labels[each]).max() for each in allowed}
        allowed = [each for each in allowed if pieces[each] == min(pieces.values())]

    def charged(grouping: Grouping) -> float:
        surcharge = search.objective.surcharge(labels[grouping])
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
