"""What a design under uncertainty found, in sentences."""

from __future__ import annotations

from .....contract.language import tr
from .....contract.result import Layout, Result
from ..paper import PaperPlan
from ..plan import Plan
from .distributions import Guess
from .fitness import LOW_SHARE
from .samples import Samples

_WORTH_HAVING = 0.005


def sample_warnings(samples: Samples, plan: Plan, asked: int) -> list[str]:
    tried, warnings = samples.tried, []
    if failures := samples.failures:
        text = tr(
            "{count:,} of {tried:,} samples did not solve, and count in no score. "
            "The first: {cause}"
        )
        warnings.append(text.format(count=len(failures), tried=tried, cause=failures[0]))
    predictions = plan.jacobians.usable[plan.instruments.predicted].sum()
    if short := sum(each.predictions < predictions for each in samples.solved):
        text = tr(
            "In {count:,} of {tried:,} samples more candidates are cut off or have negative "
            "pressure than in the model. A logger there then gives no reading."
        )
        warnings.append(text.format(count=short, tried=tried))
    directions = plan.problem.size if isinstance(plan, PaperPlan) else 0
    if unseen := sum(each.directions < directions for each in samples.solved):
        text = tr(
            "In {count:,} of {tried:,} samples not even a logger everywhere identifies every "
            "group, as when a pump stops. There, accuracy is measured on what can be identified."
        )
        warnings.append(text.format(count=unseen, tried=tried))
    if plan.job.monitor.stopping and tried < 2 * asked:
        text = tr("Stopped after {tried:,} of {asked:,} samples.")
        warnings.append(text.format(tried=tried, asked=2 * asked))
    elif plan.job.study.uncertainty.robust_objective == "percentile" and asked * LOW_SHARE < 5:
        warnings.append(
            tr("A 5th percentile of fewer than 100 samples is mostly chance. Use more.")
        )
    return warnings


def notes(result: Result, guesses: list[Guess]) -> list[str]:
    """Ours, among those of the deterministic design."""
    layout = result.layout("recommended")
    if all(guess.distribution.is_certain for guess in guesses):
        return [*result.notes, tr("Every spread is 0, so each sample is the model itself.")]
    found = [_likely(result, layout)] * (layout.accuracy > 0)
    if layout.accuracy and "gain" in layout.figures:
        found.append(_bought(layout))
    found += result.notes
    if not any(group["kind"] == "demand" for group in result.parameters):
        found.append(
            tr(
                "All demands rise and fall together in the samples. Give demand groups to let "
                "areas differ."
            )
        )
    return found


def _likely(result: Result, layout: Layout) -> str:
    text = tr(
        "On {samples:,} fresh samples their mean accuracy is {mean:.1%} (95% confidence: "
        "{low:.1%} to {high:.1%}), and in 19 cases of 20 it is at least {worst:.1%}."
    )
    (low, high), mean, worst = layout.accuracy_ci, layout.accuracy, layout.accuracy_p5
    return text.format(samples=result.fresh_samples, mean=mean, low=low, high=high, worst=worst)


def _bought(layout: Layout) -> str:
    """Whether allowing for uncertainty made a difference."""
    usual = layout.deterministic
    if (set(usual["nodes"]), set(usual["meters"])) == (set(layout.nodes), set(layout.meters)):
        return tr("The deterministic design picks the same sites, so it is robust as it is.")
    if not round(layout.gain * 100, 2):
        return tr("The deterministic design is as good, so it is robust as it is.")
    low, high = layout.gain_ci
    if high < 0:
        verdict = tr("The deterministic design is better. Use it, or try more samples.")
    elif low > 0 and layout.gain >= _WORTH_HAVING:
        verdict = tr("Robustness paid.")
    else:
        verdict = tr("Robustness bought little.")
    change = tr(
        "Against the deterministic design, on the same samples: {gain:+.2f} points "
        "(95% confidence: {low:+.2f} to {high:+.2f})."
    )
    return f"{verdict} {change.format(gain=100 * layout.gain, low=100 * low, high=100 * high)}"
