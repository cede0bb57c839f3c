"""The one figure by which a layout's purpose judges it, and so its backups."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...contract.settings.leaks import LEAK_METHODS
from ...contract.study import Study
from ..support.arrays import FloatArray, IndexArray
from .judge import Judge

_QUICK_TRIALS = 40
_SLOW_TRIALS = 10
_MEAN_CHANGE = (
    "The pressure change seen is the largest that such a flow causes at any logger. "
    "The larger its mean over the junctions, the more the loggers say about demands."
)
_ACCURACY = "A calibration accuracy of 100% is what a logger at every candidate would give."


@dataclass(frozen=True)
class Measure:
    key: str  # the JSON key of the same figure in the other commands
    label: str  # as in: the *share of leaks noticed* is 64%
    quantity: str
    score: Callable[[Sequence[IndexArray]], Sequence[float]]  # of layouts of new loggers
    trials: int = _QUICK_TRIALS  # how many sites are worth trying for each logger
    lower_is_better: bool = False
    meaning: str = ""  # a sentence, where the label does not say it all
    remark: Callable[[IndexArray], str] | None = None  # a sentence on a layout

    def losses(self, scores: Sequence[float], against: float) -> FloatArray:
        return (np.array(scores) - against) * (1 if self.lower_is_better else -1)

    def show_loss(self, loss: float, score: float) -> str:
        """'1.2 points', '3.1%' or 'nothing'. `score` is the layout's as planned."""
        size, unit = 100 * abs(loss), " points"
        if self.quantity != "share":
            size, unit = size / (abs(score) or 1), "%"
        if size < 0.05:
            return "nothing"
        return f"{size:.1f}{unit}" if loss > 0 else f"nothing (gains {size:.1f}{unit})"


def purpose_of(study: Study) -> str:
    if study.pack.pack_purpose:
        return study.pack.pack_purpose
    if study.placement.method in LEAK_METHODS:
        return "leaks"
    calibrates = (
        study.loads.flow_tests or study.loads.auto_flow_tests or study.parameters.pipe_groups
    )
    return "roughness" if calibrates or study.general.preset == "field-test" else "demands"


def measure_for(judge: Judge) -> Measure:
    purpose = purpose_of(judge.job.study)
    if purpose == "roughness":
        return _calibration_accuracy(judge)
    leaks = judge.leaks
    method = leaks.method if purpose == "leaks" else "mean"

    def score(layouts: Sequence[IndexArray]) -> list[float]:
        return [leaks.objective(layout, method) for layout in layouts]

    if method == "locate":
        return Measure("search_distance_m", "search distance", "length", score, _SLOW_TRIALS, True)
    if method == "mean":
        return Measure(
            "capped_mean_dp_m", "mean pressure change seen", "pressure", score, meaning=_MEAN_CHANGE
        )
    return Measure("weighted_detectable_share", "share of leaks noticed", "share", score)


def _calibration_accuracy(judge: Judge) -> Measure:
    def accuracies(layouts: Sequence[IndexArray]) -> list[float]:
        return [judge.roughness(layout)["accuracy"] for layout in layouts]

    def remark(layout: IndexArray) -> str:
        if (within := judge.roughness(layout)["uncertainty_m"]) is None:
            return "As planned, the loggers cannot tell every pipe group apart."
        shown = judge.job.units.show(within, "pressure")
        return f"As planned, the calibrated model would predict to ± {shown}."

    return Measure(
        "accuracy", "calibration accuracy", "share", accuracies, meaning=_ACCURACY, remark=remark
    )
