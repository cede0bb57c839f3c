"""The model's day: when it is quiet and when busy, and how much head is lost by then."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..jobs.job import Job
from ..network.document import time_option
from ..network.graph import distances_between
from ..network.model import LinkKind
from ..network.read import document_of
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..tables.moments import HOUR_S

_HOURS_OF_EACH = 4
_LOSS_EXPONENT = 1.85
_USUAL_NIGHT, _USUAL_PEAKS = (1, 2, 3, 4), (7, 8, 18, 19)


@dataclass(frozen=True, eq=False)
class Daily:
    """Hours count from the start of the simulation.

    A zone ends at pumps, regulating valves and shut links.
    """

    demand_lps: FloatArray  # [hour]
    quiet: BoolArray  # [hour]
    busy: BoolArray  # [hour]
    loss_m: FloatArray  # [hour, node] below the highest head of its zone
    cut_off: BoolArray  # [node] all day
    _night_losses: csr_array  # [node, node] in each link of a zone, in the quiet hours

    @property
    def night_share(self) -> float:
        """Head loss in the quiet hours, as a share of that in the busy ones."""
        night, peak = self.demand_lps[self.quiet].mean(), self.demand_lps[self.busy].mean()
        return float(night / peak) ** _LOSS_EXPONENT if peak > 0 else 1.0

    def night_loss_between(self, nodes: IndexArray) -> FloatArray:
        """[node, node] metres along the way that loses least. Infinite between zones."""
        return distances_between(self._night_losses, nodes)


def daily(job: Job) -> Daily:
    network, day = job.network, job.conditions(range(0, 24 * HOUR_S, HOUR_S))
    demand = np.array([each.total_demand_lps for each in day])
    rank = np.argsort(np.argsort(demand, kind="stable"))
    quiet, busy = rank < _HOURS_OF_EACH, rank >= 24 - _HOURS_OF_EACH
    if np.ptp(demand) <= 0.01 * demand.max():
        clock = (
            np.arange(24) + time_option(document_of(network), "START CLOCKTIME") // HOUR_S
        ) % 24
        quiet, busy = np.isin(clock, _USUAL_NIGHT), np.isin(clock, _USUAL_PEAKS)
    passive = (network.is_pipe | (network.link_kind >= LinkKind.TCV)) & ~network.starts_closed
    zone = network.parts(passive)
    ground = network.elevation_m[: network.junction_count]
    heads = np.array(
        [np.append(each.simulated_pressure_m + ground, each.source_head_m) for each in day]
    )
    top = np.full((zone.max() + 1, 24), np.nan)
    np.fmax.at(top, zone, heads.T)
    loss, ends = (
        np.nan_to_num(top[zone].T - heads),
        np.unique(np.sort(network.link_nodes[passive]), axis=0),
    )
    drops = np.abs(loss[quiet][:, ends[:, 0]] - loss[quiet][:, ends[:, 1]]).mean(axis=0) + 1e-9
    upper = csr_array((drops, tuple(ends.T.astype(np.int32))), shape=(len(zone), len(zone)))
    return Daily(demand, quiet, busy, loss, np.isnan(heads).sum(axis=0) == 24, upper + upper.T)
