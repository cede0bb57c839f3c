"""The `split` command: the parts that some PRVs leave, or the valves that the cut still lacks."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...contract.display import Chart, Column, Series, Statement, Table, statement
from ...contract.errors import InputError, some_of
from ...contract.files import check_writable, refuse_overwriting
from ...contract.language import tr
from ...contract.result import Result
from ...contract.times import format_time
from ..hydraulics.conditions import DAY_S
from ..jobs.job import Job
from ..network.document import Row, time_option
from ..network.model import LinkKind
from ..network.write import write_model
from ..setup.cuts import PressureZones, valves_named
from ..setup.editing import Editor
from ..setup.recording import mean_through
from ..setup.split import Split
from ..setup.stand_ins import ValveSeries
from ..setup.zones import open_links
from ..tables.calendars import Calendar
from .zone_report import gap_figures, size_of, zone_map

_LONGEST_SAVED_S = 7 * DAY_S


def run(job: Job) -> Result:
    study, network = job.study, job.network
    valves, document = valves_named(network, study.zones.split), Editor(network).document
    zones = PressureZones(network, open_links(network, document))
    cut = zones.cut(valves)
    figures: dict[str, Any] = {"separates": bool(len(valves)) and not cut.problem, "parts": []}
    figures |= {"other_valves": cut.other_valves, "bypass": cut.bypass}
    if not figures["separates"]:
        problem = cut.problem or tr("Name the valves to split at (--split).")
        if study.zones.part_model or study.output.out:
            raise InputError(problem)
        tables = [_choices(job, zones)]
        return job.result(figures=figures, notes=[problem], tables=tables, main_table="summary")
    duration_s = time_option(document, "DURATION") if study.zones.part_model else 0
    job.monitor.progress(0.2, tr("Simulating the whole model and its parts"))
    until_s = min(max(duration_s, DAY_S), _LONGEST_SAVED_S)
    split = Split(
        network, study.zones.split, study.zones.split_readings, until_s, Calendar.of(study.campaign)
    )
    numbers = range(len(split.parts.names))
    chosen = [split.find_part(study.zones.part)] if study.zones.part else numbers
    parts = [_part_figures(job, split, part) for part in numbers]
    notes = []
    if study.zones.part_model:
        for part, path in zip(chosen, _targets(job, chosen)):
            notes.append(_save(job, split, part, path, until_s if duration_s > until_s else None))
            parts[part]["file"] = str(path)
    for warning in split.warnings:
        job.warn(warning)
    figures |= {"parts": parts, "gaps": gap_figures(split.gaps)}
    figures["valves"] = [_valve_figures(split, series) for series in split.series]
    return job.result(
        also_sites=range(network.junction_count) if study.output.out else (),
        figures=figures,
        notes=notes,
        headline=_verdict(split, parts),
        assumed=[
            statement(
                tr("Above a cut valve, a demand takes its flow. Below, a reservoir gives its head.")
            )
        ],
        tables=[_summary(parts)],
        main_table="summary",
        maps=[zone_map(job, split.parts, "part", tr("Part"))],
        charts=_charts(figures["valves"], split.series),
    )


def _choices(job: Job, zones: PressureZones) -> Table:
    network, rows = job.network, []
    for valve in np.flatnonzero(network.link_kind == LinkKind.PRV):
        cut = zones.cut(np.array([valve]))
        verdict = (
            tr("with {names}").format(names=some_of(cut.other_valves))
            if cut.other_valves
            else tr("alone")
        )
        verdict = (
            tr("no: bypassed by {names}").format(names=some_of(cut.bypass, 2))
            if cut.bypass
            else verdict
        )
        rows.append([network.link_ids[valve], verdict])
    return Table("summary", tr("The model's PRVs"), [Column("PRV"), Column(tr("Separates"))], rows)


def _part_figures(job: Job, split: Split, part: int) -> dict[str, Any]:
    return size_of(job.network, split.parts, part) | {
        "largest_difference_m": split.difference_m(part),
        "timed_links": split.part_document(part)[1],
        "trimmed": part in split.trimmed,
    }


def _valve_figures(split: Split, series: ValveSeries) -> dict[str, Any]:
    above, below = split.parts_at(series.valve) + 1
    return {
        "valve": split.whole.link_ids[series.valve],
        "part_above": above,
        "part_below": below,
        "flow_measured": series.flow_measured,
        "head_measured": series.head_measured,
        "mean_flow_lps": mean_through(series.times_s, series.flow_lps, DAY_S),
        "mean_head_m": mean_through(series.times_s, series.outlet_head_m, DAY_S),
    }


def _verdict(split: Split, parts: list[dict[str, Any]]) -> Statement:
    worst = np.nanmax([part["largest_difference_m"] for part in parts], initial=0.0)
    text = tr("Run alone, each part stays within {gap} of the whole model's pressures.")
    if split.measured:
        text = tr("With the readings, pressures differ from the whole model's by up to {gap}.")
    return statement(text, gap=(max(float(worst), 0.001), "pressure"))


def _targets(job: Job, parts: list[int] | range) -> list[Path]:
    path = Path(job.study.zones.part_model or "")
    if path.suffix.lower() != ".inp":
        raise InputError(
            tr("{path}: a part is saved as an EPANET file, so its name ends in .inp.").format(
                path=path
            )
        )
    targets = [
        path if job.study.zones.part else path.with_stem(f"{path.stem}-{n + 1}") for n in parts
    ]
    refuse_overwriting(targets, job.study.input_paths())
    for target in targets:
        check_writable(target)
    return targets


def _save(job: Job, split: Split, part: int, path: Path, duration_s: int | None) -> str:
    document, timed = split.part_document(part)
    if duration_s:
        document.rows("TIMES").append(Row(["DURATION", format_time(duration_s)]))
        job.warn(
            tr("A saved part runs for the model's first {days} days only.").format(
                days=duration_s // DAY_S
            )
        )
    write_model(document, path)
    if timed:
        job.warn(
            tr(
                "In {name}, timers work {names} as in the whole model, because their "
                "controls depend on another part."
            ).format(name=path.name, names=some_of(timed))
        )
    return tr("Saved {part} as {path}.").format(part=split.parts.names[part], path=path)


def _summary(parts: list[dict[str, Any]]) -> Table:
    columns = [
        Column(tr("Part")),
        Column(tr("Name")),
        Column(tr("Junctions")),
        Column(tr("Mains"), "length"),
    ]
    keys = ("number", "name", "junctions", "length_m")
    return Table("summary", tr("Parts"), columns, [[part[key] for key in keys] for part in parts])


def _charts(valves: list[dict[str, Any]], series: list[ValveSeries]) -> list[Chart]:
    def curves(what: str) -> list[Series]:
        return [
            Series(valve["valve"], (own.times_s / 3600).tolist(), getattr(own, what).tolist())
            for valve, own in zip(valves, series)
        ]

    return [
        Chart(
            "flow",
            tr("Flow at the valves"),
            tr("Hours"),
            tr("Flow"),
            curves("flow_lps"),
            "",
            "flow",
        ),
        Chart(
            "head",
            tr("Outlet heads"),
            tr("Hours"),
            tr("Head"),
            curves("outlet_head_m"),
            "",
            "length",
        ),
    ]
