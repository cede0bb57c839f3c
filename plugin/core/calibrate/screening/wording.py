"""What screening found, for people and for scripts."""

from __future__ import annotations

from typing import Any

from ....contract.display import Column, Table
from ....contract.language import tr, translatable
from ....contract.units import Units
from ...readings.campaign import Campaign, Fault
from ...tables.moments import HOUR_S
from .findings import Action, Finding

_REASONS = {
    Fault.DRY: translatable("Not connected from {first} to {last}."),
    Fault.FLAT: translatable("A flat line from {first} to {last}: the sensor was stuck."),
    Fault.SPIKE: translatable("Spikes that no other logger felt, from {first} to {last}."),
    Fault.CLOCK: translatable("Its clock is {hours:+g} h out against the other loggers."),
    Fault.UNIT: translatable("Its readings seem to be in {other}: the unit is wrong."),
    Fault.SWAP: translatable("It seems swapped with {other}: each fits the other's site."),
    Fault.OFFSET: translatable(
        "A steady offset of {offset} stays at night, when little head is lost. "
        "Survey its elevation, and check its zero."
    ),
    Fault.USER: translatable("You left it out."),
}
_ATMOSPHERE_M = 9.3, 11.0
_ACTIONS = {
    Action.SET_ASIDE: translatable("Set aside"),
    Action.CORRECTED: translatable("Corrected"),
    Action.KEPT: translatable("Used as recorded"),
    Action.SUSPECTED: translatable("Used, but in doubt"),
}


def reason(finding: Finding, campaign: Campaign, units: Units) -> str:
    first, last = campaign.clock(finding.first_s), campaign.clock(finding.last_s)
    if finding.fault is Fault.DRY and finding.spells > 1:
        return tr("Not connected in {count} spells between {first} and {last}.").format(
            count=finding.spells, first=first, last=last
        )
    if finding.fault is Fault.OFFSET and _ATMOSPHERE_M[0] < finding.amount < _ATMOSPHERE_M[1]:
        return tr("It reads one atmosphere too high: its unit may be absolute, such as bara.")
    if finding.fault is Fault.SPIKE and finding.count == 1:
        return tr("A spike that no other logger felt, at {time}.").format(time=first)
    return tr(_REASONS[finding.fault]).format(
        first=first,
        last=last,
        hours=finding.amount / HOUR_S,
        other=finding.other,
        offset=units.show(finding.amount, "pressure"),
    )


def finding_figures(
    findings: list[Finding], campaign: Campaign, units: Units
) -> list[dict[str, Any]]:
    """`id` is what the settings `keep` and `correct` take."""
    return [
        {
            **{"id": f"{each.sensor}:{each.fault.name.lower()}", "sensor": each.sensor},
            **{"fault": each.fault.name.lower(), "action": each.action.value},
            **{"reason": reason(each, campaign, units), "readings": each.count},
            **{"from": campaign.clock(each.first_s), "until": campaign.clock(each.last_s)},
            **{"amount": each.amount, "other": each.other, "correctable": each.can_be_corrected},
        }
        for each in findings
    ]


def findings_table(findings: list[Finding], campaign: Campaign, units: Units) -> Table:
    """Its rows are in the order of `finding_figures`."""
    sites = {record.sensor.name: record.sensor.site for record in campaign.records}
    labels = tr("Sensor"), tr("Readings"), tr("Action"), tr("Reason")
    rows = [
        [each.sensor, each.count, tr(_ACTIONS[each.action]), reason(each, campaign, units)]
        for each in findings
    ]
    ids = [[sites[each.sensor]] for each in findings]
    return Table(
        "screening", tr("Screening of the readings"), list(map(Column, labels)), rows, ids=ids
    )
