"""The maps of Δp, which every method of `place` shows."""

from __future__ import annotations

import numpy as np

from ...contract.display import MapView
from ...contract.language import tr
from ..jobs.job import Job
from ..support.arrays import FloatArray, IndexArray


def change_maps(
    job: Job, sources: IndexArray, seen_m: FloatArray, best_m: FloatArray, accuracy_m: float | None
) -> list[MapView]:
    """What a layout sees of a flow at each of `sources`, and what loggers everywhere see more."""
    seen = _map(job, "dp", tr("Pressure change seen (Δp_meas)"), sources, seen_m, accuracy_m)
    seen.about = tr("The largest change at any logger when more water is drawn here.")
    room = _map(job, "gap", tr("Room to improve (Δp_meas* − Δp_meas)"), sources, best_m - seen_m)
    room.good, room.about = "low", tr("How much more a logger at the best site would see.")
    return [seen, room]


def best_map(
    job: Job, sources: IndexArray, best_m: FloatArray, accuracy_m: float | None
) -> MapView:
    title = tr("Seen by loggers everywhere (Δp_meas*)")
    return _map(job, "dp_star", title, sources, best_m, accuracy_m)


def short(values: FloatArray) -> FloatArray:
    """With few digits, as a result stores a map for every count."""
    return values.astype(float).round(6)


def _map(
    job: Job,
    key: str,
    title: str,
    sources: IndexArray,
    values: FloatArray,
    threshold: float | None = None,
) -> MapView:
    how = {"quantity": "pressure", "threshold": threshold, "good": "high"}
    return job.node_map(key, title, sources, short(np.maximum(values, 0)), **how)
