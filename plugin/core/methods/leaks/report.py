"""The Result of placing loggers for leaks."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Sequence
from typing import Any

from ....contract.language import tr
from ....contract.result import Layout, Result
from ....contract.settings.leaks import gap_text
from .inlets import dma_note
from .planning import Choice
from .recommend import curve_of, recommend
from .scores import Scorer
from .tables import charts_of, phase_table, summary_table
from .views import alarm_notes, case_figures, case_maps, case_notes, scored_layout

_LITTLE = 0.5
_LITTLE_OF_A_RANGE = 0.25  # whose small leaks escape any logger
_HARDLY_SHORTER = 0.75


def place_result(
    scorer: Scorer,
    choices: Sequence[Choice],
    most: int,
    ends: Sequence[int] = (),
    progress: Callable[[float], None] = lambda _: None,
) -> Result:
    """Shows the choices of up to `most` loggers. `ends` are the counts that end the phases."""
    job, curve = scorer.job, curve_of(scorer, choices)
    layouts = []
    for choice in (each for each in choices if len(each.loggers) <= most):
        progress(len(choice.loggers) / most)
        layouts.append(_layout(scorer, choice))
    advice = recommend(scorer, choices, curve, most)
    asked = layouts[-1].count if len(job.study.counts) == 1 else advice.count
    shown = next(layout for layout in layouts if layout.count == asked)
    figures = case_figures(scorer) | advice.figures(job, curve)
    figures["reachable_share"] = scorer.reachable_share
    notes = _proof_notes(scorer, shown)
    if layouts[0].count > max(len(job.setup.pinned), 1):
        text = tr("With fewer than {count} loggers, some DMA would have too few.")
        notes.append(text.format(count=layouts[0].count))
    if scorer.watches_dmas:
        notes.append(dma_note(scorer, shown))
    if scorer.method == "locate":
        figures["blind_search_distance_m"] = curve.none
        notes.append(_locating_note(scorer, shown, curve.none))
    notes += case_notes(scorer) + alarm_notes(scorer, shown)
    _warn_if_little(scorer, shown)
    tables = []
    if ends:
        for layout in layouts:
            layout.figures["phase"] = [bisect(ends, rank) + 1 for rank in range(layout.count)]
        figures["phases"] = _phases(scorer, layouts, ends)
        tables.append(phase_table(scorer, figures["phases"]))
    result = job.result(
        figures=figures,
        layouts=layouts,
        recommended=advice.count,
        count_reason=advice.explained(job, curve),
        assumed=scorer.assumed(),
        notes=notes,
        maps=case_maps(scorer),
        charts=charts_of(scorer, layouts),
        main_chart="dp" if advice.rule == "cost" else "objective",
    )
    result.tables = [summary_table(scorer, layouts, result.advised), *tables]
    return result


def _layout(scorer: Scorer, choice: Choice) -> Layout:
    layout = scored_layout(scorer, choice.loggers)
    layout.bound = bound = choice.bound
    gap = None if bound is None else max(1 - layout.objective / bound, 0.0) if bound else 0.0
    verdict = None if gap is None else f"within {gap_text(gap)} of the best"
    layout.figures |= {"proven": choice.proven, "gap": gap, "repetitions": None}
    layout.figures["verdict"] = "proven best" if choice.proven else verdict
    return layout


def _proof_notes(scorer: Scorer, layout: Layout) -> list[str]:
    job = scorer.job
    if layout.gap is None:
        return []
    if layout.proven:
        text = tr("The layout of {count} is proven best.")
    elif scorer.searched.tried.sample:
        text = tr(
            "The layout of {count} is within {gap} of the best, with 95% confidence: it was "
            "chosen on one sample and scored on another."
        )
    elif job.study.leaks.phases:
        text = tr("The layout of {count} is within {gap} of the best that could be bought at once.")
    elif job.study.leaks.survive_failure or job.monitor.stopping:
        text = tr("The layout of {count} is within {gap} of the best.")
    else:
        text = tr(
            "The layout of {count} is within {gap} of the best. More time for the proof "
            "(--proof-seconds) may narrow that."
        )
    return [text.format(count=layout.count, gap=gap_text(layout.gap))]


def _locating_note(scorer: Scorer, layout: Layout, blind_m: float) -> str:
    job, show = scorer.job, scorer.job.units.show
    if layout.search_distance_m > _HARDLY_SHORTER * blind_m:
        job.warn(
            tr(
                "These loggers say little about where a leak is. Try more of them, or larger "
                "leaks (--leak-min and --leak-max)."
            )
        )
    return tr(
        "With the layout of {count} a crew starts {ours} from the average leak, against {blind} "
        "with no logger at all."
    ).format(
        count=layout.count,
        ours=show(layout.search_distance_m, "length"),
        blind=show(blind_m, "length"),
    )


def _warn_if_little(scorer: Scorer, layout: Layout) -> None:
    job, share = scorer.job, layout.weighted_detectable_share
    little = _LITTLE if len(scorer.sizes_lps) == 1 else _LITTLE_OF_A_RANGE
    if scorer.reachable_share < little:
        text = tr(
            "Pressure loggers would see little here: even one at every candidate notices only "
            "{most} of the leaks. Look for larger leaks, or use flow meters or acoustic loggers."
        )
    elif job.study.general.preset == "leak-monitoring" and share < little:
        text = tr(
            "So few pressure loggers would see little: the layout of {count} notices {share} of "
            "the leaks, and one at every candidate {most}."
        )
    else:
        return
    ours, most = (job.units.show(each, "share") for each in (share, scorer.reachable_share))
    job.warn(text.format(count=layout.count, share=ours, most=most))


def _phases(scorer: Scorer, layouts: Sequence[Layout], ends: Sequence[int]) -> list[dict[str, Any]]:
    by_count, network, phases = {each.count: each for each in layouts}, scorer.job.network, []
    for number, (start, end) in enumerate(zip([0, *ends], ends), start=1):
        added = by_count[end].nodes[start:]
        phases.append(
            {
                "phase": number,
                "count": end,
                "added": added,
                "cost": scorer.cost(network.junctions_named(added, tr("Layout"))),
                "objective": by_count[end].objective,
            }
        )
    return phases
