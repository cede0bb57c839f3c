"""Scores any layout for any purpose. A layout is its new loggers; existing ones count too."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from ..indicator.indicator import Indicator
from ..jobs.job import Job
from ..methods.leaks.scores import Scorer
from ..support.arrays import IndexArray
from ..support.parallel import Runner


class Judge:
    """For layouts of up to `most` loggers among `sites`. A purpose is worked out when asked for."""

    def __init__(self, job: Job, sites: IndexArray, most: int, runner: Runner) -> None:
        self.job, self._sites, self._most, self._runner = job, sites, most, runner

    @cached_property
    def leaks(self) -> Scorer:
        return Scorer(self.job, self._sites, self._runner)

    @cached_property
    def demands(self) -> Indicator:
        return Indicator(self.job, self._sites, self._runner)

    @cached_property
    def roughness(self) -> Callable[[IndexArray], dict[str, Any]]:
        """A layout's `accuracy` and `uncertainty_m`."""
        from ..methods.design.scoring import layout_scorer

        return layout_scorer(self.job, self._most)
