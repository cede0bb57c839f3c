"""The `pack` command: plan a layout's installation, and write the files for the crew."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...contract.errors import InputError, LimitError, did_you_mean, some_of
from ...contract.language import tr
from ...contract.result import Result
from ..jobs.job import Job
from ..methods.design.programme import crews_name
from ..purposes.judge import Judge
from ..support.arrays import IndexArray
from ..support.limits import MAX_LOGGERS
from .backups import find_backups
from .budgets import check_budgets
from .case import assumed, make_case
from .flow_sheets import flow_sheets
from .ground import distances_m
from .measure import measure_for, purpose_of
from .plan import Plan, Visit
from .reasons import reasons_for_count
from .report import pack_result
from .route import visiting_order
from .schedule import Schedule, fitting_day


def run(job: Job) -> Result:
    study = job.study
    loggers, depot = _loggers(job), _depot(job)
    check_budgets(study)
    fitting_day(study.pack)
    if study.pack.pack_folder:
        from .folder import check_folder

        check_folder(Path(study.pack.pack_folder), job)
    plan = _plan(job, loggers, depot)
    result = pack_result(job, loggers, plan)
    if study.pack.pack_folder:
        from .folder import write_folder

        job.monitor.progress(0.95, tr("Writing the field pack"))
        write_folder(Path(study.pack.pack_folder), job, plan, result)
    return result


def _loggers(job: Job) -> IndexArray:
    setup = job.setup
    loggers = setup.junctions(job.study.general.nodes, tr("Layout"))
    loggers = loggers[~np.isin(loggers, setup.existing)]
    if not len(loggers):
        raise InputError(tr("The layout has no new logger to install."))
    if len(loggers) > MAX_LOGGERS:
        problem = tr("A pack holds at most {most} loggers. Make one for each DMA.")
        raise LimitError(problem.format(most=MAX_LOGGERS))
    job.require_usable()
    forbidden = setup.junctions(job.study.sites.forbidden, tr("Forbidden sites"))
    banned = tr("The layout has loggers at forbidden or inaccessible sites: {sites}.")
    blind = tr("These loggers see nothing, as their junctions are left out: {sites}.")
    faults = {banned: np.isin(loggers, forbidden), blind: ~job.reference.usable[loggers]}
    for text, is_at_fault in faults.items():
        if names := [crews_name(job, logger) for logger in loggers[is_at_fault].tolist()]:
            job.warn(text.format(sites=some_of(names)))
    return loggers


def _depot(job: Job) -> int | None:
    if not (name := job.study.pack.start_at):
        return None
    index = job.network.node_index
    if name not in index:
        problem = tr("The round cannot start near {node} (--start-at), which is not in {model}.")
        raise InputError(
            problem.format(node=name, model=job.network.name) + did_you_mean(name, index)
        )
    return index[name]


def _plan(job: Job, loggers: IndexArray, depot: int | None) -> Plan:
    study, purpose = job.study, purpose_of(job.study)
    job.monitor.progress(0.0, tr("Planning the round"))
    sheets = flow_sheets(job, loggers)
    in_tests = [site for sheet in sheets for site in (sheet.test.hydrant, sheet.test.gauge)]
    free = np.setdiff1d(job.candidates, [*loggers, *in_tests])
    # The pipe groups depend on the most loggers that the design tried.
    most = max(len(loggers), study.counts[-1] if study.how_many.loggers else 0)
    judge = Judge(job, np.union1d(job.candidates, loggers), most, job.runner.stretch(0.0, 0.6))
    measure = measure_for(judge)
    score, *rest = measure.score([loggers, *(loggers[loggers != logger] for logger in loggers)])
    backups = find_backups(job, loggers, free, measure, score)
    losses = dict(zip(loggers.tolist(), measure.losses(rest, score).tolist()))
    visits = [Visit(at, leg, losses[at], backups[at]) for at, leg in _round(job, loggers, depot)]
    job.monitor.progress(0.5, tr("Trying other numbers of loggers"))
    reasons = reasons_for_count(job, loggers, free, measure, score, np.array(rest))
    is_wanted = not (study.pack.skip_case or job.monitor.stopping)
    case = make_case(judge, loggers, free, measure) if is_wanted else None
    test_days = max((sheet.test.numbers["day"] for sheet in sheets), default=0)
    schedule = Schedule.of(study.pack, test_days, stay=purpose == "leaks")
    return Plan(visits, purpose, measure, score, reasons, assumed(judge), schedule, sheets, case)


def _round(job: Job, loggers: IndexArray, depot: int | None) -> list[tuple[int, float]]:
    """Each logger's junction in the order of the visits, and the distance from the last."""
    stops = loggers if depot is None else np.append(loggers, depot)
    distance = distances_m(job, stops)
    order = visiting_order(distance, None if depot is None else len(loggers))
    legs = [0.0, *distance[order[:-1], order[1:]].tolist()]
    return [(int(stops[at]), leg) for at, leg in zip(order, legs) if at < len(loggers)]
