"""The error model on a study's loads: from solved loads to the aims that layouts are judged by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....hydraulics.point import WorkingPoint
from ....parameters.unknowns import Effects, Unknowns
from ....support.arrays import BoolArray, FloatArray, IndexArray
from ..experiment import Load, Parameters
from .aims import Aim, learnt_from, learnt_from_all, pressure_aim, pressure_weights
from .directions import Directions
from .problem import ReadingProblem
from .responses import Responses, responses_of

# Settling the suspects is worth this many times the pressures' whole variance.
_WORTH_OF_SUSPECTS = 2.0


@dataclass(frozen=True, eq=False, repr=False)
class Setting:
    """All that stays the same however the loads solve. Can be pickled."""

    unknowns: Unknowns
    loads: list[Load]
    directions: tuple[Directions, Directions]
    groups: FloatArray  # [parameter, steady unknown] its mean log resistance, or its demand
    predicted: IndexArray  # the junctions whose pressures matter
    served: BoolArray  # [predicted] it has customers
    readable: IndexArray  # the junctions that have a logger, or could
    links: IndexArray  # ascending: those that have a flow meter, or could, or that the user tries
    meterable: IndexArray  # the first two kinds
    noise_m: FloatArray  # [junction]
    days: float  # of logging
    suspects: FloatArray  # [junction, load, case]
    suspicion: FloatArray  # [case] its probability

    def with_fewer_directions(self, steady: int, passing: int, probes: int) -> Setting:
        first, second = (
            Directions.of(kind.leading[:, :count], probes)
            for kind, count in zip(self.directions, (len(self.groups) + steady, passing))
        )
        return replace(self, directions=(first, second))

    def sensors(self, junctions: IndexArray, links: IndexArray) -> IndexArray:
        return np.append(junctions, len(self.noise_m) + np.searchsorted(self.links, links))

    def at(self, effects: Sequence[Effects]) -> FieldModel:
        tests = sum(load.hydrant is not None for load in self.loads)
        responses = responses_of(
            effects, self.directions, self.links, self.noise_m, tests, self.days
        )
        if len(self.suspicion):
            responses = responses.with_unknowns(self.suspects)
        return FieldModel(self, responses)


@dataclass(frozen=True, eq=False, repr=False)
class FieldModel:
    setting: Setting
    responses: Responses

    @cached_property
    def weights(self) -> FloatArray:
        return pressure_weights(self.responses, self.setting.predicted, self.setting.served)

    @cached_property
    def pressures(self) -> Aim:
        return pressure_aim(self.responses, self.setting.predicted, self.weights)

    @cached_property
    def groups(self) -> Aim:
        rows = self.setting.groups @ self.setting.directions[0].leading
        return Aim.of(rows, self.responses.size)

    @cached_property
    def suspects(self) -> Aim:
        """Its variances add up to the probability that the model has a valve wrong."""
        rows = np.diag(np.sqrt(self.setting.suspicion))
        before = self.setting.directions[0].count
        return Aim.of(np.pad(rows, ((0, 0), (before, 0))), self.responses.size)

    @cached_property
    def everywhere(self) -> FloatArray:
        sensors = self.setting.sensors(self.setting.readable, self.setting.meterable)
        return learnt_from_all(self.responses, sensors)

    def aim(self, criterion: str) -> Aim:
        """'suspects' is 'prediction', and the valves that a calibration suspects."""
        if criterion == "suspects":
            pressures = self.pressures
            worth = _WORTH_OF_SUSPECTS**0.5 * pressures.left(self.everywhere[:0])
            both = np.hstack([pressures.columns, worth * self.suspects.columns])
            return Aim(both, pressures.floor)
        if criterion == "d":
            return Aim.of(self.groups.columns.T, self.responses.size, joint=True)
        return self.groups if criterion == "a" else self.pressures

    def readings(self, junctions: IndexArray, links: IndexArray) -> FloatArray:
        return self.responses.readings(self.setting.sensors(junctions, links))

    def problem(self, criterion: str, sites: FloatArray, kept: FloatArray) -> ReadingProblem:
        """From the `readings` of the sites, and of the kept instruments."""
        aim, setting = self.aim(criterion), self.setting
        exhaustive = len(sites) + len(kept) >= len(setting.readable) + len(setting.meterable)
        least = aim.left(self.everywhere)
        return ReadingProblem.of(sites, learnt_from(kept), aim, least, exhaustive)

    def variance_m2(self, learnt: FloatArray, junctions: IndexArray) -> FloatArray:
        """[junction, normal load] of a predicted pressure; 0 where it is not usable."""
        responses = self.responses
        steady, normal = responses.steady, responses.normal
        variance = responses.lasting[junctions]
        for load in range(normal.stop):
            rows = steady[junctions, load]
            removed = np.square(rows @ learnt[:, : steady.shape[2]].T).sum(axis=1)
            variance[:, load] += np.einsum("sd,sd->s", rows, rows) - removed
        return variance * responses.usable[junctions, normal]


def effects_of(unknowns: Unknowns, loads: list[Load], points: list[WorkingPoint]) -> list[Effects]:
    return [unknowns.at(point, load.customers_lps(point)) for load, point in zip(loads, points)]


def group_rows(unknowns: Unknowns, parameters: Parameters, demand_lps: FloatArray) -> FloatArray:
    """[parameter, steady unknown] a group's log resistance by length, or its demand's share."""
    network, links = unknowns.network, len(parameters.pipe_group)
    pipes, rows = len(parameters.pipe_names), []
    for number in range(len(parameters.names)):
        weights = np.zeros(unknowns.steady.shape[0])
        if number < pipes:
            weights[:links] = (parameters.pipe_group == number) * network.length_m
        else:
            members = (parameters.demand_group == number - pipes) * (np.abs(demand_lps) + 1e-9)
            weights[links : links + len(members)] = members
        rows.append(weights / weights.sum() @ unknowns.steady)
    return unknowns.narrowed(np.array(rows))
