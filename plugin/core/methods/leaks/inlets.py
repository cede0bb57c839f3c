"""What pressure loggers add to a DMA's own meters, which notice a leak but cannot place it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.display import Column, Table
from ....contract.errors import some_of
from ....contract.result import Layout
from ...support.arrays import IndexArray
from .locator import Misses
from .scores import Scorer
from .watch import ALARM_DEVIATIONS

_COLUMNS = {
    "name": Column("DMA"),
    "loggers": Column("Loggers"),
    "meter_threshold_lps": Column("Meter notices", "flow"),
    "detectable_share": Column("Loggers notice", "share"),
    "added_share": Column("Only loggers", "share"),
    "meter_search_distance_m": Column("Search, meter", "length"),
    "search_distance_m": Column("Search, both", "length"),
}


def add_dma_findings(scorer: Scorer, sites: IndexArray, layout: Layout) -> None:
    """`sites` are all the loggers, the existing ones too."""
    setup, leaks = scorer.job.setup, scorer.weighted
    assert setup.dma is not None
    noticed = leaks.noticed(sites).any(axis=1)
    alone, both = (scorer.locator.misses(some, setup.dma) for some in (sites[:0], sites))
    findings = []
    for dma, name in enumerate(setup.dma_names):
        weights = leaks.weights * (setup.dma[leaks.sources] == dma)
        if not weights.any():
            continue
        threshold, share = meter_threshold(scorer, dma), float(np.average(noticed, weights=weights))
        findings.append(
            {
                "name": name,
                "loggers": int((setup.dma[sites] == dma).sum()),
                "meter_threshold_lps": threshold,
                "detectable_share": share,
                "added_share": 0.0 if scorer.delta_d_lps > threshold else share,
                "meter_search_distance_m": _mean_in(alone, setup.dma, dma),
                "search_distance_m": _mean_in(both, setup.dma, dma),
            }
        )
    layout.figures["dmas"] = findings
    rows = [[finding[key] for key in _COLUMNS] for finding in findings]
    columns = list(_COLUMNS.values())
    layout.tables.append(Table("dmas", "What the loggers add to each DMA's meters", columns, rows))


def meter_threshold(scorer: Scorer, dma: int) -> float:
    """The least leak in L/s that stands out from the meters' error and the demands' wander."""
    setup, study, thresholds = scorer.job.setup, scorer.job.study, []
    for point in scorer.watch.points:
        demands = np.maximum(point.demand_lps[setup.dma == dma], 0)
        meters = setup.dma_inlets.get(dma, ())
        metered = np.linalg.norm(point.flow_lps[meters]) if len(meters) else demands.sum()
        wander = ALARM_DEVIATIONS * study.accuracy.demand_error * np.linalg.norm(demands)
        thresholds.append(np.hypot(study.accuracy.inlet_meter_error * metered, wander))
    return float(min(thresholds))


def dma_note(scorer: Scorer, layout: Layout) -> str:
    show, findings = scorer.job.units.show, layout.figures["dmas"]
    leak = f"a leak of {show(scorer.delta_d_lps, 'flow')}"
    missed = [
        each["name"] for each in findings if each["meter_threshold_lps"] >= scorer.delta_d_lps
    ]
    note = f"Each DMA's meters would notice {leak} by themselves, but not say where it is."
    if missed:
        note = (
            f"The meters of {some_of(missed)} would miss {leak}, so only loggers notice it there."
        )
    searched: list[dict[str, Any]] = [each for each in findings if each["search_distance_m"]]
    if not searched:
        return note
    alone, both = (
        show(float(np.mean([each[key] for each in searched])), "length")
        for key in ("meter_search_distance_m", "search_distance_m")
    )
    return (
        f"{note} In the average DMA a crew would start {alone} from the leak with the meters "
        f"alone, and {both} from it with {layout.count} new loggers."
    )


def _mean_in(misses: Misses, zones: IndexArray, zone: int) -> float | None:
    weights = misses.weights * (zones[misses.junctions] == zone)
    return float(np.average(misses.distance_m, weights=weights)) if weights.any() else None
