"""The `pack` command: plan a layout's installation, and write the files for the crew."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...contract.errors import InputError, LimitError, did_you_mean, some_of
from ...contract.result import Result
from ..jobs.job import Job
from ..network.graph import distances_between, pipe_graph
from ..purposes.judge import Judge
from ..purposes.measure import measure_for, purpose_of
from ..support.arrays import FloatArray, IndexArray
from ..support.limits import MAX_LOGGERS
from .backups import find_backups
from .budgets import check_budgets
from .case import make_case
from .flow_sheets import flow_sheets
from .ground import ground_xy
from .plan import Plan, Visit
from .reasons import reasons_for_count
from .report import pack_result
from .route import visiting_order


def run(job: Job) -> Result:
    study = job.study
    loggers, depot = _loggers(job), _depot(job)
    check_budgets(study)
    if study.pack.pack_folder:
        from .folder import check_folder

        check_folder(Path(study.pack.pack_folder), job)
    plan = _plan(job, loggers, depot)
    result = pack_result(job, loggers, plan)
    if study.pack.pack_folder:
        from .folder import write_folder

        job.monitor.progress(0.95, "Writing the field pack")
        write_folder(Path(study.pack.pack_folder), job, plan, result)
    return result


def _loggers(job: Job) -> IndexArray:
    setup, network = job.setup, job.network
    loggers = setup.junctions(job.study.general.nodes, "Layout")
    loggers = loggers[~np.isin(loggers, setup.existing)]
    if not len(loggers):
        raise InputError("The layout has no new logger to install.")
    if len(loggers) > MAX_LOGGERS:
        raise LimitError(f"A pack holds at most {MAX_LOGGERS} loggers. Make one for each DMA.")
    job.require_usable()
    forbidden = setup.junctions(job.study.sites.forbidden, "Forbidden sites")
    if names := network.names(np.intersect1d(loggers, forbidden)):
        job.warn(f"The layout has loggers at forbidden or inaccessible sites: {some_of(names)}.")
    if names := network.names(loggers[~job.reference.usable[loggers]]):
        job.warn(f"These loggers see nothing, as their junctions are left out: {some_of(names)}.")
    return loggers


def _depot(job: Job) -> int | None:
    if not (name := job.study.pack.start_at):
        return None
    index = job.network.node_index
    if name not in index:
        raise InputError(
            f"The round cannot start near {name} (--start-at), which is not in "
            f"{job.network.name}.{did_you_mean(name, index)}"
        )
    return index[name]


def _plan(job: Job, loggers: IndexArray, depot: int | None) -> Plan:
    sheets = flow_sheets(job, loggers)
    free = np.setdiff1d(job.candidates, [*loggers, *(sheet.test.hydrant for sheet in sheets)])
    # The pipe groups depend on the most loggers that the design tried.
    most = max(len(loggers), job.study.counts[-1] if job.study.how_many.loggers else 0)
    judge = Judge(job, np.union1d(job.candidates, loggers), most, job.runner.stretch(0.0, 0.6))
    measure = measure_for(judge)
    score, *rest = measure.score([loggers, *(loggers[loggers != logger] for logger in loggers)])
    backups = find_backups(job, loggers, free, measure, score)
    losses = dict(zip(loggers.tolist(), measure.losses(rest, score).tolist()))
    visits = [Visit(at, leg, losses[at], backups[at]) for at, leg in _round(job, loggers, depot)]
    reasons = reasons_for_count(job, loggers, free, measure, score, np.array(rest))
    case = None if job.study.pack.skip_case else make_case(job, judge.leaks, loggers, free, measure)
    return Plan(visits, purpose_of(job.study), measure, score, reasons, sheets, case)


def _round(job: Job, loggers: IndexArray, depot: int | None) -> list[tuple[int, float]]:
    """Each logger's junction in the order of the visits, and the distance from the last."""
    stops = loggers if depot is None else np.append(loggers, depot)
    distance = _distances(job, stops)
    order = visiting_order(distance, None if depot is None else len(loggers))
    legs = [0.0, *distance[order[:-1], order[1:]].tolist()]
    return [(int(stops[at]), leg) for at, leg in zip(order, legs) if at < len(loggers)]


def _distances(job: Job, stops: IndexArray) -> FloatArray:
    """In a straight line; but along the pipes in a schematic, whose positions mean little."""
    xy = ground_xy(job, stops)
    straight = np.hypot(*(xy[:, None] - xy).T)
    if not job.network.schematic:
        return straight
    along = distances_between(pipe_graph(job.network), stops)
    return np.where(np.isfinite(along), along, straight)
