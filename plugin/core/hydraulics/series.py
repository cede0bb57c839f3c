"""Solves the working points of one simulation, a run of them in each task."""

from __future__ import annotations

from collections.abc import Sequence

from ...contract.errors import SolveError
from ...contract.language import tr
from ..network.model import Network
from ..support.parallel import Runner
from .conditions import Conditions
from .frozen import GOOD_FOR_CHOOSING, FrozenModel
from .point import WorkingPoint

_POINTS_PER_TASK = 16


def solve_all(
    network: Network, conditions: Sequence[Conditions], runner: Runner | None = None
) -> list[WorkingPoint]:
    points = _solve_many(network, conditions, 0, runner or Runner())
    for error in (point for point in points if isinstance(point, SolveError)):
        raise error
    return [point for point in points if isinstance(point, WorkingPoint)]


def solve_for_choosing(
    network: Network, conditions: Sequence[Conditions], runner: Runner
) -> list[WorkingPoint | None]:
    """Closely enough to linearise around. None for those that do not converge."""
    points = _solve_many(network, conditions, GOOD_FOR_CHOOSING, runner)
    return [point if isinstance(point, WorkingPoint) else None for point in points]


def _solve_many(
    network: Network, conditions: Sequence[Conditions], accuracy: int, runner: Runner
) -> list[WorkingPoint | SolveError]:
    starts = range(0, len(conditions), _POINTS_PER_TASK)
    tasks = [(network, accuracy, conditions[at : at + _POINTS_PER_TASK]) for at in starts]
    batches = runner.map(_solve_in_turn, tasks, tr("Solving the network"))
    return [point for batch in batches for point in batch]


def _solve_in_turn(
    network: Network, accuracy: int, conditions: Sequence[Conditions]
) -> list[WorkingPoint | SolveError]:
    points: list[WorkingPoint | SolveError] = []
    with FrozenModel(network) as model:
        model.accuracy = accuracy
        for each in conditions:
            try:
                points.append(model.follow(each))
            except SolveError as error:
                points.append(error)
    return points
