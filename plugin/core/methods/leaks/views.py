"""A scored layout with its headline and maps, and what is said of the leaks whatever the layout."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

from ....contract.display import MapView, Statement, statement
from ....contract.language import tr
from ....contract.result import Layout
from ...indicator.indicator import warn_of_gaps
from ...indicator.maps import best_map, change_maps, short
from ...support.arrays import IndexArray
from .alarms.field import FieldAlarm
from .inlets import add_dma_findings
from .scores import Scorer
from .tables import logger_table


def scored_layout(scorer: Scorer, loggers: IndexArray) -> Layout:
    job, sites = scorer.job, scorer.with_existing(loggers)
    figures, maps = scorer.figures(loggers), _maps(scorer, sites)
    layout = Layout(len(loggers), job.network.names(loggers), None, figures, maps)
    layout.headline = _headline(scorer, layout.objective)
    if scorer.alarm.accuracy_m is None:
        thresholds, rate = scorer.alarm_levels(sites)
        layout.figures["thresholds_m"] = dict(zip(job.network.names(sites), thresholds.tolist()))
        if rate:
            layout.figures["false_alarm_rate"] = rate
    layout.tables.append(logger_table(scorer, loggers, layout.figures.get("thresholds_m")))
    if scorer.watches_dmas and job.setup.dma is not None:
        add_dma_findings(scorer, sites, job.setup.dma, layout)
    return layout


def _headline(scorer: Scorer, value: float) -> Statement:
    failing = scorer.job.study.leaks.survive_failure
    if scorer.method == "coverage":
        text = tr("The loggers notice {share} of leaks.")
        spared = tr("Whichever logger fails, the rest notice {share} of leaks.")
        return statement(spared if failing else text, share=(value, "share"))
    if scorer.method == "locate":
        text = tr("A crew starts {gap} from the average leak.")
        spared = tr("Whichever logger fails, a crew starts {gap} from the average leak.")
        return statement(spared if failing else text, gap=(value, "length"))
    text = tr("The average leak moves a logger by {change}.")
    spared = tr("Whichever logger fails, the average leak moves another by {change}.")
    if scorer.alarm.errors.field:
        text = tr("The average leak takes a logger {change} past its alarm.")
        spared = tr(
            "Whichever logger fails, the average leak takes another {change} past its alarm."
        )
    return statement(spared if failing else text, change=(value, "pressure"))


def _maps(scorer: Scorer, sites: IndexArray) -> list[MapView]:
    """The one that matches the headline is first."""
    job, leaks, sources = scorer.job, scorer.leaks, scorer.leaks.sources
    smallest, watchers = scorer.smallest.noticed_by(sites), noticed_by(scorer, sites)
    found, noticed = np.isfinite(smallest), watchers.astype(bool)
    largest = job.units.show(scorer.smallest.flows_lps[-1], "flow")
    least = job.node_map(
        "smallest_leak", tr("Smallest leak noticed"), sources[found], short(smallest[found])
    )
    least.quantity, least.threshold, least.good = "flow", scorer.delta_d_lps, "low"
    least.about = tr(
        "A leak here of this size reaches an alarm. Blank: not even {flow} does."
    ).format(flow=largest)
    by_logger = sources[noticed], watchers[noticed]
    seen = leaks.change_m(sites).max(axis=1)
    maps = [
        least,
        job.node_map("noticed_by", tr("Logger that notices"), *by_logger, kind="categories"),
        *change_maps(job, sources, seen, leaks.largest_m(), scorer.alarm.accuracy_m),
    ]
    if scorer.alarm.errors.field:
        chances = sources, short(leaks.best("coverage", sites))
        how: dict[str, Any] = {"quantity": "share", "good": "high", "breaks": [0.2, 0.4, 0.6, 0.8]}
        about = tr("The share of leaks here that raise an alarm.")
        maps.insert(0, job.node_map("chance", tr("Leaks noticed"), *chances, about=about, **how))
    if scorer.method == "locate":
        misses = scorer.misses(sites)
        off = misses.junctions, short(misses.distance_m)
        how = {"quantity": "length", "good": "low"}
        about = tr("How far from a leak here a crew would start.")
        maps.insert(
            0, job.node_map("search_distance", tr("Search distance"), *off, about=about, **how)
        )
    return maps


def noticed_by(scorer: Scorer, sites: IndexArray) -> Any:
    """[source] the id of the logger that sees its leak most clearly, or None if none notices."""
    leaks, names = scorer.leaks, np.array(scorer.job.network.names(sites), dtype=object)
    clearest = names[reduce(np.add, leaks.signals(sites)).argmax(axis=1)]
    return np.where(leaks.noticed(sites).any(axis=1), clearest, None)  # type: ignore[call-overload]


def case_figures(scorer: Scorer) -> dict[str, Any]:
    """The JSON keys that do not depend on the layout."""
    job, leaks, watch, alarm = scorer.job, scorer.leaks, scorer.watch, scorer.alarm
    left_out = job.setup.scope & ~job.usable
    left_out[leaks.tried.junctions[~leaks.kept]] = True
    best = leaks.largest_m()
    figures = {
        "method": scorer.method,
        "delta_d_lps": scorer.delta_d_lps,
        "leak_sizes_lps": scorer.sizes_lps,
        "emitter_coefficient": watch.emitter_per_lps and watch.emitter_per_lps * scorer.delta_d_lps,
        "at": watch.times[0],
        "leak_times": watch.times,
        "best_mean_dp_m": float(best.mean()),
        "best_detectable_share": float((best > job.study.accuracy.logger_accuracy).mean()),
        "total_length_m": float(scorer.total_length_m),
        "excluded": job.network.names(np.flatnonzero(left_out)),
        "sampled_junctions": len(leaks.tried.junctions) if leaks.tried.sample else None,
    }
    if isinstance(alarm, FieldAlarm):
        figures["best_detectable_share"] = float(leaks.best("coverage", scorer.sites).mean())
        figures["watch_against"] = job.study.leaks.watch_against
    return figures


def case_maps(scorer: Scorer) -> list[MapView]:
    job, leaks, alarm = scorer.job, scorer.leaks, scorer.alarm
    usable = np.flatnonzero(job.usable)
    maps = [best_map(job, leaks.sources, leaks.largest_m(), alarm.accuracy_m)]
    if alarm.accuracy_m is None:
        title, highest = (
            tr("Drop that raises an alarm"),
            short(alarm.thresholds_m[:, usable].max(axis=0)),
        )
        maps.append(
            job.node_map("threshold", title, usable, highest, quantity="pressure", good="low")
        )
    if scorer.is_weighted:
        title, shares = tr("Weight of a leak"), scorer.weights[usable]
        maps.append(job.node_map("weight", title, usable, shares, quantity="share"))
    return maps


def case_notes(scorer: Scorer) -> list[str]:
    """What the scores assume. Also warns of what they leave out."""
    leaks = scorer.leaks
    seeing = np.any([point.usable for point in scorer.watch.points], axis=0)
    warn_of_gaps(scorer.job, leaks.tried.junctions, leaks.kept, leaks.tried.sample, seeing)
    notes = [
        scorer.assumptions(),
        tr("The median leak noticed is the size that reaches an alarm at half of the junctions."),
    ]
    if scorer.method == "locate" or scorer.watches_dmas:
        notes.append(scorer.locator.assumptions())
    return notes


def alarm_notes(scorer: Scorer, layout: Layout) -> list[str]:
    if not (rate := layout.figures.get("false_alarm_rate")):
        return []
    text = tr(
        "Together these loggers give a false alarm in {days:,.0f} days. Where they overlap, their "
        "thresholds are raised: the table of loggers has the levels to set."
    )
    return [text.format(days=1 / (rate * len(layout.thresholds_m)))]
