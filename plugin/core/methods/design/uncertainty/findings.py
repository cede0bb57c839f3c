"""What a design under uncertainty found, in sentences."""

from __future__ import annotations

from .....contract.result import Layout, Result
from ..plan import Plan
from .distributions import Guess
from .fitness import LOW_SHARE
from .samples import Samples

_WORTH_HAVING = 0.005


def sample_warnings(samples: Samples, plan: Plan) -> list[str]:
    tried, study, nominal, warnings = samples.tried, plan.job.study, plan.problem, []
    if samples.failures:
        warnings.append(
            f"{len(samples.failures):,} of {tried:,} samples did not solve, and count in no "
            f"score. The first: {samples.failures[0]}"
        )
    if short := sum(each.predictions < len(nominal.predictions) for each in samples.solved):
        warnings.append(
            f"In {short:,} of {tried:,} samples more candidates are cut off "
            "or have negative pressure than in the model. A logger there then gives no reading."
        )
    if unseen := sum(each.directions < nominal.size for each in samples.solved):
        warnings.append(
            f"In {unseen:,} of {tried:,} samples not even a logger everywhere "
            "identifies every group, as when a pump stops. There, accuracy is measured on what "
            "can be identified."
        )
    if plan.job.monitor.stopping and tried < 2 * study.uncertainty.samples:
        warnings.append(f"Stopped after {tried:,} of {2 * study.uncertainty.samples:,} samples.")
    elif (
        study.uncertainty.robust_objective == "percentile"
        and study.uncertainty.samples * LOW_SHARE < 5
    ):
        warnings.append("A 5th percentile of fewer than 100 samples is mostly chance. Use more.")
    return warnings


def notes(result: Result, guesses: list[Guess]) -> list[str]:
    """Ours, among those of the deterministic design."""
    layout = result.layout("recommended")
    if all(guess.distribution.is_certain for guess in guesses):
        return [*result.notes, "Every spread is 0, so each sample is the model itself."]
    found = [_likely(result, layout)] * (layout.accuracy > 0)
    if layout.accuracy and "gain" in layout.figures:
        found.append(_bought(result, layout))
    last = []
    if not any(group["kind"] == "demand" for group in result.parameters):
        last.append(
            "All demands rise and fall together in the samples. Give demand groups to let areas "
            "differ."
        )
    first = int(result.study.design.search != "none")
    return [*result.notes[:first], *found, *result.notes[first:], *last]


def _likely(result: Result, layout: Layout) -> str:
    low, high, mean, worst = (
        f"{share:.1%}" for share in (*layout.accuracy_ci, layout.accuracy, layout.accuracy_p5)
    )
    rest = f"in 19 cases of 20 it is at least {worst}"
    if not layout.accuracy_p5:
        rest = "in at least 1 case of 20 they cannot identify every group"
    return (
        f"On {result.fresh_samples:,} fresh samples these {layout.count} have a mean accuracy of "
        f"{mean} (95% confidence: {low} to {high}), and {rest}."
    )


def _bought(result: Result, layout: Layout) -> str:
    """Whether allowing for uncertainty made a difference."""
    usual = layout.deterministic
    if (set(usual["nodes"]), set(usual["meters"])) == (set(layout.nodes), set(layout.meters)):
        return "The deterministic design picks the same sites, so it is robust as it is."
    what = "mean accuracy" if result.robust_objective == "mean" else "5th percentile"
    low, high = layout.gain_ci
    change = (
        f"the {what} is {abs(layout.gain) * 100:.2f} points "
        f"{'higher' if layout.gain >= 0 else 'lower'} than the deterministic design's on the same "
        f"samples (95% confidence: {low * 100:+.2f} to {high * 100:+.2f})."
    )
    if not round(layout.gain * 100, 2):
        return "The deterministic design is as good on the same samples, so it is robust as it is."
    if high < 0:
        remedy = "more samples" if result.search == "exchange" else "the exchange search"
        return f"The deterministic design is better: here {change} Use it, or try {remedy}."
    if low <= 0:
        return f"Robustness bought nothing that these samples can show: {change}"
    return f"Robustness {'paid' if layout.gain >= _WORTH_HAVING else 'bought little'}: {change}"
