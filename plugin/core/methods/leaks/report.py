"""The Result of placing loggers for leaks."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from math import isfinite
from typing import Any

from ....contract.display import Chart, Column, Series, Table, count_chart
from ....contract.result import Layout, Result
from ....contract.settings.leaks import gap_text
from .inlets import dma_note
from .planning import Choice
from .recommend import recommend
from .scores import Scorer
from .views import case_figures, case_maps, case_notes, scored_layout

_LITTLE = 0.5
_HARDLY_SHORTER = 0.75


def place_result(
    scorer: Scorer, choices: Sequence[Choice], fewest: int, ends: Sequence[int] = ()
) -> Result:
    """The constraints allow no count below `fewest`. `ends` are the counts that end the phases."""
    job = scorer.job
    layouts = [_layout(scorer, choice) for choice in choices]
    advice = recommend(scorer, layouts, fewest)
    recommended = advice.count
    asked = layouts[-1].count if len(job.study.counts) == 1 else recommended
    shown = next(layout for layout in layouts if layout.count == asked)
    figures: dict[str, Any] = case_figures(scorer) | {
        "reachable_share": scorer.reachable_share,
        "recommended_by": advice.rule,
    }
    notes = [advice.note, *_proof_notes(scorer, shown)]
    if layouts[0].count > max(len(job.setup.pinned), 1):
        notes.append(f"With fewer than {layouts[0].count} loggers, some DMA would have too few.")
    if scorer.watches_dmas:
        notes.append(dma_note(scorer, shown))
    if scorer.method == "locate":
        figures["blind_search_distance_m"] = blind_m = scorer.misses(job.candidates[:0]).mean_m
        notes.append(_locating_note(scorer, shown, blind_m))
    notes += case_notes(scorer)
    _warn_if_little(scorer, shown)
    tables = [summary_table(scorer, layouts, recommended)]
    if ends:
        for layout in layouts:
            layout.figures["phase"] = [bisect(ends, rank) + 1 for rank in range(layout.count)]
        figures["phases"] = _phases(scorer, layouts, ends)
        tables.append(_phase_table(scorer, figures["phases"]))
    return job.result(
        figures=figures,
        layouts=layouts,
        recommended=recommended,
        notes=notes,
        maps=case_maps(scorer),
        charts=_charts(scorer, layouts),
        tables=tables,
    )


def _layout(scorer: Scorer, choice: Choice) -> Layout:
    layout = scored_layout(scorer, choice.loggers)
    layout.bound = bound = choice.bound
    gap = None if bound is None else max(1 - layout.objective / bound, 0.0) if bound else 0.0
    layout.figures |= {"proven": choice.proven, "gap": gap, "repetitions": None}
    layout.figures["verdict"] = _verdict(choice.proven, gap)
    return layout


def _verdict(proven: bool, gap: float | None) -> str | None:
    if proven or gap is None:
        return "proven best" if proven else None
    return f"within {gap_text(gap)} of the best"


def _proof_notes(scorer: Scorer, layout: Layout) -> list[str]:
    if layout.verdict is None:
        return []
    note = f"The layout of {layout.count} is {layout.verdict}"
    if scorer.searched.tried.sample:
        return [f"{note}, with 95% confidence: it was chosen on one sample and scored on another."]
    if scorer.job.study.leaks.phases and not layout.proven:
        return [f"{note} that could be bought all at once."]
    if not layout.proven and not (
        scorer.job.study.leaks.survive_failure or scorer.job.monitor.stopping
    ):
        return [f"{note}. More time for the proof (--proof-seconds) may narrow that."]
    return [f"{note}."]


def _locating_note(scorer: Scorer, layout: Layout, blind_m: float) -> str:
    job, show = scorer.job, scorer.job.units.show
    if layout.search_distance_m > _HARDLY_SHORTER * blind_m:
        job.warn(
            "These loggers say little about where a leak is. Try more of them, or larger leaks "
            "(--leak-min and --leak-max)."
        )
    ours, blind = show(layout.search_distance_m, "length"), show(blind_m, "length")
    return (
        f"With the layout of {layout.count} a crew starts {ours} from the average leak, "
        f"against {blind} with no logger at all."
    )


def _warn_if_little(scorer: Scorer, layout: Layout) -> None:
    job, show = scorer.job, scorer.job.units.show
    leaks = f"of leaks of {show(scorer.delta_d_lps, 'flow')}"
    if scorer.reachable_share < _LITTLE:
        job.warn(
            "Pressure loggers would see little here: even one at every candidate notices only "
            f"{show(scorer.reachable_share, 'share')} {leaks}. Flow meters or acoustic loggers "
            "suit such a network better."
        )
    elif (
        job.study.general.preset == "leak-monitoring" and layout.weighted_detectable_share < _LITTLE
    ):
        job.warn(
            f"So few pressure loggers would see little: the layout of {layout.count} notices "
            f"{show(layout.weighted_detectable_share, 'share')} {leaks}, and one at every "
            f"candidate {show(scorer.reachable_share, 'share')}."
        )


def _objective_column(scorer: Scorer) -> Column:
    quantity = {"coverage": "share", "mean": "pressure", "locate": "length"}[scorer.method]
    if scorer.job.study.leaks.survive_failure:
        return Column("After a failure", quantity)
    if scorer.method == "locate":
        return Column("Search distance", quantity)
    if scorer.method == "mean":
        return Column("Mean Δp, weighted" if scorer.is_weighted else "Mean Δp, capped", quantity)
    return Column("Detectable, weighted" if scorer.is_weighted else "Detectable", quantity)


def summary_table(scorer: Scorer, layouts: Sequence[Layout], recommended: int | None) -> Table:
    """The method's own objective comes first."""
    objective = _objective_column(scorer)
    columns = {"count": Column("Loggers"), "objective": objective}
    others = {
        "search_distance_m": Column("Search distance", "length"),
        "detectable_share": Column("Detectable", "share"),
        "detectable_share_margin": Column("±", "share"),
        "smallest_leak_lps": Column("Smallest leak", "flow"),
        "mean_dp_m": Column("Mean Δp", "pressure"),
        "cost": Column("Cost"),
        "verdict": Column("Proof"),
    }
    for key, column in others.items():
        if column != objective and any(each.figures.get(key) is not None for each in layouts):
            columns[key] = column
    rows = [[_finite(layout[key]) for key in columns] for layout in layouts]
    counts = [layout.count for layout in layouts]
    marked = counts.index(recommended) if recommended in counts else None
    return Table("summary", "What each count sees", list(columns.values()), rows, marked)


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not isfinite(value) else value


def _phases(scorer: Scorer, layouts: Sequence[Layout], ends: Sequence[int]) -> list[dict[str, Any]]:
    by_count, network, phases = {each.count: each for each in layouts}, scorer.job.network, []
    for number, (start, end) in enumerate(zip([0, *ends], ends), start=1):
        added = by_count[end].nodes[start:]
        phases.append(
            {
                "phase": number,
                "count": end,
                "added": added,
                "cost": scorer.cost(network.junctions_named(added, "Layout")),
                "objective": by_count[end].objective,
            }
        )
    return phases


def _phase_table(scorer: Scorer, phases: list[dict[str, Any]]) -> Table:
    columns = {"phase": Column("Phase"), "count": Column("Loggers")}
    columns["objective"] = _objective_column(scorer)
    if scorer.costs is not None:
        columns["cost"] = Column("Cost")
    rows = [[*(phase[key] for key in columns), ", ".join(phase["added"])] for phase in phases]
    return Table("phases", "Order of installation", [*columns.values(), Column("Install at")], rows)


def _charts(scorer: Scorer, layouts: Sequence[Layout]) -> list[Chart]:
    counts: list[float] = [layout.count for layout in layouts]

    def values(key: str) -> list[float | None]:
        return [_finite(layout[key]) for layout in layouts]

    column = _objective_column(scorer)
    own = [Series(column.label, counts, values("objective"))]
    if any(layout.bound is not None and not layout.proven for layout in layouts):
        own.append(Series("No layout does better", counts, values("bound"), "dashed"))
    shares = [Series("Detectable", counts, values("detectable_share"))]
    smallest = [Series("Median", counts, values("smallest_leak_lps"))]
    changes = [
        Series("Mean", counts, values("mean_dp_m")),
        Series("Median", counts, values("median_dp_m"), "dashed"),
    ]
    charts = [
        count_chart("objective", "What each logger buys", column.label, column.quantity, own),
        count_chart("detectable", "Junctions where Δd is noticed", "Detectable", "share", shares),
        count_chart("smallest_leak", "Smallest leak noticed", "Median leak", "flow", smallest),
        count_chart("dp", "Pressure change seen", "Δp_meas", "pressure", changes),
    ]
    return [chart for chart in charts if chart.key != "detectable" or column.label != "Detectable"]
