"""A layout made ready to install. Junctions are indices; figures are in metres and L/s."""

from __future__ import annotations

from dataclasses import dataclass

from ...contract.display import Statement
from ..methods.design.programme import FlowTest
from ..support.arrays import FloatArray, IndexArray
from .measure import Figure, Measure
from .schedule import Schedule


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
    """One line of the manager's page."""

    key: str  # today, even, plan or budget
    label: str
    loggers: IndexArray  # the new ones
    score: float | None  # by the plan's own measure; None if that needs a logger, and it has none
    cost: float | None
    figures: dict[str, float | None]  # by their JSON keys


@dataclass(frozen=True)
class Case:
    options: list[Option]
    shown: list[Figure]  # beside the score
    leak_lps: float | None
    assumptions: list[str]
    watched: FloatArray | None  # [junction] the share of its leaks that the plan notices, or NaN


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
    assumed: list[Statement]
    schedule: Schedule
    flow_sheets: list[FlowSheet]
    case: Case | None

    @property
    def route_length_m(self) -> float:
        return sum(visit.leg_m for visit in self.visits)
