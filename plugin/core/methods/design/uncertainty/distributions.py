"""How wrong each group's roughness or demand may be, and Latin hypercube samples of that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .....contract.errors import InputError
from ....support.arrays import FloatArray

BOUNDED = ("uniform", "triangular")
SHAPES = (*BOUNDED, "normal", "lognormal")
# A Gaussian reaches zero at any spread. This many standard deviations away, it is cut there.
_NEGLIGIBLE_SIGMAS = 4


@dataclass(frozen=True)
class Distribution:
    """Of a multiplier on the model's own value.

    `spread` is half the range of a bounded shape, and the standard deviation of the others.
    """

    shape: str
    spread: float
    centre: float = 1.0

    @property
    def is_certain(self) -> bool:
        """It always gives the model's own value."""
        return self.spread == 0 and self.centre == 1

    def quantiles(self, shares: FloatArray) -> FloatArray:
        centre, spread = self.centre, self.spread
        if spread == 0:
            return np.full_like(shares, centre)
        if self.shape == "uniform":
            return centre + spread * (2 * shares - 1)
        if self.shape == "triangular":
            from_centre = 1 - np.sqrt(2 * np.minimum(shares, 1 - shares))
            return centre + spread * np.sign(shares - 0.5) * from_centre
        if self.shape == "normal":
            below_zero = ndtr(-centre / spread)
            return centre + spread * ndtri(below_zero + (1 - below_zero) * shares)
        variance = np.log1p((spread / centre) ** 2)
        return centre * np.exp(np.sqrt(variance) * ndtri(shares) - variance / 2)

    def check(self, kind: str, place: str) -> None:
        """Refuses a range that no pipe or customer could have. `place` opens the message."""
        lowest = self.centre - self.spread
        if self.shape in BOUNDED and (lowest < 0 or (lowest == 0 and kind == "roughness")):
            raise InputError(
                f"{place}: {self} allows {'negative' if lowest else 'zero'} {kind}. Keep the "
                "spread below 1 (0.3 is ±30%), or the low end above 0."
            )
        reaches_zero = self.spread * _NEGLIGIBLE_SIGMAS >= self.centre
        if self.shape == "normal" and kind == "roughness" and reaches_zero:
            raise InputError(
                f"{place}: {self} allows negative roughness. Keep the spread below "
                f"{1 / _NEGLIGIBLE_SIGMAS}, or use a lognormal distribution."
            )
        if self.spread > self.centre:
            fault = f"often gives negative {kind}" if self.shape == "normal" else "is too wide"
            raise InputError(f"{place}: {self} {fault}. The spread is a share: 0.2 is 20%.")

    def __str__(self) -> str:
        centre, spread = self.centre, self.spread
        if spread == 0:
            return f"fixed at {centre:.3g} times the model's"
        if self.shape not in BOUNDED:
            return f"{self.shape} with a CV of {spread:.3g}"
        return f"{self.shape} from {centre - spread:.3g} to {centre + spread:.3g} times the model's"


@dataclass(frozen=True)
class Guess:
    """One uncertain multiplier."""

    kind: str  # "roughness" or "demand"
    group: str
    distribution: Distribution


def latin_hypercube(guesses: Sequence[Guess], count: int, rng: np.random.Generator) -> FloatArray:
    """[sample, guess] multipliers, with one sample in each of `count` equally likely strata."""
    # scipy.stats.qmc does the same, but importing it takes longer than a small study.
    strata = rng.permuted(np.tile(np.arange(count), (len(guesses), 1)), axis=1)
    shares = np.clip((strata + rng.random(strata.shape)) / count, 1e-12, 1 - 1e-12)
    return np.column_stack(
        [guess.distribution.quantiles(row) for guess, row in zip(guesses, shares)]
    )
