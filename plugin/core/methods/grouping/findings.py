"""What a run of `group` found."""

from __future__ import annotations

from dataclasses import dataclass

from ...support.arrays import BoolArray
from .case import Case
from .estimate import Estimate
from .field.errors import FieldErrors
from .rivals import Grouping
from .trial import Score


@dataclass(frozen=True, eq=False)
class Findings:
    case: Case
    errors: FieldErrors | None  # None under the paper's
    chosen: Grouping
    baseline: Grouping
    scores: dict[Grouping, Score]  # on the same trial; `chosen` and `baseline` are among them
    observable: BoolArray  # [group]
    evaluations: int
    history: list[tuple[int, float]]  # iterations, and the search's own best score
    estimate: Estimate | None

    @property
    def score(self) -> Score:
        return self.scores[self.chosen]

    def gain_over(self, rmse_lps: float) -> float:
        """The share of that error which the chosen groups save."""
        return 1 - self.score.rmse_lps / rmse_lps if rmse_lps else 0.0
