"""What screening makes of a sensor."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ...readings.campaign import Fault


class Action(Enum):
    SET_ASIDE = "set aside"
    CORRECTED = "corrected"
    KEPT = "kept"  # at the user's word
    SUSPECTED = "suspected"  # and used, as the model may as well be to blame


@dataclass(frozen=True)
class Finding:
    sensor: str
    fault: Fault
    action: Action = Action.SET_ASIDE
    amount: float = 0.0  # seconds fast, the factor to the right unit, or metres too high
    other: str = ""  # the right unit, or the sensor that it was swapped with
    count: int = 0  # of readings
    spells: int = 1
    first_s: int = 0
    last_s: int = 0

    @property
    def can_be_corrected(self) -> bool:
        return self.fault in (Fault.CLOCK, Fault.UNIT, Fault.SWAP, Fault.OFFSET)
