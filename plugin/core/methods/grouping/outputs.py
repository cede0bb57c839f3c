"""Estimated demands as files: a table, and patterns in a copy of the model."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ....contract.errors import InputError
from ....contract.files import check_writable, refuse_overwriting
from ....contract.language import tr
from ....contract.settings.declare import flag_of
from ....contract.study import Study
from ....contract.times import format_time
from ....contract.units import Units
from ...export.sheets import write_table
from ...hydraulics.conditions import DAY_S
from ...network.document import Row, time_option
from ...network.model import Network
from ...network.write import write_model
from ...setup.editing import Editor, Periods
from ...support.arrays import FloatArray
from .estimate import Estimate

_EXTENSIONS = {"estimates_out": (".csv", ".xlsx"), "estimated_model": (".inp",)}


def check_outputs(study: Study) -> None:
    """Refuses now what could not be written after the search."""
    for name, extensions in _EXTENSIONS.items():
        if not study[name]:
            continue
        path = Path(study[name])
        if not study.campaign.readings:
            problem = tr("{flag} needs real meter readings (--readings).")
            raise InputError(problem.format(flag=flag_of(name)))
        if path.suffix.lower() not in extensions:
            problem = tr("{path}: {flag} must end in {ends}.")
            raise InputError(
                problem.format(path=path, flag=flag_of(name), ends="/".join(extensions))
            )
        refuse_overwriting([path], [*study.input_paths(), study.output.out])
        check_writable(path)


def write_estimates(path: Path, estimate: Estimate, names: list[str], units: Units) -> None:
    """A row for each time and group. Flows are in L/s, and the demand also in the user's unit."""
    low, high = estimate.band_lps
    columns = {
        "demand_lps": estimate.demand_lps,
        "sd_lps": estimate.deviation_lps,
        "low95_lps": low,
        "high95_lps": high,
        "model_lps": estimate.model_lps,
        "multiplier": estimate.track.multiplier,
    }
    if units.flow != "L/s":
        columns[units.label("demand", "flow")] = estimate.demand_lps / units.size("flow")
        columns[units.label("sd", "flow")] = estimate.deviation_lps / units.size("flow")
    numbers = np.stack(list(columns.values()), axis=2).round(6).tolist()
    meters_read = estimate.track.used.sum(axis=1).tolist()
    rows = [
        [time, name, *values, read]
        for time, by_group, read in zip(estimate.readings.time_labels, numbers, meters_read)
        for name, values in zip(names, by_group)
    ]
    write_table(path, [["time", "group", *columns, "meters_read"], *rows])


def write_estimated_model(
    path: Path, network: Network, estimate: Estimate, groups: dict[str, int], names: list[str]
) -> None:
    """Each pattern that a group uses gets a copy, scaled by that group's multipliers."""
    editor, readings = Editor(network), estimate.readings
    editor.make_room_for(readings.step_s)
    duration = time_option(editor.document, "DURATION")
    if (end := int(readings.times_s[-1]) + readings.step_s) > duration:
        editor.rows("TIMES")[:] = [r for r in editor.rows("TIMES") if r.words[0] != "DURATION"]
        editor.rows("TIMES").append(Row(["DURATION", format_time(duration := end)]))
    periods = editor.periods(-(-duration // DAY_S) * DAY_S - 1)
    multipliers, originals = _by_period(estimate, periods), _patterns(editor, periods)
    default = editor.document.option("PATTERN") or "1"
    made: dict[tuple[int, str], str] = {}
    for section, column in (("JUNCTIONS", 3), ("DEMANDS", 2)):
        for words in (row.words for row in editor.rows(section)):
            if (group := groups.get(words[0])) is None or len(words) < column:
                continue
            original = words[column] if len(words) > column else default
            if (group, original) not in made:
                factors = (multipliers[:, group] * originals.get(original, 1.0)).round(5)
                wanted = f"G{names[group]}-{original}"
                made[group, original] = editor.add_pattern(wanted, factors, periods)
            words[column : column + 1] = [made[group, original]]
    write_model(editor.document, path)


def _patterns(editor: Editor, periods: Periods) -> dict[str, FloatArray]:
    """The model's patterns, [period]."""
    factors: dict[str, list[float]] = {}
    for row in editor.rows("PATTERNS"):
        factors.setdefault(row.words[0], []).extend(map(float, row.words[1:]))
    places = (periods.starts_s + periods.offset_s) // periods.step_s
    return {name: np.take(each, places, mode="wrap") for name, each in factors.items() if each}


def _by_period(estimate: Estimate, periods: Periods) -> FloatArray:
    """[period, group]: the mean of its estimates, or else the last. 1 outside the readings."""
    times, starts = estimate.readings.times_s, periods.starts_s
    estimated = estimate.track.multiplier
    multipliers = periods.sample(times, estimated)
    multipliers[(starts < times[0]) | (starts >= times[-1] + estimate.readings.step_s)] = 1.0
    inside, totals = periods.of(times), np.zeros_like(multipliers)
    np.add.at(totals, inside, estimated)
    counts = np.bincount(inside, minlength=len(starts))[:, None]
    return np.divide(totals, counts, out=multipliers, where=counts > 0)
