"""A working point with other demands, roughness and link statuses: many cases at once."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...contract.errors import SolveError
from ..network.epanet import State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .elimination import TooMeshed
from .frozen import FrozenModel
from .newton import Newton
from .point import WorkingPoint

_CASES_AT_ONCE = 128
_ENTRIES_AT_ONCE = 4_000_000
_SPOT_CHECKS = 3
_SAME_PRESSURE_M = 0.002
_SAME_SHARE = 1e-3  # of the change: EPANET's closed links leak a little


class Solutions(NamedTuple):
    pressure_m: FloatArray  # [junction, case]
    flow_lps: FloatArray  # [link, case]
    usable: BoolArray  # [junction, case]
    solved: BoolArray  # [case]. If not, it has the point's own values, and no usable junction.


class _Cases(NamedTuple):
    extra_lps: FloatArray
    roughness: FloatArray | None
    toggled: BoolArray | None

    def of(self, cases: IndexArray) -> _Cases:
        roughness, toggled = (None if part is None else part[:, cases] for part in self[1:])
        return _Cases(self.extra_lps[:, cases], roughness, toggled)  # type: ignore[arg-type]


class Variants:
    """Newton's method solves what it can, if a few cases agree with EPANET. Can be pickled."""

    def __init__(self, network: Network, point: WorkingPoint) -> None:
        self._network, self._point, self._checked = network, point, False
        self._newton: Newton | None = None
        with FrozenModel(network) as model, suppress(TooMeshed):
            if not model.outflows.depend_on_pressure:
                newton = Newton(model, point)
                self._newton = newton if newton.predictable else None

    def solve(
        self,
        extra_lps: FloatArray | None = None,
        roughness: FloatArray | None = None,
        toggled: BoolArray | None = None,
    ) -> Solutions:
        """For [junction, case] further demands, and [link, case] multipliers on the roughness.

        A link that is `toggled` [link, case] is shut if it was open, and else fully opened.
        """
        point = self._point
        count = next(part.shape[1] for part in (extra_lps, roughness, toggled) if part is not None)
        if extra_lps is None:
            extra_lps = np.broadcast_to(0.0, (len(point.pressure_m), count))
        cases = _Cases(extra_lps, roughness, toggled)
        found = self._in_batches(cases)
        checks = np.flatnonzero(found.solved)[: 0 if self._checked else _SPOT_CHECKS]
        if len(checks):
            theirs = self._by_epanet(cases.of(checks))
            gaps = np.abs(theirs.pressure_m - found.pressure_m[:, checks])
            gaps -= _SAME_SHARE * np.abs(theirs.pressure_m - point.pressure_m[:, None])
            self._checked = True
            if (gaps[theirs.usable] > _SAME_PRESSURE_M).any():
                self._newton, found.solved[:] = None, False
        if len(left := np.flatnonzero(~found.solved)):
            for whole, part in zip(found, self._by_epanet(cases.of(left))):
                whole[..., left] = part
        return found

    def _unsolved(self, count: int) -> Solutions:
        point = self._point
        pressure, flow = (np.tile(v[:, None], count) for v in (point.pressure_m, point.flow_lps))
        return Solutions(pressure, flow, np.zeros(pressure.shape, bool), np.zeros(count, bool))

    def _in_batches(self, cases: _Cases) -> Solutions:
        size, count = cases.extra_lps.shape
        found, junctions = self._unsolved(count), np.arange(size)
        if not (newton := self._newton):
            return found
        room = _ENTRIES_AT_ONCE // newton.balances.elimination.entries_per_case
        at_once = max(min(room, _CASES_AT_ONCE), 8)
        for start in range(0, count, at_once):
            some = np.arange(start, min(start + at_once, count))
            extra, roughness, toggled = cases.of(some)
            laws = None if roughness is None else newton.laws.roughened(roughness)
            changes = newton.solve(junctions[:, None], extra, laws, toggled)
            found.pressure_m[:, some] += changes.head_m.T[newton.balances.head_row[junctions]]
            found.flow_lps[:, some] += changes.flow_lps.T
            found.solved[some] = changes.trusted
        found.usable[:] = ~self._point.cut_off[:, None] & (found.pressure_m >= 0)
        return found

    def _by_epanet(self, cases: _Cases) -> Solutions:
        """Each from cold, as a warm start could leave a pump or valve as the last one had it."""
        base, kind = self._point.conditions, self._network.link_kind
        found = self._unsolved(cases.extra_lps.shape[1])
        with FrozenModel(self._network) as model:
            for case, extra in enumerate(cases.extra_lps.T):
                conditions = replace(base, demand_lps=base.demand_lps + extra)
                if cases.toggled is not None:
                    links = cases.toggled[:, case]
                    if (kind[links] == LinkKind.CHECK_VALVE).any():
                        continue  # EPANET has no way to hold one
                    state = np.where(self._point.state > State.CLOSED, State.CLOSED, State.OPEN)
                    speed = np.where((kind == LinkKind.PUMP) & (state == State.OPEN), 1.0, 0.0)
                    conditions = replace(
                        conditions,
                        state=np.where(links, state, base.state),
                        setting=np.where(links, speed, base.setting),
                        held_shut=base.held_shut & ~links,
                    )
                factors = 1.0 if cases.roughness is None else cases.roughness[:, case]
                model.forget()
                with suppress(SolveError):
                    point = model.solve(conditions, self._point.roughness * factors)
                    found.pressure_m[:, case] = point.pressure_m
                    found.flow_lps[:, case] = point.flow_lps
                    found.usable[:, case], found.solved[case] = point.usable, True
        return found
