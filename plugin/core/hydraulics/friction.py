"""The head that pipes lose, by EPANET's three formulas.

The constants are EPANET's own, in feet and cfs, so that the laws are those of its solutions.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...contract.units import FLOW_UNITS
from ..support.arrays import FloatArray

FOOT_M = 0.3048
CFS_LPS = FLOW_UNITS["cfs"]
ROUGHNESS_POWER = {"H-W": -1.852, "C-M": 2.0}  # in the resistance of `power_law`
_GRAVITY = 32.2
_WATER_VISCOSITY = 1.1e-5
_LAMINAR_UP_TO = 2000.0
_TURBULENT_FROM = 4000.0


def minor_resistance(coefficient: FloatArray, diameter_m: FloatArray) -> FloatArray:
    """r of loss = r flow², in metres and L/s."""
    return 0.02517 * coefficient / (diameter_m / FOOT_M) ** 4 * FOOT_M / CFS_LPS**2


def power_law(
    formula: str, length_m: FloatArray, diameter_m: FloatArray, roughness: FloatArray
) -> tuple[FloatArray, float]:
    """r and n of loss = r flow^n, in metres and L/s, by Hazen-Williams or Chezy-Manning."""
    diameter = diameter_m / FOOT_M
    if formula == "H-W":
        return 4.727 * length_m / (roughness * CFS_LPS) ** 1.852 / diameter**4.871, 1.852
    area = np.pi * diameter**2 / 4
    return length_m * (roughness / (1.49 * area * CFS_LPS)) ** 2 * (diameter / 4) ** -1.333, 2.0


@dataclass(frozen=True)
class DarcyWeisbach:
    """A column per pipe of what its loss depends on."""

    reynolds_per_lps: FloatArray
    relative_roughness: Any  # complex, for a derivative
    loss_per_factor: FloatArray  # loss in metres = this × friction factor × Re²

    @classmethod
    def of(
        cls, length_m: FloatArray, diameter_m: FloatArray, roughness_m: Any, viscosity: float
    ) -> DarcyWeisbach:
        """`viscosity` is relative to water's."""
        diameter, viscosity = diameter_m[:, None] / FOOT_M, viscosity * _WATER_VISCOSITY
        return cls(
            4 / (np.pi * diameter * viscosity * CFS_LPS),
            (roughness_m / diameter_m)[:, None],
            length_m[:, None] / (2 * _GRAVITY * diameter) * (viscosity / diameter) ** 2,
        )

    def loss_and_slope(self, flow_lps: FloatArray) -> tuple[Any, Any]:
        """At [pipe, case] flows of at least 0."""
        reynolds = flow_lps * self.reynolds_per_lps
        factor, by_log = _friction_factor(
            np.maximum(reynolds, _LAMINAR_UP_TO), self.relative_roughness
        )
        laminar = reynolds <= _LAMINAR_UP_TO
        per_flow = self.loss_per_factor * self.reynolds_per_lps
        return (
            per_flow * flow_lps * np.where(laminar, 64, factor * reynolds),
            per_flow * np.where(laminar, 64, (2 * factor + by_log) * reynolds),
        )


def _swamee_jain(reynolds: Any, relative_roughness: Any) -> tuple[Any, Any]:
    viscous = 5.74 * reynolds**-0.9
    inner = relative_roughness / 3.7 + viscous
    logarithm = np.log(inner)
    factor = 1.3254745276195996 / logarithm**2  # (ln 10)² / 4
    return factor, 1.8 * factor * viscous / (inner * logarithm)


def _friction_factor(reynolds: FloatArray, relative_roughness: Any) -> tuple[Any, Any]:
    """The factor, and its derivative by ln Re.

    Swamee and Jain's where turbulent. Below, Dunlop's cubic, which meets the laminar law.
    """
    factor, by_log = _swamee_jain(np.maximum(reynolds, _TURBULENT_FROM), relative_roughness)
    between = np.nonzero(reynolds < _TURBULENT_FROM)
    start, end, end_slope = 64 / _LAMINAR_UP_TO, factor[between], by_log[between] / 2
    t = reynolds[between] / _LAMINAR_UP_TO - 1
    square, cube = 3 * end - start - end_slope, start - 2 * end + end_slope
    factor[between] = start + t * (-start + t * (square + t * cube))
    by_log[between] = (t + 1) * (-start + t * (2 * square + 3 * t * cube))
    return factor, by_log
