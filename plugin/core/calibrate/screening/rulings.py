"""The user's last word on what screening finds."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

from ....contract.errors import InputError, did_you_mean
from ....contract.language import tr
from ....contract.settings.campaign import CampaignSettings
from ....contract.settings.declare import flag_of
from ...readings.campaign import Campaign, Fault
from .findings import Action, Finding

EVERY = "all"


@dataclass(frozen=True)
class Rulings:
    settings: CampaignSettings
    always_corrected: Collection[Fault] = ()

    def check_names(self, campaign: Campaign) -> None:
        names = [record.sensor.name for record in campaign.records]
        known = {
            word for name in (*names, EVERY) for fault in Fault for word in _words(name, fault)
        }
        for setting in ("keep", "correct", "leave_out"):
            for word in set(getattr(self.settings, setting)).difference(
                names if setting == "leave_out" else known
            ):
                problem = tr("{flag}: no sensor with readings is named {name}.{hint}")
                hint = did_you_mean(word, known)
                raise InputError(problem.format(flag=flag_of(setting), name=word, hint=hint))

    def on(self, finding: Finding) -> Finding:
        """Two swapped loggers are ruled on together."""
        names = [finding.sensor, EVERY, *[finding.other] * (finding.fault is Fault.SWAP)]
        words = {word for name in names for word in _words(name, finding.fault)}
        is_usual = finding.fault in self.always_corrected and finding.action is Action.SET_ASIDE
        if finding.can_be_corrected and words.intersection(self.settings.correct):
            return replace(finding, action=Action.CORRECTED)
        if finding.fault is not Fault.USER and words.intersection(self.settings.keep):
            return replace(finding, action=Action.KEPT)
        return replace(finding, action=Action.CORRECTED) if is_usual else finding


def _words(name: str, fault: Fault) -> tuple[str, str]:
    return name, f"{name}:{fault.name.lower()}"
