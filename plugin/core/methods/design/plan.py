"""A study as a design problem, under either the error model or the papers' assumptions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from ....contract.result import Result
from ...jobs.job import Job
from ...layouts.front import Space
from ...layouts.swaps import Screen
from ...support.arrays import FloatArray, IndexArray
from .experiment import Experiment, Jacobians
from .genetic.tuning import Tuning
from .instruments import Instruments
from .programme import FlowTest, crews_name

if TYPE_CHECKING:
    from .skeleton import Skeleton


class Problem(Protocol):
    """What the searches know of a study. A layout is a row of distinct sites, or -1."""

    @property
    def site_count(self) -> int: ...

    @property
    def leverage(self) -> FloatArray:
        """[site] how much each tells."""

    def merit(self, layouts: IndexArray) -> FloatArray: ...

    def screen(self, layout: IndexArray) -> Screen:
        """For the layout, and for those that lack one of its sites."""

    def proven_bound(self, best: IndexArray) -> float | None:
        """On accuracy, given the best of all layouts by `merit`."""

    def described(self, layouts: IndexArray) -> FloatArray:
        """[layout, figure] for a surrogate to learn from, the merit first."""


class Details(NamedTuple):
    """A standard deviation is not finite where the layout cannot tell."""

    figures: dict[str, Any]
    parameter_sd: FloatArray
    junction_sd_m: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class Plan(ABC):
    job: Job  # the skeleton's, where the study asks for one
    experiment: Experiment
    tests: list[FlowTest]
    instruments: Instruments
    jacobians: Jacobians  # by the groups
    space: Space  # its counts leave out the pinned loggers
    skeleton: Skeleton | None

    @property
    @abstractmethod
    def criterion(self) -> str: ...

    @property
    @abstractmethod
    def problem(self) -> Problem: ...

    @abstractmethod
    def figures(self, junctions: IndexArray, links: IndexArray | None = None) -> dict[str, Any]:
        """`accuracy` and `uncertainty_m` of new loggers and flow meters anywhere."""

    @abstractmethod
    def details(self, junctions: IndexArray, links: IndexArray) -> Details: ...

    @abstractmethod
    def relaxed_bounds(self) -> dict[int, float | None]: ...

    @property
    def pinned(self) -> IndexArray:
        return self.job.setup.pinned

    @property
    def tuning(self) -> Tuning:
        return Tuning.of(self.job.study)

    @property
    def unskeletonised(self) -> tuple[Job, list[FlowTest]]:
        """The job and the tests on the user's own network."""
        skeleton = self.skeleton
        return (skeleton.whole, skeleton.whole_tests) if skeleton else (self.job, self.tests)

    def crews_name(self, node: str) -> str:
        job = self.unskeletonised[0]
        return crews_name(job, job.network.node_index[node])

    def lifted(self, result: Result) -> Result:
        """On the user's own network, if the design was on a skeleton."""
        return self.skeleton.lifted(result) if self.skeleton else result

    def with_existing(
        self, junctions: IndexArray, links: IndexArray | None = None
    ) -> tuple[IndexArray, IndexArray]:
        """Pins do not count."""
        kept = self.instruments.kept_links
        everywhere = np.union1d(junctions, self.job.setup.existing).astype(np.intp)
        return everywhere, kept if links is None else np.union1d(links, kept)

    def placed(self, sites: IndexArray) -> tuple[IndexArray, IndexArray]:
        """The new loggers of a search's layout, the pinned ones first, and its new flow meters."""
        junctions, links = self.instruments.placed(sites)
        return np.concatenate([self.pinned, junctions]), links
