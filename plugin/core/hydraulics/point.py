"""A working point: the network solved under one set of conditions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import BoolArray, FloatArray, IndexArray
from .conditions import Conditions


@dataclass(frozen=True, eq=False, repr=False)
class WorkingPoint:
    conditions: Conditions
    head_m: FloatArray  # [node]
    pressure_m: FloatArray  # [junction]
    flow_lps: FloatArray  # [link]
    state: IndexArray  # [link], epanet.State
    roughness: FloatArray  # [link]
    outflow_slope: FloatArray  # [junction] ∂outflow/∂pressure, of emitters, leaks and PDA
    delivered_share: FloatArray  # [junction] of a demand; below 1 only when pressure-driven
    supplied: BoolArray  # [junction]: its head is set by a source

    @property
    def time_s(self) -> int:
        return self.conditions.time_s

    @property
    def demand_lps(self) -> FloatArray:
        return self.conditions.demand_lps

    @property
    def cut_off(self) -> BoolArray:
        """[junction]: here, or in the simulation. See Supply.drawable."""
        return ~self.supplied | np.isnan(self.conditions.simulated_pressure_m)

    @property
    def usable(self) -> BoolArray:
        """[junction]: its pressure means something."""
        return ~self.cut_off & (self.pressure_m >= 0)
