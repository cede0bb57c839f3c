"""The model's coordinates as metres on the ground, whatever their unit."""

from __future__ import annotations

import numpy as np

from ..jobs.job import Job
from ..network.graph import distances_between, pipe_graph
from ..setup.frame import Frame
from ..support.arrays import FloatArray, IndexArray


def crs_of(job: Job) -> str | None:
    return None if job.network.schematic else job.study.output.crs


def metres_per_unit(job: Job) -> FloatArray:
    """Of x and of y."""
    crs = crs_of(job)
    return job.remember(("metres", crs), lambda: Frame(job.network, crs, []).metres)


def ground_xy(job: Job, nodes: IndexArray) -> FloatArray:
    """[node, 2] metres from some origin, of its hydrant where it has one."""
    xy = job.network.xy[nodes]
    for row, node in enumerate(nodes.tolist()):
        if hydrant := job.setup.hydrants.get(node):
            xy[row] = hydrant.x, hydrant.y
    return xy * metres_per_unit(job)


def distances_m(job: Job, nodes: IndexArray) -> FloatArray:
    """[node, node] in a straight line; along the pipes in a schematic, whose places mean little."""
    xy = ground_xy(job, nodes)
    straight = np.hypot(*(xy[:, None] - xy).T)
    if not job.network.schematic:
        return straight
    along = distances_between(pipe_graph(job.network), nodes)
    return np.where(np.isfinite(along), along, straight)
