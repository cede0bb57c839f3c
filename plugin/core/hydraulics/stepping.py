"""Runs the model through time at its own steps, and reads those that are asked for.

The model keeps its own time steps, so its tanks and controls do what the user sees them do in
EPANET. No arithmetic is done here: NumPy would give up the GIL, and wait for it, at every line.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Sequence
from typing import NamedTuple

from ...contract.errors import SolveError
from ...contract.language import tr
from ...contract.times import format_time
from ...contract.units import Units
from ..network.epanet import Link, Node, Option, Project, Time
from ..network.model import Network
from ..support.arrays import FloatArray
from ..support.watch import still_working
from .solver import Solver

_LOOSEST_ACCURACY = 1e-3  # EPANET's default
_EXTRA_TRIALS = 10.0


class Step(NamedTuple):
    """One of EPANET's steps, in the model's units."""

    state: FloatArray  # [link]
    flow: FloatArray
    setting: FloatArray
    head: FloatArray  # [node]
    demand: FloatArray
    later_head: FloatArray  # at the step's end; only tanks have moved
    units: Units
    start_s: int
    length_s: int
    times_s: list[int]  # those asked for that fall within it
    unbalanced_s: list[int]  # steps since the last one read, at which EPANET did not converge
    forced_open: tuple[int, ...] = ()  # see Solver


def steps_at(network: Network, times_s: Sequence[int]) -> Generator[Step, None, None]:
    """In the order of time, even past the model's own duration."""
    waiting, unbalanced = deque(sorted(set(times_s))), []
    with Solver(network) as project:
        longest_step = start_run(project, waiting[-1])
        while waiting:
            now = project.seconds("gettimeparam", Time.ELAPSED)
            if not solve_step(project, network, now):
                unbalanced.append(now)
            # Only moving on tells how long the step was, and by then its values are gone.
            values = _read(project) if waiting[0] < now + longest_step else None
            length = project.seconds("nextH")
            if length == 0:
                message = tr("{model}: EPANET halts at {time}.")
                raise SolveError(message.format(model=network.name, time=format_time(now)))
            within = []
            while values and waiting and waiting[0] < now + length:
                within.append(waiting.popleft())
            if values and within:
                later = project.node_values(Node.HEAD)
                forced = tuple(project.forced_open)
                yield Step(*values, later, project.units, now, length, within, unbalanced, forced)
                unbalanced = []


def start_run(project: Project, last_s: int) -> int:
    """Readies a run that passes `last_s`, and returns its longest step."""
    step = project.seconds("gettimeparam", Time.HYDRAULIC_STEP)
    project.set_time(Time.DURATION, last_s + 2 * step)
    project.call("setoption", Option.UNBALANCED, _EXTRA_TRIALS)
    if project.number("getoption", Option.ACCURACY) > _LOOSEST_ACCURACY:
        project.call("setoption", Option.ACCURACY, _LOOSEST_ACCURACY)
    project.open_solver()
    project.call("initH", 0)
    return step


def solve_step(project: Project, network: Network, now: int) -> bool:
    """Returns whether it converged."""
    still_working(tr("Simulating the model"), now / project.seconds("gettimeparam", Time.DURATION))
    try:
        return project.solve()
    except SolveError as error:
        message = tr(
            "{model} does not solve at {time}. {cause} "
            "Check that every junction has an open route to a reservoir or a tank."
        )
        raise SolveError(
            message.format(model=network.name, time=format_time(now), cause=error)
        ) from error


def _read(project: Project) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    state, flow, setting = map(project.link_values, (Link.STATE, Link.FLOW, Link.SETTING))
    head, demand = map(project.node_values, (Node.HEAD, Node.FULL_DEMAND))
    return state, flow, setting, head, demand
