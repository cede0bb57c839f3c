"""`check`: is the model right, and where not?"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...contract.display import Column, Statement, Table, statement
from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.result import Result
from ..jobs.job import Job
from ..readings.assembly import read_campaign
from ..readings.campaign import Campaign, Fault
from .diagnosis import diagnose
from .screening.findings import Action
from .screening.screen import Screened, screened
from .screening.wording import finding_figures, findings_table
from .verdict import Verdict, judge, largest_loss_m
from .views import criteria_table, error_maps, is_on_link, sensor_charts, sensor_tables


def run(job: Job) -> Result:
    campaign = read_campaign(job.study, job.network, job.monitor.stretch(0, 0.55))
    if campaign.unmatched and not campaign.records and job.study.campaign.assign is not None:
        return _to_be_assigned(job, campaign)
    found = screened(job, monitor=job.monitor.stretch(0.55, 0.95), campaign=campaign)
    verdict, campaign = judge(found.run, found.day, job.study.campaign), found.campaign
    patterns, notes = diagnose(found.run, found.day, verdict, job.units)
    figures = verdict_figures(job, found, verdict)
    for sensor in figures["sensors"]:
        sensor["pattern"] = patterns.get(sensor["sensor"])
    tables = [
        *sensor_tables(verdict),
        criteria_table(verdict, job.units),
        findings_table(found.findings, campaign, job.units),
        _unmatched_table(campaign),
    ]
    return job.result(
        [each.sensor.element for each in verdict.sensors if not is_on_link(each.sensor)],
        figures=figures,
        headline=headline(verdict),
        assumed=assumptions(job, found, verdict),
        notes=notes,
        maps=error_maps(job, verdict),
        charts=sensor_charts(found.run),
        tables=[table for table in tables if table.rows],
        main_table=tables[0].key,
        main_chart=f"sensor:{tables[0].rows[0][0]}",
    )


def _to_be_assigned(job: Job, campaign: Campaign) -> Result:
    """For a front end that lets the user assign files: it starts from an empty assignment."""
    for warning in campaign.warnings:
        job.warn(warning)
    nothing = {**Verdict([], [], None).figures(), "screening": []}
    return job.result(
        figures=nothing | {"unmatched": _unmatched(campaign)},
        headline=statement(tr("Say where each logger was.")),
        tables=[_unmatched_table(campaign)],
        main_table="unmatched",
    )


def verdict_figures(job: Job, found: Screened, verdict: Verdict) -> dict[str, Any]:
    campaign, network, figures = found.campaign, job.network, verdict.figures()
    findings = finding_figures(found.findings, campaign, job.units)
    for each, own in zip(verdict.sensors, figures["sensors"]):
        sensor, when = each.sensor, each.largest_at_s
        nodes = network.link_nodes[sensor.element] if is_on_link(sensor) else [sensor.element]
        own |= dict(zip("xy", network.xy[nodes].mean(axis=0).tolist()))
        own["target"] = "links" if is_on_link(sensor) else "nodes"
        own["max_error_at"] = None if when is None else campaign.clock(when)
        own["faults"] = [one["fault"] for one in findings if one["sensor"] == sensor.name]
    first, last = _period(found)
    return figures | {
        **{"start": campaign.clock(0) if campaign.start else None, "from": first, "until": last},
        **{"screening": findings, "unmatched": _unmatched(campaign)},
    }


def _period(found: Screened) -> tuple[str, str]:
    compared = [
        each for each, driven in zip(found.campaign.records, found.run.driven) if not driven
    ]
    ends = [each.kept[0][[0, -1]] for each in compared if each.used.any()] or [compared[0].times_s]
    return found.campaign.clock(int(np.min(ends))), found.campaign.clock(int(np.max(ends)))


def headline(verdict: Verdict) -> Statement:
    compared = [each for each in verdict.sensors if each.passed is not None]
    if not verdict.criteria:
        return statement(tr("No readings are left to compare with the model."))
    has_pressures = bool(verdict.pressure_bands)
    error = (verdict.rmse_m, "pressure") if has_pressures else (verdict.rmse_lps, "flow")
    text = (
        tr("The model passes: it is {error} out (RMSE). Sensors that pass: {good} of {count}.")
        if verdict.passed
        else tr("The model fails: it is {error} out (RMSE). Sensors that pass: {good} of {count}.")
    )
    good = sum(bool(each.passed) for each in compared)
    return statement(text, error=error, good=good, count=len(compared))


def assumptions(job: Job, found: Screened, verdict: Verdict) -> list[Statement]:
    campaign, (first, last) = found.campaign, _period(found)
    said = []
    if campaign.start:
        text = tr("Readings from {first} to {last}. The model starts at {start}.")
        said.append(statement(text, first=first, last=last, start=campaign.clock(0)))
    if driving := [each.sensor.name for each in verdict.sensors if each.status == "boundary"]:
        said.append(statement(tr("The model is driven by {sensors}."), sensors=some_of(driving)))
    aside = [
        f.sensor
        for f in found.findings
        if f.action is Action.SET_ASIDE and f.fault is not Fault.DRY
    ]
    if aside:
        text = tr("Faulty readings of {sensors} are set aside.")
        said.append(statement(text, sensors=some_of(list(dict.fromkeys(aside)))))
    if verdict.pressure_bands and not job.study.campaign.pressure_tolerance:
        text = tr("Judged by the WRc bands, for a largest head loss of {loss}.")
        said.append(statement(text, loss=(largest_loss_m(found.run, found.day), "pressure")))
    return said


def _unmatched(campaign: Campaign) -> list[dict[str, Any]]:
    """`name` is what the setting `assign` takes."""
    return [
        {
            "name": each.name,
            "file": each.file,
            "kind": each.kind.value,
            "unit": each.unit,
            "readings": each.count,
        }
        for each in campaign.unmatched
    ]


def _unmatched_table(campaign: Campaign) -> Table:
    labels = tr("Sensor"), tr("File"), tr("Readings")
    rows = [[each.name, each.file, each.count] for each in campaign.unmatched]
    return Table("unmatched", tr("Readings with no site"), list(map(Column, labels)), rows)
