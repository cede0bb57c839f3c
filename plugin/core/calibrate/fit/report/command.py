"""`calibrate`: the corrected model, its proof, and what is still unknown."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from .....contract.result import Result
from .....contract.times import format_time
from ....jobs.job import Job
from ....network.model import Network
from ...check import verdict_figures
from ...screening.wording import findings_table
from ...views import criteria_table, error_maps, is_on_link, sensor_charts
from . import views, wording
from .outcome import Comparison, Outcome, calibrated
from .parameters import Parameter


def run(job: Job) -> Result:
    outcome = calibrated(job)
    for warning in wording.warnings(outcome):
        job.warn(warning)
    found, fitted, verdict = outcome.screened, outcome.fitted, outcome.on_all.after
    sensors = views.sensor_proof_tables(outcome)
    tables = [
        views.proof_table(outcome),
        views.suspects_table(job, outcome),
        *sensors,
        criteria_table(outcome.proof.after, job.units),
        findings_table(found.findings, found.campaign, job.units),
        *views.parameter_tables(job, outcome),
    ]
    worst = next(table for table in sensors if table.rows)
    return job.result(
        [each.sensor.element for each in verdict.sensors if not is_on_link(each.sensor)],
        figures=verdict_figures(job, found, verdict) | _figures(job.network, outcome),
        headline=wording.headline(outcome),
        assumed=list(wording.assumptions(job, outcome)),
        notes=list(wording.notes(job, outcome)),
        maps=[*views.maps(job, outcome), *error_maps(job, verdict)],
        charts=sensor_charts(fitted.run, fitted.offsets_m, found.run),
        tables=[table for table in tables if table.rows],
        main_table="valves" if outcome.suspects else worst.key,
        main_chart=f"sensor:{worst.rows[0][0]}",
    )


def _figures(network: Network, outcome: Outcome) -> dict[str, Any]:
    wet = np.flatnonzero(np.isfinite(outcome.pressure_m))
    left_out = {name: views.pooled([errors]) for name, errors in outcome.left_out.items()}
    return {
        "passed": outcome.proof.after.passed,
        "rmse_before_m": outcome.on_all.before.rmse_m,
        "offsets_m": outcome.offsets_m,
        "valves": [
            {
                "links": [network.link_ids[link] for link in each.links],
                "probability": each.probability,
                "state": each.state.value,
                "applied": each.applied,
            }
            for each in outcome.suspects
        ],
        "fitted": _errors(outcome.on_fitted),
        "held_back": outcome.on_held and _errors(outcome.on_held) | {"days": outcome.held_days},
        "left_out": {"rmse_m": views.pooled(list(outcome.left_out.values())), "sensors": left_out},
        "pipe_groups": _listed(outcome.groups),
        "parameters": _listed([*outcome.others, *outcome.offsets, *outcome.pipes]),
        "at": format_time(outcome.peak_s),
        "pressure_m": dict(zip(network.names(wet), outcome.pressure_m[wet].round(4).tolist())),
        "pressure_error_m": dict(
            zip(network.names(wet), outcome.error_bar_m[wet].round(4).tolist())
        ),
        "changes": asdict(outcome.fitted.changes),
        "findings": outcome.findings.to_dict(),
    }


def _errors(pair: Comparison) -> dict[str, Any]:
    before, after = pair
    return {
        **{"rmse_before_m": before.rmse_m, "rmse_m": after.rmse_m},
        **{"rmse_before_lps": before.rmse_lps, "rmse_lps": after.rmse_lps},
        **{"passed_before": before.passed, "passed": after.passed},
    }


def _listed(parameters: list[Parameter]) -> list[dict[str, Any]]:
    return [vars(each) | {"members": list(each.members)} for each in parameters]
