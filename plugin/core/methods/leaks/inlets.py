"""What pressure loggers add to a DMA's own meters, which notice a leak but cannot place it."""

from __future__ import annotations

from math import hypot
from typing import Any

import numpy as np

from ....contract.display import Column, Table
from ....contract.errors import some_of
from ....contract.language import tr, translatable
from ....contract.result import Layout
from ...support.arrays import IndexArray
from .locator import Misses
from .scores import Scorer

_COLUMNS = {
    "name": (translatable("DMA"), ""),
    "loggers": (translatable("Loggers"), ""),
    "meter_threshold_lps": (translatable("Meter notices"), "flow"),
    "detectable_share": (translatable("Loggers notice"), "share"),
    "added_share": (translatable("Only loggers"), "share"),
    "meter_search_distance_m": (translatable("Search, meter"), "length"),
    "search_distance_m": (translatable("Search, both"), "length"),
}


def add_dma_findings(scorer: Scorer, sites: IndexArray, zones: IndexArray, layout: Layout) -> None:
    """`sites` are all the loggers, the existing ones too. `zones` is each junction's DMA."""
    leaks = scorer.weighted
    noticed = np.array([chance.max(axis=1) for chance in leaks.chances(sites)], dtype=float)
    alone, both = (scorer.locator.misses(some, zones) for some in (sites[:0], sites))
    findings = []
    for dma, name in enumerate(scorer.job.setup.dma_names):
        weights = leaks.weights * (zones[leaks.sources] == dma)
        if not weights.any():
            continue
        threshold, by_size = meter_threshold(scorer, dma), np.average(noticed, 1, weights)
        findings.append(
            {
                "name": name,
                "loggers": int((zones[sites] == dma).sum()),
                "meter_threshold_lps": threshold,
                "detectable_share": float(by_size.mean()),
                "added_share": float((by_size * np.less_equal(leaks.sizes_lps, threshold)).mean()),
                "meter_search_distance_m": _mean_in(alone, zones, dma),
                "search_distance_m": _mean_in(both, zones, dma),
            }
        )
    layout.figures["dmas"] = findings
    rows = [[finding[key] for key in _COLUMNS] for finding in findings]
    columns = [Column(tr(label), quantity) for label, quantity in _COLUMNS.values()]
    layout.tables.append(
        Table("dmas", tr("What the loggers add to each DMA's meters"), columns, rows)
    )


def meter_threshold(scorer: Scorer, dma: int) -> float:
    """The least leak in L/s that stands out from the meters' error and the demands' wander."""
    setup, study, thresholds = scorer.job.setup, scorer.job.study, []
    together, apart = scorer.alarm.demand_errors()
    for point in scorer.watch.points:
        demands = np.maximum(point.demand_lps[setup.dma == dma], 0)
        meters = setup.dma_inlets.get(dma, ())
        metered = np.linalg.norm(point.flow_lps[meters]) if len(meters) else demands.sum()
        wander = hypot(together * demands.sum(), apart * np.linalg.norm(demands))
        error = study.accuracy.inlet_meter_error * metered
        thresholds.append(hypot(error, scorer.alarm.deviations * wander))
    return min(thresholds)


def dma_note(scorer: Scorer, layout: Layout) -> str:
    show, findings, least = scorer.job.units.show, layout.figures["dmas"], scorer.sizes_lps[0]
    missed = [each["name"] for each in findings if each["meter_threshold_lps"] >= least]
    text = tr(
        "Each DMA's meters would notice a leak of {flow} by themselves, but not say where it is."
    )
    if missed:
        text = tr(
            "The meters of {names} would miss a leak of {flow}. The table of DMAs says what only "
            "loggers notice."
        )
    note = text.format(flow=show(least, "flow"), names=some_of(missed) if missed else "")
    searched: list[dict[str, Any]] = [each for each in findings if each["search_distance_m"]]
    if not searched:
        return note
    alone, both = (
        show(float(np.mean([each[key] for each in searched])), "length")
        for key in ("meter_search_distance_m", "search_distance_m")
    )
    search = tr(
        "In the average DMA a crew would start {alone} from the leak with the meters alone, and "
        "{both} from it with the layout of {count}."
    )
    return f"{note} {search.format(alone=alone, both=both, count=layout.count)}"


def _mean_in(misses: Misses, zones: IndexArray, zone: int) -> float | None:
    weights = misses.weights * (zones[misses.junctions] == zone)
    return float(np.average(misses.distance_m, weights=weights)) if weights.any() else None
