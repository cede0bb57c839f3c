"""A pipe's roughness as the logarithm of its resistance, which means the same in every formula."""

from __future__ import annotations

import numpy as np

from ..network.model import Network
from ..support.arrays import FloatArray

_EXPONENTS = {"H-W": -1.852, "C-M": 2.0}
_POSSIBLE = {"H-W": (30.0, 160.0), "C-M": (0.008, 0.04)}
_SMOOTHEST_M = 1.5e-6  # drawn plastic
_ROUGHEST_SHARE = 0.2  # of the diameter: a badly tuberculated main
# Darcy-Weisbach's resistance depends on the flow, so it is taken at 0.5 m/s.
_REYNOLDS_PER_M = 0.5 / 1e-6


class RoughnessScale:
    """Converts [link] changes of log resistance from the model's own. Only pipes count."""

    def __init__(self, network: Network) -> None:
        self._is_pipe, self._model = network.is_pipe, network.roughness
        self._exponent = _EXPONENTS.get(network.headloss)
        diameter = np.where(self._is_pipe, network.diameter_m, 1.0)
        unit_m = network.units.size("length") / 1000
        self._relative = unit_m / (3.7 * diameter)
        self._viscous = 5.74 * np.maximum(_REYNOLDS_PER_M * diameter, 4000) ** -0.9
        low, high = _POSSIBLE.get(network.headloss) or (
            _SMOOTHEST_M / unit_m,
            _ROUGHEST_SHARE * diameter / unit_m,
        )
        self._own = np.where(self._is_pipe, network.roughness, low)
        # A value that the user's model already has is never out of bounds.
        self._possible = np.minimum(low, self._own), np.maximum(high, self._own)
        self._start = self._log_resistance(self._own)
        self.lowest, self.highest = np.sort([self.change(end) for end in self._possible], axis=0)

    def change(self, roughness: FloatArray) -> FloatArray:
        return self._log_resistance(np.where(self._is_pipe, roughness, self._own)) - self._start

    def roughness(self, change: FloatArray) -> FloatArray:
        """In the model's units, and physically possible."""
        change = np.clip(change, self.lowest, self.highest)
        if self._exponent:
            found = self._own * np.exp(change / self._exponent)
        else:
            inner = np.exp(-np.exp(-(self._start + change) / 2))
            found = (inner - self._viscous) / self._relative
        return np.where(self._is_pipe & (change != 0), self.possible(found), self._model)

    def possible(self, roughness: FloatArray) -> FloatArray:
        return np.clip(roughness, *self._possible)

    def slope(self, roughness: FloatArray) -> FloatArray:
        """∂(log roughness)/∂(log resistance)."""
        if self._exponent:
            return np.full(len(roughness), 1 / self._exponent)
        rough = np.where(self._is_pipe, roughness, self._own) * self._relative
        inner = rough + self._viscous
        return -inner * np.log(inner) / (2 * np.maximum(rough, 1e-300))

    def _log_resistance(self, roughness: FloatArray) -> FloatArray:
        """Less a constant. For Darcy-Weisbach, by Swamee and Jain."""
        if self._exponent:
            return self._exponent * np.log(roughness)
        inner = np.minimum(roughness * self._relative + self._viscous, 0.9)
        return -2 * np.log(-np.log(inner))
