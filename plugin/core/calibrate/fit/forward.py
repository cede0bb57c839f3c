"""What the sensors would read under each load, for any unknowns; and the derivatives of that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...hydraulics.conditions import Conditions
from ...hydraulics.friction import minor_resistance
from ...hydraulics.frozen import GOOD_FOR_CHOOSING, FrozenModel
from ...hydraulics.headloss import head_loss_of
from ...hydraulics.point import WorkingPoint
from ...network import epanet
from ...network.model import LinkKind, Network
from ...parameters.departures import Sensitivity, departed
from ...support.arrays import FloatArray, IndexArray
from .loads import Loads
from .space import MOST_DEFECTS, Defect, Space, State, Values, with_losses

LEAST_DEMAND_SHARE = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    unknowns: FloatArray
    defects: tuple[Defect, ...]
    network: Network  # with the throttles' minor losses
    points: list[WorkingPoint]
    readings: FloatArray  # [sensor, load], with the offsets


@dataclass(frozen=True, eq=False, repr=False)
class Slopes:
    """Of the readings, by [sensor, load, ...]."""

    steady: FloatArray  # by unknown
    passing: FloatArray  # by departure of a node
    by_loss: FloatArray  # by a metre of head loss in each link, or a L/s through a closed one
    by_transfer: FloatArray  # by a L/s more through each of the links that switch
    lost_m: FloatArray  # [logger, load]


class Forward:
    """Raises SolveError for unknowns with which a load does not converge."""

    def __init__(self, model: FrozenModel, space: Space, loads: Loads) -> None:
        self._model, self.space, self.loads = model, space, loads
        self.network = network = model.network
        self._minor_loss = network.minor_loss
        states = np.array([each.state for each in loads.conditions])
        stopped = states == epanet.State.CLOSED
        self.switching: IndexArray = np.flatnonzero(stopped.any(axis=0) & ~stopped.all(axis=0))
        self.closed: IndexArray = np.flatnonzero(stopped.all(axis=0))
        # Neither a measured draw nor an inflow is a customer's demand.
        customers = ~np.isin(np.arange(network.junction_count), loads.drawn)
        customers &= network.base_demand_lps > 0
        self.demands_lps = [each.demand_lps * customers for each in loads.conditions]
        self.customers = customers

    def trial(
        self, unknowns: FloatArray, defects: Sequence[Defect] = (), some: IndexArray | None = None
    ) -> Trial:
        """Under all the loads, or `some` of them."""
        values, model, loads = self.space.values(unknowns), self._model, self.loads
        found = with_losses(defects, values)
        network = self._throttled(found)
        roughness = self.space.scale.roughness(values.departures[: len(network.link_ids)])
        points, slots = [], loads.slots
        for load in range(len(slots)) if some is None else some:
            conditions, slot = loads.conditions[load], slots[load]
            model.accuracy = GOOD_FOR_CHOOSING
            points.append(model.solve(self._changed(conditions, slot, values, found), roughness))
        heads = np.array([point.head_m[loads.junctions] for point in points]) + values.offsets_m
        flows = np.array([point.flow_lps[loads.links] for point in points])
        return Trial(unknowns, tuple(defects), network, points, np.hstack([heads, flows]).T)

    def sensitivity(self, trial: Trial, load: int) -> Sensitivity:
        head_loss_of(trial.network, self._model.project)
        point, scale = trial.points[load], self.space.scale
        return Sensitivity(trial.network, point, scale, self.demands_lps[load])

    def slopes(self, trial: Trial) -> Slopes:
        space, loads, network = self.space, self.loads, self.network
        links, loggers = len(network.link_ids), len(loads.junctions)
        parts = []
        # A L/s through a link that is shut is taken from its start, and given to its end.
        bridged = np.append(self.switching, self.closed)
        transfers = network.incidence[bridged].T
        metered = np.append(np.full(loggers, -1), loads.links)[:, None] == bridged
        for load, slot in enumerate(loads.slots):
            sensitivity = self.sensitivity(trial, load)
            rows, by_demand, by_loss = sensitivity.rows_and_causes(loads.junctions, loads.links)
            daily = np.zeros((len(rows), *space.shape))
            for zone in np.flatnonzero(space.metered):
                members = links + np.flatnonzero(space.unknowns.demand_group == zone)
                daily[:, zone, slot] = rows[:, members].sum(axis=1)
            throttles = np.zeros((len(rows), MOST_DEFECTS))
            for at, (link, loss_m) in enumerate(self.throttle_losses(trial, load)):
                throttles[:, at] = by_loss[:, link] * loss_m
                rows[:, link] *= network.is_pipe[link]
            offsets = np.eye(len(rows), loggers)
            by_value = np.hstack([rows, offsets, daily.reshape(len(rows), -1), throttles])
            moved, opened = np.hsplit(by_demand @ transfers + metered, [len(self.switching)])
            lost = np.abs(by_loss[:loggers] @ sensitivity.drops_m)
            by_loss[:, self.closed] += opened * (trial.points[load].flow_lps[self.closed] == 0)
            parts.append((by_value @ space.matrix, rows[:, links:], by_loss, moved, lost))
        return Slopes(*(np.stack(part, axis=1) for part in zip(*parts)))

    def throttle_losses(self, trial: Trial, load: int) -> list[tuple[int, float]]:
        """Each defect's link, and the head that its throttle costs."""
        flow, losses = trial.points[load].flow_lps, []
        for link, _, loss in with_losses(trial.defects, self.space.values(trial.unknowns)):
            resistance = minor_resistance(np.array(loss), self.network.diameter_m[link])
            losses.append((link, float(resistance * flow[link] * abs(flow[link]))))
        return losses

    def _throttled(self, defects: list[Defect]) -> Network:
        """A valve that follows its setting takes the loss there, and ignores this one."""
        minor_loss, project = self.network.minor_loss.copy(), self._model.project
        for link, _, loss in defects:
            minor_loss[link] += loss
        changed = np.flatnonzero(minor_loss != self._minor_loss)
        project.set_link_values(epanet.Link.MINOR_LOSS, changed, minor_loss[changed])
        self._minor_loss = minor_loss
        if np.array_equal(minor_loss, self.network.minor_loss):
            return self.network
        return replace(self.network, minor_loss=minor_loss)

    def _changed(
        self, conditions: Conditions, slot: int, values: Values, defects: list[Defect]
    ) -> Conditions:
        network, departures = self.network, values.departures.copy()
        links = len(network.link_ids)
        shares = departures[links : links + network.junction_count]
        shares += values.daily[self.space.unknowns.demand_group, slot]
        shares[:] = np.maximum(shares, LEAST_DEMAND_SHARE - 1) * self.customers
        departures[[each.link for each in defects]] = 0  # of valves: roughness is not set here
        found = departed(network, conditions, departures)
        state, setting, held_shut = found.state.copy(), found.setting, found.held_shut.copy()
        for link, defect, loss in defects:
            if defect is State.THROTTLED:
                setting[link] += (
                    loss * (network.link_kind[link] == LinkKind.TCV) * (setting[link] > 0)
                )
            else:
                state[link] = epanet.State.CLOSED if defect is State.SHUT else epanet.State.OPEN
                setting[link], held_shut[link] = 0.0, False
        return replace(found, state=state, held_shut=held_shut)
