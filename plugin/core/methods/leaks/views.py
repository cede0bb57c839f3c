"""A scored layout with its maps and tables, and what is said of the leaks whatever the layout."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.display import Column, MapView, Table
from ....contract.errors import some_of
from ....contract.result import Layout
from ....contract.times import format_time
from ...support.arrays import FloatArray, IndexArray
from .inlets import add_dma_findings
from .scores import Scorer
from .search.objectives import after_each_failure


def scored_layout(scorer: Scorer, loggers: IndexArray) -> Layout:
    job, leaks, sites = scorer.job, scorer.leaks, scorer.with_existing(loggers)
    seen = leaks.change_m(sites).max(axis=1)
    smallest = scorer.smallest.noticed_by(sites)
    found, watchers = np.isfinite(smallest), noticed_by(scorer, sites)
    noticed = watchers.astype(bool)

    accuracy = None if job.study.leaks.site_thresholds else job.study.accuracy.logger_accuracy
    sources, room = leaks.sources, np.maximum(leaks.largest_m() - seen, 0)
    flows: dict[str, Any] = {"quantity": "flow", "threshold": scorer.delta_d_lps}
    changes: dict[str, Any] = {"quantity": "pressure", "threshold": accuracy}
    maps = [
        job.node_map(
            "smallest_leak",
            "Smallest leak noticed",
            sources[found],
            _short(smallest[found]),
            **flows,
        ),
        job.node_map(
            "noticed_by",
            "Logger that notices",
            sources[noticed],
            watchers[noticed],
            kind="categories",
        ),
        job.node_map("dp", "Pressure change seen (Δp_meas)", sources, _short(seen), **changes),
        job.node_map(
            "gap",
            "Room to improve (Δp_meas* − Δp_meas)",
            sources,
            _short(room),
            quantity="pressure",
        ),
    ]
    if scorer.method == "locate":
        misses = scorer.misses(sites)
        off = misses.junctions, _short(misses.distance_m)
        maps.insert(0, job.node_map("search_distance", "Search distance", *off, quantity="length"))
    layout = Layout(len(loggers), job.network.names(loggers), None, scorer.figures(loggers), maps)
    layout.tables.append(_logger_table(scorer, loggers))
    if job.study.leaks.site_thresholds:
        highest = scorer.watch.thresholds_m[:, sites].max(axis=0)
        layout.figures["thresholds_m"] = dict(zip(job.network.names(sites), highest.tolist()))
    if scorer.watches_dmas:
        add_dma_findings(scorer, sites, layout)
    return layout


def _short(values: FloatArray) -> FloatArray:
    """With few digits, as a result stores a map for every count."""
    return values.astype(float).round(6)


def noticed_by(scorer: Scorer, sites: IndexArray) -> Any:
    """[source] the id of the logger that sees its leak most clearly, or None."""
    names = np.array(scorer.job.network.names(sites), dtype=object)
    clearest = names[scorer.leaks.signal(sites).argmax(axis=1)]
    return np.where(scorer.leaks.noticed(sites).any(axis=1), clearest, None)  # type: ignore[call-overload]


def _logger_table(scorer: Scorer, loggers: IndexArray) -> Table:
    job, leaks, sites = scorer.job, scorer.weighted, scorer.with_existing(loggers)
    noticed = leaks.noticed(sites).astype(float)
    alone = leaks.weights @ noticed.max(axis=1) - after_each_failure(noticed, leaks.weights)
    parts: list[tuple[Column, list[Any]]] = [
        (Column("Rank"), list(range(1, len(loggers) + 1))),
        (Column("Junction"), job.network.names(loggers)),
        (Column("Notices", "share"), (leaks.weights @ noticed).tolist()),
        (Column("Only it notices", "share"), np.abs(alone.round(9)).tolist()),
    ]
    if job.study.leaks.site_thresholds:
        highest = scorer.watch.thresholds_m[:, loggers].max(axis=0)
        parts.append((Column("Threshold", "pressure"), highest.tolist()))
    if scorer.costs is not None:
        parts.append((Column("Cost"), [scorer.cost(site[None]) for site in loggers]))
    rows = [list(row) for row in zip(*(values for _, values in parts))]
    return Table("loggers", "Loggers", [column for column, _ in parts], rows)


def case_figures(scorer: Scorer) -> dict[str, Any]:
    """The JSON keys that do not depend on the layout."""
    job, leaks, watch = scorer.job, scorer.leaks, scorer.watch
    left_out = job.setup.scope & ~job.usable
    left_out[leaks.tried.junctions[~leaks.kept]] = True
    times, best = [format_time(point.time_s) for point in watch.points], leaks.largest_m()
    return {
        "method": scorer.method,
        "delta_d_lps": scorer.delta_d_lps,
        "emitter_coefficient": watch.emitter_per_lps and watch.emitter_per_lps * scorer.delta_d_lps,
        "at": times[0],
        "leak_times": times,
        "best_mean_dp_m": float(best.mean()),
        "best_detectable_share": float((best > job.study.accuracy.logger_accuracy).mean()),
        "total_length_m": float(scorer.total_length_m),
        "excluded": job.network.names(np.flatnonzero(left_out)),
        "sampled_junctions": len(leaks.tried.junctions) if leaks.tried.sample else None,
    }


def case_maps(scorer: Scorer) -> list[MapView]:
    job, leaks = scorer.job, scorer.leaks
    usable, best = np.flatnonzero(job.usable), (leaks.sources, _short(leaks.largest_m()))
    how: dict[str, Any] = {"quantity": "pressure", "threshold": job.study.accuracy.logger_accuracy}
    maps = [job.node_map("dp_star", "Seen by loggers everywhere (Δp_meas*)", *best, **how)]
    if job.study.leaks.site_thresholds:
        highest = usable, _short(scorer.watch.thresholds_m[:, usable].max(axis=0))
        maps.append(
            job.node_map(
                "threshold", "Change that a logger must see", *highest, quantity="pressure"
            )
        )
    if scorer.is_weighted:
        shares = scorer.weights[usable]
        maps.append(job.node_map("weight", "Weight of a leak", usable, shares, quantity="share"))
    return maps


def case_notes(scorer: Scorer) -> list[str]:
    """What the scores assume. Also warns of what they leave out."""
    job, leaks = scorer.job, scorer.leaks
    if unstable := job.network.names(leaks.tried.junctions[~leaks.kept]):
        job.warn(
            "Left out of the scores, as a leak there switches a pump or valve for good, or has "
            f"no solution at the times watched: {some_of(unstable)}."
        )
    if sample := leaks.tried.sample:
        job.warn(
            f"Scores are estimated from {len(leaks.tried.junctions):,} of {sample.population:,} "
            'junctions. Choose "Score every junction" (--exact) to try them all.'
        )
    seeing = np.any([point.usable for point in scorer.watch.points], axis=0)
    placed = np.concatenate([job.setup.existing, job.setup.pinned])
    if blind := job.network.names(placed[~seeing[placed]]):
        job.warn(f"These loggers see nothing, as their junctions are left out: {some_of(blind)}.")
    largest = job.units.show(scorer.smallest.flows_lps[-1], "flow")
    notes = [
        scorer.assumptions(),
        f"The smallest leak is the median over junctions. Its map is blank where even {largest} "
        "would go unnoticed.",
    ]
    if scorer.method == "locate" or scorer.watches_dmas:
        notes.append(scorer.locator.assumptions())
    return notes
