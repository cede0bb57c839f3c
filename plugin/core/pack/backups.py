"""Sites near each logger that would do nearly as well."""

from __future__ import annotations

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr
from ..jobs.job import Job
from ..methods.design.programme import crews_name
from ..network.graph import distances_from, pipe_graph
from ..support.arrays import FloatArray, IndexArray
from .ground import distances_m
from .measure import Measure
from .plan import Backup

_NEAR_M = 300.0
_SAME_SPOT_M = 25.0  # whatever blocks a site, such as roadworks, blocks one this close too
_MOST_NEARBY = 200
_NEGLIGIBLE = 0.001  # of the score: between such losses, the nearer site wins


def find_backups(
    job: Job, loggers: IndexArray, free: IndexArray, measure: Measure, score: float
) -> dict[int, list[Backup]]:
    """The best first. No site of `free` backs up two loggers, as both might need it."""
    wanted = job.study.pack.backups
    found: dict[int, list[Backup]] = {logger: [] for logger in loggers.tolist()}
    if not wanted:
        return found
    network, options = job.network, {}
    graph = pipe_graph(network, ~(network.starts_closed & network.is_pipe))
    everyone = np.concatenate([loggers, job.setup.existing])
    distances = distances_from(graph, everyone)[:, free]
    for slot, logger in enumerate(found):
        job.monitor.progress(0.4 + 0.1 * slot / len(loggers), tr("Trying backup sites"))
        near = _allowed(job, logger, free, distances[slot], np.delete(distances, slot, axis=0))
        near = near[_to_try(job, free[near], distances[slot, near], everyone, measure.trials)]
        scores = measure.score([np.where(loggers == logger, site, loggers) for site in free[near]])
        losses = measure.losses(scores, score)
        steps = np.ceil(np.maximum(losses, 0) / (_NEGLIGIBLE * abs(score) or 1) - 0.5)
        options[logger] = [
            Backup(int(free[near[k]]), float(distances[slot, near[k]]), scores[k], float(losses[k]))
            for k in np.argsort(steps, kind="stable")
        ]
    _deal(job, options, found, wanted)
    if short := [crews_name(job, logger) for logger in found if len(found[logger]) < wanted]:
        text = tr("There are too few free candidates near {sites} for {count} backups each.")
        job.warn(text.format(sites=some_of(short), count=wanted))
    return found


def _allowed(
    job: Job, logger: int, free: IndexArray, distance_m: FloatArray, to_others_m: FloatArray
) -> IndexArray:
    """Positions in `free`, the nearest first, of the sites that keep the layout's constraints."""
    study, dma = job.study, job.setup.dma
    allowed = np.isfinite(distance_m) & (distance_m <= (study.pack.backup_distance or np.inf))
    if dma is not None:
        allowed &= dma[free] == dma[logger]
    if study.leaks.min_spacing:
        allowed &= (to_others_m >= study.leaks.min_spacing).all(axis=0)
    return np.flatnonzero(allowed)[np.argsort(distance_m[allowed], kind="stable")][:_MOST_NEARBY]


def _to_try(
    job: Job, sites: IndexArray, distance_m: FloatArray, loggers: IndexArray, trials: int
) -> list[int]:
    """Positions in `sites`: the nearest, and farther ones until there are enough spots."""
    settings = job.study.pack
    is_apart = distances_m(job, np.r_[sites, loggers])[: len(sites)] >= _SAME_SPOT_M
    tried: list[int] = []
    spots: list[int] = []
    for site in np.flatnonzero(is_apart[:, len(sites) :].all(axis=1)).tolist():
        is_new = len(spots) < 2 * settings.backups and is_apart[site, spots].all()
        is_near = distance_m[site] <= (settings.backup_distance or _NEAR_M) and len(tried) < trials
        if is_new:
            spots.append(site)
        if is_new or is_near:
            tried.append(site)
    return tried


def _deal(
    job: Job, options: dict[int, list[Backup]], found: dict[int, list[Backup]], rounds: int
) -> None:
    """Every logger gets a first backup before any gets a second, which is at another spot."""
    taken = set()
    for _ in range(rounds):
        for logger in sorted(options, key=lambda logger: len(options[logger])):
            if not (left := [each for each in options[logger] if each.junction not in taken]):
                continue
            best = left[0]
            taken.add(best.junction)
            found[logger].append(best)
            apart = distances_m(job, np.array([each.junction for each in left]))[0]
            options[logger] = [each for each, gap in zip(left, apart) if gap >= _SAME_SPOT_M]
