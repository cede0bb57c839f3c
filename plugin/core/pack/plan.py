"""A layout made ready to install. Junctions are indices; figures are in metres and L/s."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..purposes.measure import Measure
from ..support.arrays import BoolArray, IndexArray

if TYPE_CHECKING:
    from ..methods.design.flow_tests import FlowTest


@dataclass(frozen=True)
class Backup:
    junction: int
    distance_m: float  # from its logger, along the pipes
    score: float  # of the layout, with this site in place of its logger
    loss: float  # against the layout as planned; negative if it is better


@dataclass(frozen=True)
class Visit:
    junction: int
    leg_m: float  # from the stop before, in a straight line
    loss: float  # if the site is given up altogether
    backups: list[Backup]


@dataclass(frozen=True)
class Option:
    """One line of the case for the order."""

    key: str  # today, even, plan or budget
    label: str
    loggers: IndexArray  # the new ones
    score: float | None  # by the plan's own measure; None, as below, with no logger at all
    covered_length_m: float
    covered_share: float
    smallest_leak_lps: float  # infinite if most leaks are never noticed
    search_distance_m: float | None
    cost: float | None


@dataclass(frozen=True)
class Case:
    options: list[Option]
    leak_lps: float
    assumptions: list[str]
    watched: BoolArray  # [junction]: the plan notices a leak there
    tried: BoolArray  # [junction]


@dataclass(frozen=True)
class FlowSheet:
    test: FlowTest
    at_loggers: dict[int, tuple[float, float]]  # the pressure before, and the drop


@dataclass
class Plan:
    visits: list[Visit]
    purpose: str  # demands, leaks or roughness
    measure: Measure
    score: float
    reasons: list[str]  # for the count
    flow_sheets: list[FlowSheet] = field(default_factory=list)
    case: Case | None = None

    @property
    def route_length_m(self) -> float:
        return sum(visit.leg_m for visit in self.visits)
