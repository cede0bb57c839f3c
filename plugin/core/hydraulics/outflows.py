"""Outflows that depend on pressure: emitters, pipe leakage and pressure-driven demand."""

from __future__ import annotations

import ctypes

import numpy as np

from ..network.epanet import Link, Node, Option, Project
from ..network.model import Network
from ..support.arrays import FloatArray

_LEAST_PRESSURE_M = 1e-6
_WHOLE = 1 - 1e-6


class Outflows:
    def __init__(self, project: Project, network: Network) -> None:
        self._project, self._count, self._units = project, network.junction_count, network.units
        self._flow_size = project.units.size("flow")
        self.emitters = project.node_values(Node.EMITTER)[: self._count]
        self.emitter_exponent = project.number("getoption", Option.EMITTER_EXPONENT)
        self._leak_area, self._leak_growth = (
            network.shared_by_ends(project.link_values(what) * network.length_m)
            for what in (Link.LEAK_AREA, Link.LEAK_EXPANSION)
        )
        model, numbers = ctypes.c_int(), [ctypes.c_double() for _ in range(3)]
        project.call("getdemandmodel", ctypes.byref(model), *map(ctypes.byref, numbers))
        self._pressure_driven = bool(model.value)
        self._no_demand_m = self.head_of(numbers[0].value)
        self._demand_exponent = numbers[2].value
        self._steady = np.zeros(self._count), np.ones(self._count)

    @property
    def depend_on_pressure(self) -> bool:
        leaking = (self._leak_area + self._leak_growth).any()
        return bool(self._pressure_driven or leaking or self.emitters.any())

    def head_of(self, pressure: float) -> float:
        """Metres, from the model's pressure unit."""
        return pressure * self._units.size("pressure")

    def emitter_setting(self, coefficient: float) -> float:
        """An emitter's L/s at 1 m of pressure, in the model's units."""
        unit = "m" if self._units.length == "m" else "psi"
        return coefficient / self._flow_size * self._units.metres_per(unit) ** self.emitter_exponent

    def read(self, pressure_m: FloatArray, demand_lps: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of the last solve: ∂outflow/∂pressure, and the share of each demand delivered."""
        if not self.depend_on_pressure:
            return self._steady
        slope, share = (values.copy() for values in self._steady)
        pressure = np.maximum(np.abs(pressure_m), _LEAST_PRESSURE_M)
        if self.emitters.any():
            slope += self.emitter_exponent * np.abs(self._flows(Node.EMITTER_FLOW)) / pressure
        if (self._leak_area + self._leak_growth).any():
            growth = self._leak_growth * pressure
            exponent = 0.5 + growth / np.maximum(self._leak_area + growth, 1e-30)
            slope += exponent * np.maximum(self._flows(Node.LEAKAGE_FLOW), 0) / pressure
        if self._pressure_driven:
            delivered, wanted = self._flows(Node.DELIVERED_DEMAND), demand_lps > 0
            share[wanted] = np.clip(delivered[wanted] / demand_lps[wanted], 0, 1)
            spare = pressure_m - self._no_demand_m
            short = (share < _WHOLE) & (spare > _LEAST_PRESSURE_M)
            slope[short] += self._demand_exponent * delivered[short] / spare[short]
        return slope, share

    def _flows(self, what: Node) -> FloatArray:
        return self._project.node_values(what)[: self._count] * self._flow_size
