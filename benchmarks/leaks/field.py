"""The promised share against loggers watched in simulation, and the errors against real nights."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import loggerplan
from loggerplan.plugin.contract.example import example_model
from loggerplan.plugin.core.hydraulics.conditions import DAY_S
from loggerplan.plugin.core.methods.leaks.scores import Scorer
from loggerplan.plugin.core.run.session import Session

from ..design.districts import District, measured
from ..measure import Finding, network_file
from .watched import watch

_NETWORKS_AND_LEAKS = {"history": (40, 20), "model": (200, 5)}
_MOST_LOGGERS = 30
_WITHIN = 0.05


def on_the_example() -> Iterator[Finding]:
    town = example_model()
    for method in ("svd", "coverage"):
        yield _counts(town, method)
    for against in _NETWORKS_AND_LEAKS:
        yield _promise(town, against)


def on_public_models() -> Iterator[Finding]:
    district = measured("exning", "readings.csv")
    yield _real_nights(district)
    yield _real_nights(measured("auchenblae", "readings", first_day=1))
    for against in _NETWORKS_AND_LEAKS:
        yield _promise(district.model, against)
    yield _promise(network_file("L-Town.inp"), "history")


def _counts(model: Path, method: str) -> Finding:
    session, study = Session(), loggerplan.Study("place", str(model), method=method)
    results = {top: session.run(study.changed(loggers=f"1-{top}")) for top in (6, 12, 30)}
    shares, count = [each.detectable_share for each in results[30].layouts], results[30].recommended
    same = all(each.recommended == min(count or 0, top) for top, each in results.items())
    said = (f"{each.recommended}{'+' * each.more_would_pay}" for each in results.values())
    return Finding(
        f"{model.stem}, `{method}`: the count for 1-6, 1-12 and 1-30",
        f"{', '.join(said)}; {results[30].layout().detectable_share:.1%} at that count, and "
        f"{shares[-1]:.1%} at 30",
        "one count, and no fall",
        same and shares == sorted(shares),
    )


def _promise(model: Path, against: str) -> Finding:
    result = loggerplan.place(
        model,
        preset="leak-monitoring",
        watch_against=against,
        loggers=f"1-{_MOST_LOGGERS}",
        proof_seconds=0.5,
    )
    watched, advised = watch(result, *_NETWORKS_AND_LEAKS[against]), result.layout()
    worst = max(abs(watched.noticed(each) - each.objective) for each in result.layouts)
    return Finding(
        f"{model.stem}, leaks noticed against the {against}",
        f"count {advised.count}: {advised.objective:.1%} promised, "
        f"{watched.noticed(advised):.1%} simulated, {1000 * watched.false_alarms(advised):.1f} "
        f"false alarms in 1,000 days; at most {100 * worst:.1f} points off up to {_MOST_LOGGERS}",
        "within 5 points",
        worst <= _WITHIN,
    )


def _real_nights(district: District) -> Finding:
    """How much each logger's night mean really moves from day to day. Nothing is fitted."""
    scorer = Scorer(Session().job(loggerplan.Study("place", str(district.model))))
    alarm, times, ratios = scorer.alarm, [point.time_s for point in scorer.watch.points], []
    for record in district.campaign.records:
        if record.sensor.site in district.sites:
            nights = record.values[np.isin(record.times_s % DAY_S, times)].reshape(-1, len(times))
            site = scorer.job.network.node_index[record.sensor.site]
            assumed = np.hypot(np.linalg.norm(alarm.wander_m[0][site]), alarm.noise_m[site])
            ratios.append(nights.mean(axis=1).std(ddof=1) / assumed)
    return Finding(
        f"{district.model.stem}, real over assumed scatter between nights, {len(ratios)} loggers",
        f"{np.median(ratios):.2f} at the median, from {min(ratios):.2f} to {max(ratios):.2f}",
    )
