"""Sites near each logger that would do nearly as well."""

from __future__ import annotations

import numpy as np

from ...contract.errors import some_of
from ..jobs.job import Job
from ..network.graph import distances_from, pipe_graph
from ..purposes.measure import Measure
from ..support.arrays import FloatArray, IndexArray
from .plan import Backup

_NEAR_M = 300.0
_SAME_SPOT_M = 10.0  # whatever blocks a site blocks one this close too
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
        job.monitor.progress(0.4 + 0.1 * slot / len(loggers), "Trying backup sites")
        near = _near(job, logger, free, distances[slot], np.delete(distances, slot, axis=0))
        near = near[: max(measure.trials, 2 * wanted)]
        scores = measure.score([np.where(loggers == logger, site, loggers) for site in free[near]])
        losses = measure.losses(scores, score)
        steps = np.ceil(np.maximum(losses, 0) / (_NEGLIGIBLE * abs(score) or 1) - 0.5)
        options[logger] = [
            Backup(int(free[near[k]]), float(distances[slot, near[k]]), scores[k], float(losses[k]))
            for k in np.argsort(steps, kind="stable")
        ]
    _deal(options, found, wanted)
    if short := network.names(logger for logger in found if len(found[logger]) < wanted):
        job.warn(
            f"There are too few free candidates near {some_of(short)} for {wanted} backups each."
        )
    return found


def _near(
    job: Job, logger: int, free: IndexArray, distance_m: FloatArray, to_others_m: FloatArray
) -> IndexArray:
    """Positions in `free`, the nearest first, of the sites that keep the layout's constraints."""
    study, dma = job.study, job.setup.dma
    allowed = np.isfinite(distance_m) & (distance_m >= _SAME_SPOT_M)
    if dma is not None:
        allowed &= dma[free] == dma[logger]
    if study.leaks.min_spacing:
        allowed &= (to_others_m >= study.leaks.min_spacing).all(axis=0)
    order = np.flatnonzero(allowed)[np.argsort(distance_m[allowed], kind="stable")]
    within = int((distance_m[order] <= (study.pack.backup_distance or _NEAR_M)).sum())
    return order[: within if study.pack.backup_distance else max(within, 2 * study.pack.backups)]


def _deal(options: dict[int, list[Backup]], found: dict[int, list[Backup]], rounds: int) -> None:
    """Every logger gets a first backup before any gets a second."""
    taken = set()
    for _ in range(rounds):
        for logger in sorted(options, key=lambda logger: len(options[logger])):
            if best := next((b for b in options[logger] if b.junction not in taken), None):
                taken.add(best.junction)
                found[logger].append(best)
