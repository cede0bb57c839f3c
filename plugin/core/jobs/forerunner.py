"""A fork that reads the model and simulates its first day, while a new process loads libraries.

It starts before NumPy is imported, when a fork costs next to nothing. It never changes a result:
whatever it fails to deliver is computed here, and so raises the same error as without it.
"""

from __future__ import annotations

import gc
import pickle
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ...contract.study import Study
from ..support.forking import CAN_FORK, CUT_SHORT, forked
from ..support.parallel import Runner, default_executor

if TYPE_CHECKING:
    from ..hydraulics.conditions import Simulation
    from ..network.model import Network


class Forerunner:
    def __init__(self, study: Study, inlet: IO[bytes]) -> None:
        self._study, self._inlet = study, inlet

    @cached_property
    def model(self) -> Network:
        with suppress(*CUT_SHORT):
            return pickle.load(self._inlet)
        return _model(self._study)

    def day(self) -> Iterator[Simulation]:
        """Of `model`, piece by piece."""
        model, count = self.model, 0
        with suppress(*CUT_SHORT):
            while (piece := pickle.load(self._inlet)) is not None:
                count += 1
                yield piece
            return
        yield from islice(_day(self._study, model), count, None)

    def dismiss(self) -> None:
        self._inlet.close()


@contextmanager
def forerunner_for(study: Study, runner: Runner) -> Iterator[Forerunner | None]:
    """None where it would not help."""
    is_new = "numpy" not in sys.modules and threading.active_count() == 1
    inlet = None
    with ExitStack() as stack:
        if study.command == "place" and CAN_FORK and is_new and runner.spare_cores:
            with suppress(OSError):
                if Path(study.model).is_file():  # a pipe could not be read again
                    inlet = stack.enter_context(forked(partial(_send, study), tidies_up=True))
        yield Forerunner(study, inlet) if inlet else None


def _send(study: Study, outlet: IO[bytes]) -> None:
    gc.disable()
    model = _model(study)
    # On a thread, so that a full pipe does not hold the simulation up.
    with Runner(default_executor(2)).ahead(_day(study, model)) as pieces:
        for item in chain([model], pieces, [None]):
            pickle.dump(item, outlet, pickle.HIGHEST_PROTOCOL)
            outlet.flush()


def _model(study: Study) -> Network:
    from ..network.read import read_network

    return read_network(study.model)


def _day(study: Study, model: Network) -> Generator[Simulation, None, None]:
    from ..hydraulics.conditions import first_day, unfold

    return unfold(model, first_day(study.general.working_points))
