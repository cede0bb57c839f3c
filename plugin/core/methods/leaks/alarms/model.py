"""An alarm against the model's own pressures.

Head loss may be several times the model's, but never below none. So the part of the error that
comes of roughness is log-normal, with a long tail of low pressures.
"""

from __future__ import annotations

from functools import cache, cached_property
from math import hypot

import numpy as np
from scipy.special import ndtr

from .....contract.language import translatable
from ....support.arrays import FloatArray
from .field import SHARES, FieldAlarm

_ROUGHNESS = np.linspace(-5, 6, 111)
_DROPS = np.geomspace(0.5, 300, 120)


class ModelAlarm(FieldAlarm):
    steady = True
    brief = translatable(
        "Each logger is compared with the model, at one false alarm in {days} days at most."
    )
    rule = translatable(
        "A leak is noticed if a logger's mean at the watched times ({times}) is further below the "
        "model than the model's own error explains."
    )

    @cached_property
    def growing_share(self) -> FloatArray:
        return np.minimum(self.daily.of_pipes_m2 / self.variance_m2, SHARES[-1])

    def limits(self, rate: float, share: FloatArray) -> FloatArray:
        by_share = [np.interp(-np.log(rate), rarity, _DROPS) for rarity in _rarities(self._skew)]
        return np.interp(share, SHARES, by_share)

    def drop(
        self, signal: FloatArray, roughness: FloatArray, share: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        limit = self.limits(self.rate, share)
        usual = _excess(roughness, share, self._skew) / limit
        return signal * self.gain.at(roughness) + usual, np.sqrt(1 - share) / limit

    def demand_errors(self) -> tuple[float, float]:
        errors = self.errors
        return (
            hypot(errors.passing_group_demand, errors.group_demand),
            hypot(errors.passing_junction_demand, errors.junction_demand),
        )

    @cached_property
    def _skew(self) -> float:
        """The spread of the log of a site's head loss. One site may hang on a single pipe, where
        the average leak draws through many. A calibration narrows the gain, and this with it.
        """
        of_one_pipe = hypot(self.errors.group_resistance, self.errors.pipe_resistance)
        return max(min(3 * self.gain.spread, of_one_pipe), 1e-6)


def _excess(roughness: FloatArray, share: FloatArray, skew: float) -> FloatArray:
    """The drop that roughness causes with no leak, in standard deviations of the linear model."""
    return np.sqrt(share) * np.expm1(skew * roughness) / skew


@cache
def _rarities(skew: float) -> FloatArray:
    """[share, drop] minus the log of the chance that errors alone pass that drop."""
    odds, shares = np.exp(-(_ROUGHNESS**2) / 2), SHARES[:, None, None]
    passing = ndtr((_excess(_ROUGHNESS, shares, skew) - _DROPS[:, None]) / np.sqrt(1 - shares))
    return -np.log(np.maximum(passing @ odds / odds.sum(), 1e-300))
