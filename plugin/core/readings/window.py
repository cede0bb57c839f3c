"""The dates whose readings a study uses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...contract.display import clock_moment, clock_seconds
from ...contract.errors import InputError, LimitError, some_of
from ...contract.language import tr
from ...contract.study import Study
from ..tables.calendars import Calendar
from ..tables.moments import DAY_S
from .campaign import Campaign, Record
from .clock import moment_s
from .limits import MAX_DAYS


def within_dates(
    campaign: Campaign, study: Study, keeps_earlier: Callable[[Record], bool]
) -> Campaign:
    """Cut to the study's dates. What drives the model is also needed before them."""
    settings, calendar = study.campaign, Calendar.of(study.campaign)
    start_s = int(clock_seconds(campaign.start)) if campaign.start else 0
    if (settings.from_ or settings.until) and not campaign.start:
        raise InputError(
            tr("The readings have no dates. Give that of the model's first day (--start).")
        )
    first = moment_s(settings.from_, "--from", calendar)[0] - start_s if settings.from_ else 0
    last = moment_s(settings.until, "--until", calendar)[1] - start_s if settings.until else np.inf
    records, warnings = [], list(campaign.warnings)
    for record in campaign.records:
        low = np.searchsorted(record.times_s, 0 if keeps_earlier(record) else max(first, 0))
        high = np.searchsorted(record.times_s, last + DAY_S * keeps_earlier(record), side="right")
        records.append(record.part(slice(low, high)))
    if not any(len(record.times_s) for record in records if not keeps_earlier(record)):
        raise _none_within(campaign, start_s)
    if any(record.times_s[0] < 0 for record in campaign.records) and first <= 0:
        warnings.append(tr("Readings from before the model's first day are not used."))
    if absent := [record.sensor.name for record in records if not len(record.times_s)]:
        warnings.append(
            tr("{sensors}: no readings between those dates.").format(sensors=some_of(absent))
        )
    records = [record for record in records if len(record.times_s)]
    _check_length(records)
    return replace(campaign, records=records, warnings=warnings)


def _none_within(campaign: Campaign, start_s: int) -> InputError:
    first = min(int(record.times_s[0]) for record in campaign.records)
    last = max(int(record.times_s[-1]) for record in campaign.records)
    problem = tr(
        "The readings run from {first} to {last}, so --start, --from and --until leave none."
    )
    return InputError(
        problem.format(first=clock_moment(start_s + first), last=clock_moment(start_s + last))
    )


def _check_length(records: list[Record]) -> None:
    if (days := max(int(record.times_s[-1]) for record in records) // DAY_S) >= MAX_DAYS:
        problem = tr(
            "The readings end {days:,} days after the model's first day, and the limit is {limit}. "
            "The earliest are of {sensor}. Give a later --start, or an earlier --until."
        )
        earliest = min(records, key=lambda record: record.times_s[0]).sensor.name
        raise LimitError(problem.format(days=days, limit=MAX_DAYS, sensor=earliest))
