"""The model's coordinates as metres on the ground, whatever their unit."""

from __future__ import annotations

import numpy as np

from ..jobs.job import Job
from ..support.arrays import FloatArray, IndexArray

_METRES_PER_DEGREE = 111_195.0


def crs_of(job: Job) -> str | None:
    return None if job.network.schematic else job.study.output.crs


def metres_per_unit(job: Job) -> FloatArray:
    """Of x and of y. Without a CRS, the pipes' lengths give the scale."""
    network = job.network
    if name := crs_of(job):
        from ..export.coordinates import crs_named

        crs = crs_named(name)
        if crs.is_geographic:
            latitude = np.radians(np.clip(network.xy[:, 1].mean(), -85, 85))
            return _METRES_PER_DEGREE * np.array([np.cos(latitude), 1.0])
        return np.full(2, crs.axis_info[0].unit_conversion_factor)
    drawn = np.hypot(*np.diff(network.xy[network.link_nodes], axis=1)[:, 0].T)
    pipes = network.is_pipe & (drawn > 0)
    return np.full(2, np.median(network.length_m[pipes] / drawn[pipes]) if pipes.any() else 1.0)


def ground_xy(job: Job, nodes: IndexArray) -> FloatArray:
    """[node, 2] metres from some origin."""
    return job.network.xy[nodes] * metres_per_unit(job)
