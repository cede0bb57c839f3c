"""How wrong each group's roughness or demand may be, and Latin hypercube samples of that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .....contract.errors import InputError
from .....contract.language import tr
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
        lowest, roughness = self.centre - self.spread, kind == "roughness"
        reaches_zero = self.spread * _NEGLIGIBLE_SIGMAS >= self.centre
        if self.shape in BOUNDED and lowest < 0 and not roughness:
            message = tr("{place}: {distribution} allows negative demand. A spread of 0.3 is ±30%.")
        elif self.shape in BOUNDED and lowest <= 0 and roughness:
            message = tr(
                "{place}: {distribution} allows zero or negative roughness. Keep the spread "
                "below 1 (0.3 is ±30%), or the low end above 0."
            )
        elif self.shape == "normal" and roughness and reaches_zero:
            message = tr(
                "{place}: {distribution} allows negative roughness. Keep the spread below 0.25, "
                "or use a lognormal distribution."
            )
        elif self.spread > self.centre:
            message = tr("{place}: {distribution} is too wide. The spread is a share: 0.2 is 20%.")
        else:
            return
        raise InputError(message.format(place=place, distribution=self))

    def __str__(self) -> str:
        shape, centre, spread = self.shape, self.centre, self.spread
        if spread == 0:
            return tr("fixed at {centre:.3g} times the model's").format(centre=centre)
        if shape not in BOUNDED:
            return tr("{shape} with a CV of {spread:.3g}").format(shape=shape, spread=spread)
        text = tr("{shape} from {low:.3g} to {high:.3g} times the model's")
        return text.format(shape=shape, low=centre - spread, high=centre + spread)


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
