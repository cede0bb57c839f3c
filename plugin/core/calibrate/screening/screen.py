"""A job's readings, with those of bad loggers set aside, and the model run against them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ...jobs.job import Job
from ...network.model import NodeKind
from ...readings.assembly import read_campaign
from ...readings.campaign import Campaign, Fault, Measure, Record
from ...readings.direction import as_drawn
from ...readings.window import within_dates
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.monitor import Monitor
from ..boundaries import drives
from ..daily import Daily, daily
from ..hourly import hourly
from ..replay import Replay, replay
from . import stretches, whole
from .evidence import Evidence
from .findings import Action, Finding
from .rulings import Rulings

# Each is asked once those before it have had their say.
_WHOLE = whole.swaps, whole.wrong_units, whole.wrong_flow_units, whole.wrong_clocks, whole.offsets


@dataclass(frozen=True, eq=False)
class Screened:
    run: Replay
    findings: list[Finding]
    day: Daily

    @property
    def campaign(self) -> Campaign:
        return self.run.campaign


def screened(
    job: Job,
    correct: Collection[Fault] = (),
    monitor: Monitor | None = None,
    campaign: Campaign | None = None,
    keep: Callable[[Campaign], list[int]] | None = None,
) -> Screened:
    """Faults in `correct` are put right, and not set aside. `campaign` is as it was read.

    `keep` gives the times whose conditions the run is to keep.
    """
    monitor, rulings = monitor or job.monitor, Rulings(job.study.campaign, correct)
    campaign = campaign or read_campaign(job.study, job.network, monitor.stretch(0, 0.6))
    _require_comparable(job, campaign)
    rulings.check_names(campaign)
    campaign = within_dates(campaign, job.study, partial(drives, job.network))
    screening = _Screening(job, list(campaign.records), rulings)
    screening.boundaries()
    driving = replace(campaign, records=screening.records)
    run = replay(job.network, driving, monitor.stretch(0.6, 0.8), keep(driving) if keep else ())
    day = daily(job)
    screening.against(run, day, monitor.stretch(0.8, 1))
    for warning in (*campaign.warnings, *run.warnings):
        job.warn(warning)
    run = replace(run, campaign=replace(campaign, records=screening.records))
    gravest_first = sorted(screening.findings, key=lambda finding: -finding.fault)
    return Screened(run, gravest_first, day)


def _require_comparable(job: Job, campaign: Campaign) -> None:
    if all(drives(job.network, record) for record in campaign.records):
        problem = tr("No readings belong to a site where they can be compared with the model.")
        remedy = tr("Say which logger was where (--sensors).")
        raise InputError(" ".join([problem, *campaign.warnings, remedy]))


class _Screening:
    def __init__(self, job: Job, records: list[Record], rulings: Rulings) -> None:
        self._job, self._network, self._rulings = job, job.network, rulings
        self.records, self.findings = records, list[Finding]()
        self._index = {record.sensor.name: index for index, record in enumerate(records)}
        self._driving = [drives(job.network, record) for record in records]

    def boundaries(self) -> None:
        """What drives the model is screened before it does."""
        for index, record in enumerate(self.records):
            name, noted = record.sensor.name, ~record.used  # by the crew's own dates
            self.records[index] = replace(record, faults=np.zeros_like(record.faults))
            if name in self._rulings.settings.leave_out:
                self._note(Finding(name, Fault.USER))
            self._note(Finding(name, Fault.DRY), noted | self._dry(record))
            if self._driving[index] and not record.sensor.boundary:
                self._source(index)

    def _source(self, index: int) -> None:
        record = self.records[index]
        sensor, name = record.sensor, record.sensor.name
        if self._network.node_kind[sensor.element] == NodeKind.RESERVOIR:
            self._note(Finding(name, Fault.FLAT), stretches.flat(record, None))
        self._note(Finding(name, Fault.SPIKE), stretches.leaps(self.records[index], None) != 0)
        if sensor.kind is Measure.HEAD and self.records[index].used.any():
            read = float(np.median(self.records[index].kept[1]))
            own = self._job.conditions([0])[0].source_head_m[
                sensor.element - self._network.junction_count
            ]
            unit, factor = whole.nearest_unit(sensor.unit, read, own)
            if not 1 / 3 < factor < 3 and abs(read * factor - own) < 0.1 * own:
                self._note(Finding(name, Fault.UNIT, amount=factor, other=unit))

    def _dry(self, record: Record) -> BoolArray | bool:
        sensor = record.sensor
        if sensor.kind is Measure.FLOW:
            return False
        if self._network.node_kind[sensor.element] == NodeKind.JUNCTION:
            return stretches.dry(record, sensor.datum_m, self._other_heads(record))
        return sensor.kind is Measure.HEAD and stretches.dry(record, 0.0)

    def against(self, run: Replay, day: Daily, monitor: Monitor) -> None:
        doing = tr("Looking for faulty loggers")
        compared = [index for index, driving in enumerate(self._driving) if not driving]
        leaps = {}
        for index in compared:
            monitor.progress(0.5 * index / len(self.records), doing)
            modelled = run.at(index, self.records[index].times_s)
            record = self.records[index] = self._as_drawn(self.records[index], modelled)
            self._note(Finding(record.sensor.name, Fault.FLAT), stretches.flat(record, modelled))
            leap = stretches.leaps(self.records[index], modelled)
            leaps[index] = np.flatnonzero(leap), leap[leap != 0]
        lone = {index: at[~self._echoed(index, at, leap)] for index, (at, leap) in leaps.items()}
        for index, at in lone.items():
            is_spike = np.zeros(len(self.records[index].values), dtype=bool)
            is_spike[at] = True
            self._note(Finding(self.records[index].sensor.name, Fault.SPIKE), is_spike)
        evidence = None
        for turn, find in enumerate(_WHOLE):
            monitor.progress(0.5 + 0.5 * turn / len(_WHOLE), doing)
            if evidence is None:
                now = replace(run, campaign=replace(run.campaign, records=self._witnesses()))
                evidence = Evidence(now, hourly(now), day)
            before = list(self.records)
            for finding in find(evidence):
                self._note(finding, before=before)
                evidence = None

    def _witnesses(self) -> list[Record]:
        """A faulty logger that the user keeps is no evidence, and is not found twice."""
        kept = {
            f.sensor: f.fault
            for f in self.findings
            if f.can_be_corrected and f.action is Action.KEPT
        }
        return [
            record.without(True, kept[record.sensor.name]) if record.sensor.name in kept else record
            for record in self.records
        ]

    def _as_drawn(self, record: Record, modelled: FloatArray) -> Record:
        if record.sensor.kind is not Measure.FLOW or np.isnan(modelled).all():
            return record
        warnings: list[str] = []
        values = as_drawn(
            record.sensor.site, record.values, modelled[np.isfinite(modelled)], warnings
        )
        for warning in warnings:
            self._job.warn(warning)
        return replace(record, values=values)

    def _other_heads(self, record: Record) -> list[Record]:
        heads = (each for each in self.records if each.sensor.kind is not Measure.FLOW)
        return [each for each in heads if each.sensor != record.sensor]

    def _echoed(self, index: int, at: IndexArray, leap: FloatArray) -> BoolArray:
        record, found = self.records[index], np.zeros(len(at), dtype=bool)
        if len(at) and record.sensor.kind is not Measure.FLOW:
            for other in self._other_heads(record):
                found |= stretches.echoed(record.times_s[at], leap, other)
        return found

    def _note(
        self,
        finding: Finding,
        readings: BoolArray | bool = True,
        before: list[Record] | None = None,
    ) -> None:
        index = self._index[finding.sensor]
        record = self.records[index]
        if not len(times := record.times_s[readings & record.used]):
            return
        spells = len(stretches.runs(readings & record.used))
        finding = replace(
            finding, count=len(times), spells=spells, first_s=int(times[0]), last_s=int(times[-1])
        )
        self.findings.append(finding := self._rulings.on(finding))
        if finding.action is Action.SET_ASIDE:
            self.records[index] = record.without(readings, finding.fault)
        elif finding.action is Action.CORRECTED:
            other = (
                before[self._index[finding.other]]
                if before and finding.fault is Fault.SWAP
                else record
            )
            self.records[index] = _corrected(record, finding, other)


def _corrected(record: Record, finding: Finding, other: Record) -> Record:
    sensor = record.sensor
    datum = sensor.datum_m * (sensor.kind is Measure.PRESSURE)
    if finding.fault is Fault.CLOCK:
        times = record.times_s - int(finding.amount)
        return replace(record, times_s=times).part(times >= 0)
    if finding.fault is Fault.UNIT:
        return replace(record, values=datum + (record.values - datum) * finding.amount)
    if finding.fault is Fault.SWAP:
        return replace(other, sensor=sensor, values=other.values - other.sensor.datum_m + datum)
    return replace(record, values=record.values - finding.amount)
