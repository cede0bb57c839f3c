"""The valves that a calibration suspects, as other ways in which the network may be set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....hydraulics.point import WorkingPoint
from ....hydraulics.sensitivity import Linearisation
from ....hydraulics.variants import Variants
from ....jobs.job import Job
from ....network.epanet import State
from ....network.graph import distances_from, evenly_along, pipe_graph
from ....network.model import Network
from ....parameters.findings import Suspect, findings_of
from ....parameters.unknowns import Effects
from ....support.arrays import BoolArray, FloatArray, IndexArray
from ..hydrants import Hydrants, Opening

_MOST_CASES, _LEAST_PROBABILITY = 12, 0.01
_SETTLED = 0.95  # a fault this sure has no rival: any other is a further fault
_LARGEST_CHANGE_M = 30.0
_HYDRANTS_TRIED = 20
_CLEAR_M, _CLEAR_SHARE = 0.5, 0.3  # a difference in drop that roughness would hardly explain


class Case(NamedTuple):
    """A rival to the model as it is."""

    probability: float
    toggled: list[int]  # links that are open where the model has them shut, or shut where open
    moved: tuple[int, ...] = ()  # the loss that the model has in the first link is in the second


@dataclass(frozen=True, eq=False, repr=False)
class Doubts:
    network: Network
    cases: list[Case]
    logged: IndexArray  # the junctions that the calibration read

    @property
    def probability(self) -> FloatArray:
        return np.array([case.probability for case in self.cases])

    def changes_m(self, point: WorkingPoint) -> FloatArray:
        """[junction, case] of pressure."""
        network, squared = self.network, point.flow_lps * np.abs(point.flow_lps)
        losses = np.zeros((len(squared), len(self.cases)))
        toggled = np.zeros(losses.shape, dtype=bool)
        for number, case in enumerate(self.cases):
            toggled[case.toggled, number] = True
            if case.moved and squared[link := case.moved[0]]:
                resistance = -np.diff(point.head_m[network.link_nodes[link]]) / squared[link]
                losses[case.moved, number] = resistance * squared[[*case.moved]] * [-1, 1]
        no_demand = np.zeros((network.junction_count, len(self.cases)))
        changes = Linearisation(network, point).respond(no_demand, losses)[0]
        if (switched := toggled.any(axis=0)).any():
            found = Variants(network, point).solve(toggled=toggled[:, switched])
            changes[:, switched] = found.pressure_m - point.pressure_m[:, None]
        return changes * point.usable[:, None]

    def telling(self, hydrants: Hydrants, among: IndexArray, most_lps: float) -> Iterator[Opening]:
        """In turn, the hydrant near the suspects whose test parts most of the cases still alike."""
        ends = np.unique(
            self.network.link_nodes[[x for y in self.cases for x in (*y.toggled, *y.moved)]]
        )
        distances = distances_from(pipe_graph(self.network), ends)[:, among].min(axis=0)
        near = np.sort(among[np.argsort(distances, kind="stable")[: 3 * _HYDRANTS_TRIED]])
        near = near[evenly_along(self.network, near, _HYDRANTS_TRIED)]
        openings = [x for x in (hydrants.open(int(y), most_lps) for y in near) if x.flow_lps]
        at_rest = self.changes_m(hydrants.rest)
        parted = [self._parted(hydrants, opening, at_rest) for opening in openings]
        probability = np.append(self.probability, max(1 - self.probability.sum(), 0.1))
        alike = np.outer(probability, probability)
        while openings:
            gains = [(alike * each).sum() for each in parted]
            if gains[best := int(np.argmax(gains))] < _LEAST_PROBABILITY:
                return
            alike = alike * (1 - parted.pop(best))
            yield openings.pop(best)

    def _parted(self, hydrants: Hydrants, opening: Opening, at_rest: FloatArray) -> FloatArray:
        """[case, case] from 0 to 1: how clearly their drops differ. The last is the model's own."""
        gauges = np.setdiff1d(hydrants.gauges, [opening.hydrant])
        drop = (hydrants.rest.pressure_m - opening.point.pressure_m)[gauges]
        further = np.pad((at_rest - self.changes_m(opening.point))[gauges], ((0, 0), (0, 1)))
        further /= (_CLEAR_M + _CLEAR_SHARE * np.abs(drop))[:, None]
        gaps = np.abs(further[:, :, None] - further[:, None]).max(axis=0, initial=0.0)
        return gaps**2 / (1 + gaps**2)

    def signatures(self, effects: Sequence[Effects], normal: slice) -> FloatArray:
        """[junction, load, case] as unknowns of unit variance.

        A case must fit the earlier readings too, so less what roughness would have hidden there.
        """
        unknowns = replace(effects[0].unknowns, learnt=None)
        unfitted = [replace(each, unknowns=unknowns) for each in effects]
        changes = np.stack([self.changes_m(x.sensitivity.linear.point) for x in effects], axis=1)
        changes = changes.clip(-_LARGEST_CHANGE_M, _LARGEST_CHANGE_M)
        rows = np.vstack([each.rows(self.logged)[0] for each in unfitted[normal]])
        seen = np.vstack(list(changes[self.logged, normal].swapaxes(0, 1)))
        spread = rows @ rows.T + unknowns.errors.noise_m**2 * np.eye(len(rows))
        refit = rows.T @ np.linalg.solve(spread, seen)
        hidden = np.stack([each.of_steady(refit)[0] for each in unfitted], axis=1)
        return (changes - hidden) * np.sqrt(self.probability)


def doubts_of(job: Job) -> Doubts | None:
    """None unless a calibration left suspects in doubt."""
    if (findings := findings_of(job)) is None:
        return None
    network, count = job.network, job.network.junction_count
    cases = _cases(network, findings.suspects, job.reference.state == State.CLOSED)
    cases = [case for case in cases if case.probability >= _LEAST_PROBABILITY]
    if not (likely := sorted(cases, key=lambda case: -case.probability)[:_MOST_CASES]):
        return None
    logged = np.array([network.node_index.get(node, count) for node in findings.logged], np.intp)
    return Doubts(network, likely, logged[logged < count])


def _cases(network: Network, suspects: list[Suspect], shut: BoolArray) -> list[Case]:
    links = [[network.link_index[x] for x in s.links if x in network.link_index] for s in suspects]
    present = [(suspect, own) for suspect, own in zip(suspects, links) if own]
    shut_by_fit = {own[0]: s.probability for s, own in present if s.applied and shut[own[0]]}
    unsettled = [link for link, probability in shut_by_fit.items() if probability < _SETTLED]
    cases = []
    for suspect, own in present:
        share = suspect.probability / len(own)
        if not suspect.applied:
            cases += [Case(share, [*unsettled, link]) for link in own]
        elif own[0] in shut_by_fit:
            cases += [Case(share, [own[0], link]) for link in own[1:]]
        else:
            cases += [Case(share, [], (own[0], link)) for link in own[1:]]
    if unsettled:
        cases.append(Case(1 - sum(suspect.probability for suspect, _ in present), unsettled))
    return cases
