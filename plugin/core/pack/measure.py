"""The one figure by which a layout's purpose judges it, and so its backups."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...contract.display import Statement, statement
from ...contract.language import tr
from ...contract.settings.leaks import LEAK_METHODS
from ...contract.study import Study
from ..purposes.judge import Judge
from ..support.arrays import FloatArray, IndexArray

_QUICK_TRIALS = 40
_SLOW_TRIALS = 10
_Score = Callable[[Sequence[IndexArray]], Sequence[float]]


@dataclass(frozen=True)
class Figure:
    key: str  # the JSON key of the same figure in the other commands
    label: str
    quantity: str


@dataclass(frozen=True)
class Measure(Figure):
    sentence: str  # with its {value}
    score: _Score  # of layouts of new loggers
    trials: int = _QUICK_TRIALS  # how many sites are worth trying for each logger
    lower_is_better: bool = False

    def said(self, score: float) -> Statement:
        return statement(self.sentence, value=(score, self.quantity))

    def losses(self, scores: Sequence[float], against: float) -> FloatArray:
        return (np.array(scores) - against) * (1 if self.lower_is_better else -1)

    def show_loss(self, loss: float, score: float) -> str:
        """'1.2 points', '3.1%' or 'nothing'. `score` is the layout's as planned."""
        is_share = self.quantity == "share"
        if (size := 100 * loss / (1 if is_share else abs(score) or 1)) < 0.05:
            return tr("nothing")
        return tr("{size:.1f} points").format(size=size) if is_share else f"{size:.1f}%"


def purpose_of(study: Study) -> str:
    if study.pack.pack_purpose:
        return study.pack.pack_purpose
    if study.placement.method in LEAK_METHODS:
        return "leaks"
    calibrates = (
        study.loads.flow_tests or study.loads.auto_flow_tests or study.parameters.pipe_groups
    )
    return "roughness" if calibrates or study.general.preset == "field-test" else "demands"


def figure(key: str) -> Figure:
    label, quantity = {
        "weighted_detectable_share": (tr("Leaks noticed"), "share"),
        "covered_length_m": (tr("Main covered"), "length"),
        "smallest_leak_lps": (tr("Typical leak noticed"), "flow"),
        "search_distance_m": (tr("Search distance"), "length"),
        "capped_mean_dp_m": (tr("Mean change seen"), "pressure"),
        "objective": (tr("Mean drop past the alarm"), "pressure"),
        "detectable_share": (tr("Junctions in view"), "share"),
        "median_dp_m": (tr("Typical change seen"), "pressure"),
        "uncertainty_m": (tr("Typical error left"), "pressure"),
        "error_removed": (tr("Of today's error, removed"), "share"),
        "accuracy": (tr("Calibration accuracy"), "share"),
    }[key]
    return Figure(key, label, quantity)


def measure_for(judge: Judge) -> Measure:
    purpose = purpose_of(judge.job.study)
    if purpose == "roughness":
        return _of_a_calibration(judge)
    change = tr("An extra flow at a junction moves the loggers by {value}, on average.")
    if purpose == "demands":
        return _measure(
            "capped_mean_dp_m", change, _by_key(judge.demands.scores, "capped_mean_dp_m")
        )
    leaks = judge.leaks

    def score(layouts: Sequence[IndexArray]) -> list[float]:
        return [leaks.objective(layout) for layout in layouts]

    if leaks.method == "locate":
        text = tr("A crew starts {value} from the average leak.")
        return _measure("search_distance_m", text, score, _SLOW_TRIALS, lower_is_better=True)
    if leaks.method == "coverage":
        text = tr("The loggers notice {value} of leaks.")
        return _measure("weighted_detectable_share", text, score)
    if leaks.alarm.errors.field:
        return _measure("objective", tr("A leak passes the alarm by {value}, on average."), score)
    return _measure("capped_mean_dp_m", change, score)


def _by_key(figures: Callable[[IndexArray], dict[str, Any]], key: str) -> _Score:
    return lambda layouts: [figures(layout)[key] for layout in layouts]


def _of_a_calibration(judge: Judge) -> Measure:
    """Under the papers' errors a layout may leave pressures unbounded, so their ratio serves."""
    key = "uncertainty_m" if judge.job.study.accuracy.errors == "field" else "accuracy"
    score = _by_key(judge.roughness, key)
    if key == "accuracy":
        text = tr("The calibration is {value} as accurate as with a logger at every candidate.")
        return _measure(key, text, score)
    text = tr("Once calibrated, the model should give pressures to ± {value}.")
    return _measure(key, text, score, lower_is_better=True)


def _measure(
    key: str,
    sentence: str,
    score: _Score,
    trials: int = _QUICK_TRIALS,
    lower_is_better: bool = False,
) -> Measure:
    named = figure(key)
    return Measure(key, named.label, named.quantity, sentence, score, trials, lower_is_better)
