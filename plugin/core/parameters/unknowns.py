"""The error model on one network, as independent unknowns of unit variance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, solve_triangular
from scipy.sparse import csr_array, diags_array, hstack

from ..hydraulics.conditions import Conditions
from ..hydraulics.point import WorkingPoint
from ..hydraulics.series import solve_for_choosing
from ..jobs.job import Job
from ..network.model import LinkKind, Network
from ..support.arrays import FloatArray, IndexArray
from ..support.parallel import Runner
from .departures import Sensitivity, departed, holds_a_head
from .errors import ErrorModel, errors_of
from .findings import Findings, findings_of
from .natural_groups import completed, pipe_classes, supply_zones
from .roughness import RoughnessScale

_LEAST_LEARNT = 1e-4  # of an unknown's variance


@dataclass(frozen=True, eq=False, repr=False)
class Unknowns:
    """departures = steady @ (steady unknowns) + passing @ (that moment's passing unknowns).

    The first steady unknowns are the pipe groups, and the next the demand groups.
    """

    network: Network
    errors: ErrorModel
    pipe_group: IndexArray  # [link], -1 for pumps and valves
    demand_group: IndexArray  # [junction]
    steady: csr_array  # [departure, unknown]
    passing: csr_array
    # Orthonormal [direction, steady unknown] that a calibration informed, and how much of the
    # standard deviation it removed along each.
    learnt: tuple[FloatArray, FloatArray] | None = None

    @classmethod
    def of(
        cls,
        network: Network,
        errors: ErrorModel,
        pipe_group: IndexArray | None = None,
        demand_group: IndexArray | None = None,
    ) -> Unknowns:
        """Pipes and junctions in no group, at -1, join automatic groups after those given."""
        pipe_group = completed(pipe_group, pipe_classes(network))
        demand_group = completed(demand_group, supply_zones(network))
        links, count, kind = len(network.link_ids), network.junction_count, network.link_kind
        size = links + len(network.node_ids)
        pipes, zones = membership(pipe_group, 0, size), membership(demand_group, links, size)
        own, passing = np.zeros((2, size))
        own[:links] = np.select(
            [
                network.is_pipe | (kind == LinkKind.TCV),
                holds_a_head(network),
                np.isin(kind, (LinkKind.PUMP, LinkKind.FCV)),
            ],
            [errors.pipe_resistance, errors.setting_m, errors.device_share],
        )
        draws = links + np.flatnonzero(network.base_demand_lps)
        own[draws], passing[draws] = errors.junction_demand, errors.passing_junction_demand
        passing[links + count :] = errors.level_m
        groups = [pipes * errors.group_resistance, zones * errors.group_demand]
        return cls(
            network,
            errors,
            pipe_group,
            demand_group,
            csr_array(hstack([*groups, each_alone(own)])),
            csr_array(hstack([zones * errors.passing_group_demand, each_alone(passing)])),
        )

    @property
    def steady_count(self) -> int:
        return self.steady.shape[1]

    @property
    def passing_count(self) -> int:
        return self.passing.shape[1]

    @cached_property
    def scale(self) -> RoughnessScale:
        return RoughnessScale(self.network)

    def at(self, point: WorkingPoint, demand_lps: FloatArray | None = None) -> Effects:
        """`demand_lps` is the point's demand without any hydrant's, where one flows."""
        return Effects(self, Sensitivity(self.network, point, self.scale, demand_lps))

    def draw(self, rng: np.random.Generator) -> WrongNetwork:
        steady = self.steady @ self.narrowed(rng.standard_normal(self.steady_count))
        return WrongNetwork(self, steady, rng)

    def narrowed(self, rows: FloatArray) -> FloatArray:
        """[..., steady unknown] times the symmetric root of the unknowns' covariance."""
        if self.learnt is None:
            return rows
        directions, removed = self.learnt
        return rows - ((rows @ directions.T) * removed) @ directions

    def after(
        self,
        effects: Sequence[Effects],
        times_s: ArrayLike,
        junctions: IndexArray,
        links: IndexArray,
    ) -> Unknowns:
        """What is left unknown once these heads and flows have been read under these loads."""
        rows = [each.rows(junctions, links) for each in effects]
        steady, passing = (np.concatenate(np.stack(part, axis=1)) for part in zip(*rows))
        lost = np.stack([each.lost_m[junctions] for each in effects], axis=1)
        flow = np.stack([each.sensitivity.linear.point.flow_lps[links] for each in effects], axis=1)
        errors, sensors = self.errors, len(junctions) + len(links)
        covariance = passing @ passing.T * np.tile(errors.correlation(times_s), (sensors, sensors))
        covariance += block_diag(
            *errors.site_covariance(lost, times_s), *errors.meter_covariance(flow, times_s)
        )
        white = solve_triangular(np.linalg.cholesky(covariance), steady, lower=True)
        gains, mixes = np.linalg.eigh(white @ white.T)
        gains, mixes = gains[gains > _LEAST_LEARNT], mixes[:, gains > _LEAST_LEARNT]
        directions = (mixes / np.sqrt(gains)).T @ white
        return replace(self, learnt=(directions, 1 - 1 / np.sqrt(1 + gains)))


@dataclass(frozen=True, eq=False, repr=False)
class Effects:
    """What the unknowns do to heads (m) and flows (L/s) at one working point, to first order."""

    unknowns: Unknowns
    sensitivity: Sensitivity

    def rows(self, junctions: ArrayLike, links: ArrayLike = ()) -> tuple[FloatArray, FloatArray]:
        """[sensor, steady unknown] and [sensor, passing unknown], of heads and then of flows."""
        rows, unknowns = self.sensitivity.rows(junctions, links), self.unknowns
        return unknowns.narrowed(rows @ unknowns.steady), rows @ unknowns.passing

    def of_steady(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Heads [junction, column] and flows [link, column], for [steady unknown, column]."""
        unknowns = self.unknowns
        return self.sensitivity.response(unknowns.steady @ unknowns.narrowed(values.T).T)

    def of_passing(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.sensitivity.response(self.unknowns.passing @ values)

    @property
    def lost_m(self) -> FloatArray:
        return self.sensitivity.lost_m


@dataclass(frozen=True, eq=False, repr=False)
class WrongNetwork:
    """One network that the real one might be. Solve its conditions with its roughness."""

    unknowns: Unknowns
    departures: FloatArray  # the steady ones
    rng: np.random.Generator

    @cached_property
    def roughness(self) -> FloatArray:
        return self.unknowns.scale.roughness(self.departures[: len(self.unknowns.pipe_group)])

    def conditions(self, modelled: Sequence[Conditions]) -> list[Conditions]:
        """Each call draws the passing errors afresh, as on another day."""
        unknowns = self.unknowns
        root = np.linalg.cholesky(unknowns.errors.correlation([each.time_s for each in modelled]))
        values = self.rng.standard_normal((unknowns.passing_count, len(modelled))) @ root.T
        return [
            departed(unknowns.network, each, self.departures + passing)
            for each, passing in zip(modelled, (unknowns.passing @ values).T)
        ]


def unknowns_of(
    job: Job, pipe_group: IndexArray | None = None, demand_group: IndexArray | None = None
) -> Unknowns:
    """Of the study's network. After a calibration, those that it left."""
    errors, findings = errors_of(job), findings_of(job)
    unknowns = Unknowns.of(job.network, errors, pipe_group, demand_group)
    if findings is None:
        return unknowns
    key = "unknowns", repr((errors, findings)), unknowns.pipe_group, unknowns.demand_group
    return job.remember(key, lambda: _after_calibration(job, unknowns, findings))


def each_alone(deviations: FloatArray) -> csr_array:
    """[departure, unknown]: an unknown for each departure that has a standard deviation."""
    return csr_array(diags_array(deviations).tocsc()[:, np.flatnonzero(deviations)])


def membership(group: IndexArray, first: int, size: int) -> csr_array:
    members = np.flatnonzero(group >= 0)
    entries = np.ones(len(members)), (first + members, group[members])
    return csr_array(entries, shape=(size, group.max(initial=-1) + 1))


def _after_calibration(job: Job, unknowns: Unknowns, findings: Findings) -> Unknowns:
    network, count = job.network, job.network.junction_count
    junctions = np.array([network.node_index.get(node, count) for node in findings.logged], np.intp)
    links = np.array([network.link_index.get(link, -1) for link in findings.metered], np.intp)
    junctions, links = junctions[junctions < count], links[links >= 0]
    usual, tested = job.conditions([load.time_s for load in findings.loads]), []
    for load, conditions in zip(findings.loads, usual):
        demand = conditions.demand_lps.copy()
        for node, flow in load.draws_lps.items():
            if network.node_index.get(node, count) < count:
                demand[network.node_index[node]] += flow
        tested.append(replace(conditions, demand_lps=demand))
    points = solve_for_choosing(network, tested, Runner())
    solved = [(point, each) for point, each in zip(points, usual) if point]
    if not solved or not len(junctions) + len(links):
        return unknowns
    effects = [unknowns.at(point, each.demand_lps) for point, each in solved]
    return unknowns.after(effects, [each.time_s for _, each in solved], junctions, links)
