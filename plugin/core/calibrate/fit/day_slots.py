"""The times of day for which demand has a factor of its own."""

from __future__ import annotations

from dataclasses import dataclass

from ...hydraulics.conditions import DAY_S
from ...network.epanet import Project
from ...network.model import Network
from ...support.arrays import IndexArray

_PATTERN_STEP, _PATTERN_START, _START_CLOCK = 3, 4, 10  # EPANET's time parameters


@dataclass(frozen=True)
class DaySlots:
    """Each is a whole number of the model's pattern steps, so that a pattern can hold it."""

    count: int
    pattern_step_s: int
    pattern_start_s: int
    clock_start_s: int

    @classmethod
    def at_most(cls, count: int, network: Network) -> DaySlots:
        with Project(network.text) as project:
            step, start, clock = (
                project.seconds("gettimeparam", what)
                for what in (_PATTERN_STEP, _PATTERN_START, _START_CLOCK)
            )
        fitting = (each for each in range(count, 0, -1) if DAY_S % (each * step) == 0)
        return cls(next(fitting, 1), step, start, clock)

    @property
    def length_s(self) -> int:
        return DAY_S // self.count

    def of(self, times_s: IndexArray) -> IndexArray:
        return (times_s + self.pattern_start_s) // self.length_s % self.count

    def clock_s(self, slot: int) -> int:
        """When it begins, since midnight."""
        return (slot * self.length_s - self.pattern_start_s + self.clock_start_s) % DAY_S
