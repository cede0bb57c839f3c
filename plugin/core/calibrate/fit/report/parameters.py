"""Each parameter before and after, in the user's terms, with its 90% interval."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from ....network.model import LinkKind, NodeKind
from ....parameters.departures import holds_a_head
from ....support.arrays import FloatArray, IndexArray
from ..calibration import Calibration, Fitted
from ..error_bars import NINETY, Posterior, Spread
from ..patching import valve_settings
from ..space import State


@dataclass(frozen=True)
class Parameter:
    """Metres and L/s. A roughness is in the model's units, and a multiplier starts at 1."""

    kind: str
    id: str
    before: float
    after: float
    low: float
    high: float
    informed: bool
    quantity: str = ""
    members: tuple[str, ...] = ()  # of a group; else it is its own


class Parameters:
    def __init__(self, work: Calibration, fitted: Fitted, posterior: Posterior) -> None:
        self._work, self._changes, self._posterior = work, fitted.changes, posterior
        self._network, self._space, self._fitted = work.network, work.space, fitted
        spread = posterior.spread(work.space.matrix)
        self._before, self._after = map(work.space.split, spread)
        self._informed = work.space.split(spread.informed)
        self._reach = NINETY * self._after.departures
        ids, own = work.network.link_ids, work.network.roughness
        self.roughness = np.array([self._changes.roughness.get(*pair) for pair in zip(ids, own)])
        self.resistance = work.space.scale.change(self.roughness)  # [link] the change of its log

    def pipes(self) -> list[Parameter]:
        network, scale, reach = self._network, self._space.scale, self._reach[: len(self.roughness)]
        ends = np.sort(
            [scale.roughness(self.resistance + side * reach) for side in (-1, 1)], axis=0
        )
        values = np.column_stack([network.roughness, self.roughness, *ends]).tolist()
        return [
            _of("roughness", network.link_ids[pipe], values[pipe], self._is_informed(pipe))
            for pipe in np.flatnonzero(network.is_pipe).tolist()
        ]

    def groups(self, names: list[str]) -> Iterator[Parameter]:
        """Each group's mean, by length."""
        network, scale, group = self._network, self._space.scale, self._space.unknowns.pipe_group
        for number, name in enumerate(names):
            pipes = np.flatnonzero(group == number)
            weights = network.length_m[pipes] / network.length_m[pipes].sum()
            spread = self._of_sum(pipes, weights)
            reach = NINETY * float(spread.after[0])
            low, high = sorted(
                float(scale.roughness(self.resistance + side * reach)[pipes] @ weights)
                for side in (-1, 1)
            )
            before, after = (float(x[pipes] @ weights) for x in (network.roughness, self.roughness))
            members = tuple(network.link_ids[pipe] for pipe in pipes)
            informed = bool(spread.informed[0])
            yield Parameter("roughness", name, before, after, low, high, informed, "", members)

    def devices(self) -> Iterator[Parameter]:
        """Throttle valves are many, and are listed only if they change."""
        network, changes = self._network, self._changes
        settings, holding = valve_settings(self._work.document), holds_a_head(network)
        for link in np.flatnonzero(
            ~network.is_pipe & (self._before.departures[: len(holding)] > 0)
        ).tolist():
            name, kind = network.link_ids[link], LinkKind(network.link_kind[link])
            change, quantity = changes.devices.get(name, 0.0), ""
            if kind == LinkKind.PUMP:
                yield self._one("speed", name, link, change, np.exp)
            elif name in settings and (change or kind != LinkKind.TCV):
                quantity = "pressure" if holding[link] else "flow" * (kind == LinkKind.FCV)
                start = settings[name] * network.units.size(quantity)
                value = _added_to(start) if holding[link] else _times(start)
                yield self._one("setting", name, link, change, value, quantity)
            elif change:  # a valve that only its controls set
                value = _added_to(0.0) if holding[link] else np.exp
                yield self._one(
                    "controls", name, link, change, value, "pressure" * bool(holding[link])
                )

    def reservoirs(self) -> Iterator[Parameter]:
        network = self._network
        for node in np.flatnonzero(network.node_kind == NodeKind.RESERVOIR).tolist():
            name, row = network.node_ids[node], len(network.link_ids) + node
            rise = self._changes.rises_m.get(name, 0.0)
            if rise or self._before.departures[row]:
                yield self._one("head", name, row, rise, _added_to(0.0), "length")

    def demands(self, names: list[str]) -> Iterator[Parameter]:
        """The day's mean multiplier, of each zone that a meter sees."""
        space, network = self._space, self._network
        rows = space.split(np.arange(space.matrix.shape[0]))
        for zone in np.flatnonzero(space.metered):
            members = np.flatnonzero(
                (space.unknowns.demand_group == zone) & self._work.forward.customers
            )
            if len(members):
                weights = network.base_demand_lps[members] / network.base_demand_lps[members].sum()
                spread = self._of_sum(
                    np.append(len(network.link_ids) + members, rows.daily[zone]),
                    np.append(weights, np.full(space.shape[1], 1 / space.shape[1])),
                )
                mean, reach = float(np.mean(self._changes.demands[zone])), NINETY * spread.after[0]
                yield Parameter(
                    *("demand", names[zone], 1.0, mean, max(mean - reach, 0.0), mean + reach),
                    *(bool(spread.informed[0]), "", tuple(network.names(members))),
                )

    def throttles(self) -> Iterator[Parameter]:
        network, settings = self._network, valve_settings(self._work.document)
        for at, (link, state, _) in enumerate(self._posterior.trial.defects):
            if state is State.THROTTLED:
                name, reach = network.link_ids[link], NINETY * self._after.throttles[at]
                own = settings.get(name, float(network.minor_loss[link]))
                values = own + self._changes.losses[name] * np.exp([0, -reach, reach])
                yield _of("loss", name, [own, *values.tolist()], True)

    def offsets(self, found_m: dict[str, float]) -> Iterator[Parameter]:
        sites = {each.sensor.name: each.sensor.site for each in self._work.campaign.records}
        # How large offsets are is itself estimated from these few loggers, hence Student's t.
        ninety = float(stdtrit(max(len(self._fitted.offsets_m), 3), 0.95))
        for at, name in enumerate(self._fitted.offsets_m):
            offset, reach = found_m[name], ninety * float(self._after.offsets_m[at])
            yield Parameter(
                *("offset", name, 0.0, offset, offset - reach, offset + reach),
                *(bool(self._informed.offsets_m[at]), "pressure", (sites[name],)),
            )

    def _one(
        self,
        kind: str,
        name: str,
        row: int,
        change: float,
        value: Callable[[FloatArray], FloatArray],
        quantity: str = "",
    ) -> Parameter:
        reach = self._reach[row]
        values = value(np.array([0, change, change - reach, change + reach])).tolist()
        return _of(kind, name, values, self._is_informed(row) or not reach, quantity)

    def _is_informed(self, row: int) -> bool:
        return bool(self._informed.departures[row])

    def _of_sum(self, rows: IndexArray, weights: FloatArray) -> Spread:
        return self._posterior.spread(csr_array((weights @ self._space.matrix[rows])[None]))


def _of(kind: str, name: str, values: list[float], informed: bool, quantity: str = "") -> Parameter:
    before, after, low, high = values
    return Parameter(kind, name, before, after, low, high, informed, quantity)


def _added_to(start: float) -> Callable[[FloatArray], FloatArray]:
    return lambda change: start + change


def _times(start: float) -> Callable[[FloatArray], FloatArray]:
    return lambda change: start * np.exp(change)
