"""A campaign: which sensor was where, and what each one read, on the model's clock."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...contract.times import format_time
from ..support.arrays import BoolArray, FloatArray, IndexArray


class Measure(Enum):
    PRESSURE = "pressure"
    HEAD = "head"
    FLOW = "flow"


class Fault(IntEnum):
    """Why a reading is set aside. Its name in lower case is its word in settings and JSON."""

    NONE = 0
    DRY = 1  # before installation, or after removal
    FLAT = 2
    SPIKE = 3
    CLOCK = 4
    UNIT = 5
    SWAP = 6
    OFFSET = 7
    USER = 8


@dataclass(frozen=True)
class Sensor:
    name: str
    site: str
    kind: Measure
    element: int  # its link for a flow, else its node
    datum_m: float = 0.0  # the elevation that its pressures are measured from
    boundary: bool = False  # a flow that is drawn at a junction, which is then its element
    unit: str = ""  # as its readings were written


@dataclass(frozen=True, eq=False)
class Record:
    sensor: Sensor
    times_s: IndexArray  # rising, since the start of the simulation
    values: FloatArray  # heads in metres, for a pressure too; or L/s from a link's start to its end
    faults: NDArray[np.int8]  # [reading] a Fault

    @cached_property
    def used(self) -> BoolArray:
        return self.faults == Fault.NONE

    @property
    def kept(self) -> tuple[IndexArray, FloatArray]:
        return self.times_s[self.used], self.values[self.used]

    def without(self, readings: BoolArray | bool, fault: Fault) -> Record:
        """With these set aside. A reading keeps the first reason that it was given."""
        return replace(self, faults=np.where(readings & self.used, np.int8(fault), self.faults))

    def part(self, readings: BoolArray | slice) -> Record:
        return Record(
            self.sensor, self.times_s[readings], self.values[readings], self.faults[readings]
        )


@dataclass(frozen=True)
class Unmatched:
    """A file, or a column of one, that belongs to no site."""

    name: str
    file: str
    kind: Measure
    unit: str
    count: int


@dataclass(frozen=True, eq=False)
class Campaign:
    records: list[Record]
    start: dt.datetime | None = None  # the local time at which the simulation starts, if dated
    unmatched: list[Unmatched] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def clock(self, time_s: int) -> str:
        """A time of the simulation, as the readings would write it."""
        if self.start is None:
            return format_time(time_s)
        return f"{self.start + dt.timedelta(seconds=time_s):%Y-%m-%d %H:%M}"
