"""How many loggers to buy: one rule for every method, whatever range is asked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr, tr_count
from ...contract.study import Study
from ..jobs.job import Job

# A logger that adds little is still bought if this many together add enough each.
LOOK_AHEAD = 3
_ROUND_OFF = 1e-9


def counts_to_try(asked: range, fewest: int, most: int) -> range:
    """The rule starts from the `fewest` that are possible, and looks past the top of the range."""
    return range(fewest, max(min(asked[-1] + LOOK_AHEAD, most), asked[-1]) + 1)


def counts_to_choose_from(study: Study, shown: Sequence[int]) -> range:
    """Of the counts that `place` shows. A single count is the top of a range."""
    least = study.counts[0] if len(study.counts) > 1 else 0
    return range(min(max(least, shown[0]), shown[-1]), shown[-1] + 1)


@dataclass(frozen=True)
class Curve:
    """The figure that the user came for, by count of new loggers. It may be better low or high."""

    values: Mapping[int, float]
    none: float  # with no logger at all
    everywhere: float  # with a logger on every candidate
    quantity: str
    step: str  # a sentence on one more logger, with the figure {before} and {after}

    def benefit(self, count: int) -> float:
        """0 with no logger and 1 with loggers everywhere, by the best layout up to this count."""
        if not (span := self.everywhere - self.none):
            return 0.0
        return max((value - self.none) / span for n, value in self.values.items() if n <= count)

    def enough(self, least_gain: float, start: int = 0) -> int:
        """The first count after which the next few loggers add less than `least_gain` each."""
        count = max(min(self.values), start)
        while further := [
            later
            for later in sorted(self.values)
            if 0 < later - count <= LOOK_AHEAD
            and self.benefit(later) - self.benefit(count)
            >= (later - count) * least_gain - _ROUND_OFF
        ]:
            count = further[0]
        return count


@dataclass(frozen=True)
class Advice:
    count: int
    rule: str  # the result's `recommended_by`
    reason: str
    more_would_pay: bool = False  # than the top of the range

    def explained(self, job: Job, curve: Curve) -> str:
        """Why this count, unless the user gave just that, and what the next logger would add."""
        count = self._in_sight(job)
        said = [self.reason] if len(job.study.counts) > 1 or self.count < count else []
        if self.more_would_pay:
            said.append(tr("More than {count} would still pay.").format(count=count))
        if count in curve.values and count + 1 in curve.values:
            before, after = (
                job.units.show(curve.values[n], curve.quantity) for n in (count, count + 1)
            )
            if before == after or curve.benefit(count + 1) <= curve.benefit(count):
                said.append(tr("One more logger would add next to nothing."))
            else:
                said.append(curve.step.format(before=before, after=after))
        return " ".join(said)

    def figures(self, job: Job, curve: Curve) -> dict[str, Any]:
        count, gain = self._in_sight(job), None
        if count in curve.values and count + 1 in curve.values:
            gain = curve.benefit(count + 1) - curve.benefit(count)
        return {
            "recommended_by": self.rule,
            "more_would_pay": self.more_would_pay,
            "next_logger_gain": gain,
        }

    def _in_sight(self, job: Job) -> int:
        return job.study.counts[0] if len(job.study.counts) == 1 else self.count


def by_any_gain(job: Job, curves: Sequence[Curve], asked: range) -> tuple[Advice, Curve]:
    """Loggers are added while any of the figures gains. Also gives the one that gained last."""
    least, last, count = job.study.how_many.least_gain, curves[0], min(curves[0].values)
    while gaining := [curve for curve in curves if curve.enough(least, count) > count]:
        last, count = gaining[0], gaining[0].enough(least, count)
    return by_gain(job, last, asked, count), last


def by_gain(job: Job, curve: Curve, asked: range, start: int = 0) -> Advice:
    count = curve.enough(job.study.how_many.least_gain, start)
    reason = tr_count(
        "{count} logger is enough: further ones add little.",
        "{count} loggers are enough: further ones add little.",
        count,
    )
    return _clipped(count, asked, "knee", reason.format(count=count))


def by_cost(study: Study, mean_dp_m: Mapping[int, float], asked: range) -> Advice | None:
    """Equation 5 of Van Eeckhout 2022, where the study gives a cost and a weight."""
    cost, weight, counts = study.how_many.cost, study.how_many.weight, sorted(mean_dp_m)
    if not (cost and weight):
        return None
    gains = weight * np.diff([mean_dp_m[count] for count in counts])
    count = next((count for count, gain in zip(counts, gains) if gain < cost), counts[-1])
    reason = tr_count(
        "{count} logger is recommended: one more would be worth less than it costs.",
        "{count} loggers are recommended: one more would be worth less than it costs.",
        count,
    )
    return _clipped(count, asked, "cost", reason.format(count=count))


def by_budget(curve: Curve, counts: Sequence[int]) -> Advice:
    """Of the `counts` that the budget buys, the fewest that do best."""
    count = max(sorted(counts), key=curve.benefit)
    reason = tr_count(
        "{count} logger is the best that the budget buys.",
        "{count} loggers are the best that the budget buys.",
        count,
    )
    return Advice(count, "budget", reason.format(count=count))


def check_cost_rule(study: Study) -> None:
    if (study.how_many.cost is None) != (study.how_many.weight is None):
        raise InputError(
            tr(
                "To weigh a logger's worth against its cost, give both the cost (--cost) and the "
                "worth of a metre of mean Δp (--weight)."
            )
        )


def _clipped(count: int, asked: range, rule: str, reason: str) -> Advice:
    if count > asked[-1]:
        top = tr("{count} is recommended, the top of your range.").format(count=asked[-1])
        return Advice(asked[-1], rule, top, more_would_pay=True)
    if count < asked[0]:
        bottom = tr("{count} is recommended, the bottom of your range. Even {fewer} would do.")
        return Advice(asked[0], rule, bottom.format(count=asked[0], fewer=count))
    return Advice(count, rule, reason)
