"""The units that people see. Code and JSON stay in metres and L/s."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import floor, isfinite, log10

# Each unit's size in metres of water, L/s or metres. The factors are EPANET's own, so that a
# figure shown here equals the one shown there.
_LPS_PER_CFS = 28.317
_METRES_PER_PSI = 0.3048 / 0.4333
PRESSURE_UNITS = {
    "m": 1.0,
    "ft": 0.3048,
    "psi": _METRES_PER_PSI,
    "kPa": _METRES_PER_PSI / 6.895,
    "bar": _METRES_PER_PSI / 0.068948,
}
FLOW_UNITS = {
    "cfs": _LPS_PER_CFS,
    "gpm": _LPS_PER_CFS / 448.831,
    "mgd": _LPS_PER_CFS / 0.64632,
    "Imgd": _LPS_PER_CFS / 0.5382,
    "afd": _LPS_PER_CFS / 1.9837,
    "L/s": 1.0,
    "L/min": _LPS_PER_CFS / 1699.0,
    "ML/d": _LPS_PER_CFS / 2.4466,
    "m³/h": _LPS_PER_CFS / 101.94,
    "m³/d": _LPS_PER_CFS / 2446.6,
    "m³/s": 1000.0,
}
LENGTH_UNITS = {"m": 1.0, "ft": 0.3048}


@dataclass(frozen=True)
class Units:
    """Converts a *quantity*: pressure, flow, length, diameter, velocity, share, or '' for none."""

    pressure: str = "m"
    flow: str = "L/s"
    length: str = "m"
    gravity: float = 1.0  # specific gravity: a metre of heavier water is more psi, kPa or bar

    def _unit(self, quantity: str) -> tuple[str, float]:
        weight = 1.0 if self.pressure in LENGTH_UNITS else self.gravity
        return {
            "pressure": (self.pressure, PRESSURE_UNITS[self.pressure] / weight),
            "flow": (self.flow, FLOW_UNITS[self.flow]),
            "length": (self.length, LENGTH_UNITS[self.length]),
            "diameter": ("in", 0.0254) if self.length == "ft" else ("mm", 0.001),
            "velocity": (f"{self.length}/s", LENGTH_UNITS[self.length]),
            "share": ("%", 0.01),
            "": ("", 1.0),
        }[quantity]

    def symbol(self, quantity: str) -> str:
        return self._unit(quantity)[0]

    def size(self, quantity: str) -> float:
        """One shown unit in metric: divide by it to show, multiply to store."""
        return self._unit(quantity)[1]

    def metres_per(self, pressure_unit: str) -> float:
        """Of this model's water."""
        return replace(self, pressure=pressure_unit).size("pressure")

    def label(self, text: str, quantity: str) -> str:
        """'Mean Δp (psi)'."""
        return f"{text} ({self.symbol(quantity)})" if quantity else text

    def number(self, value: float, quantity: str) -> str:
        """A metric value in the shown unit, to three figures or the nearest whole number."""
        shown = value / self.size(quantity) or 0.0  # never -0
        if shown == 0 or not isfinite(shown):
            return f"{shown:g}"
        digits = 2 - floor(log10(abs(float(f"{shown:.3g}"))))
        return f"{shown:,.{min(6, max(0, digits))}f}"

    def show(self, value: float, quantity: str) -> str:
        """'7.93 gpm'."""
        gap = "" if quantity in ("share", "") else " "
        return f"{self.number(value, quantity)}{gap}{self.symbol(quantity)}"
