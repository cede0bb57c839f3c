"""Where instruments are and may go, and how their errors weigh the Jacobians."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...support.arrays import FloatArray, IndexArray
from .experiment import Jacobians
from .problem import DesignProblem


@dataclass(frozen=True, eq=False, repr=False)
class Instruments:
    """A *site* counts through `junctions`, and then through `links`."""

    junctions: IndexArray  # where a new logger may go
    links: IndexArray  # where a new flow meter may go
    kept_junctions: IndexArray  # existing and pinned loggers
    kept_links: IndexArray
    predicted: IndexArray  # the junctions whose pressures the model must predict
    logger_sd_m: FloatArray  # [junction]
    elevation_sd_m: float = 0.0
    meter_sd_lps: float = 0.1
    meter_sd_share: float = 0.0

    def readings(
        self, jacobians: Jacobians, junctions: IndexArray, links: IndexArray
    ) -> FloatArray:
        """[instrument, load, parameter] W^½ J, whose rows have independent unit errors."""
        rows, usable = jacobians.pressure[junctions], jacobians.usable[junctions, :, None]
        sd = self.logger_sd_m[junctions, None, None]
        if self.elevation_sd_m:
            # An error common to a site's readings blurs only their mean.
            count = np.maximum(usable.sum(axis=1, keepdims=True), 1)
            blurred = 1 - sd / np.sqrt(sd**2 + count * self.elevation_sd_m**2)
            rows = rows - usable * blurred * rows.sum(axis=1, keepdims=True) / count
        flow_sd = np.hypot(self.meter_sd_lps, self.meter_sd_share * jacobians.flow_lps[links])
        return np.concatenate([rows / sd, jacobians.flow[links] / flow_sd[:, :, None]])

    def problem(
        self, jacobians: Jacobians, criterion: str, freedom: FloatArray | None = None
    ) -> DesignProblem:
        return DesignProblem(
            self.readings(jacobians, self.junctions, self.links),
            jacobians.pressure[self.predicted][jacobians.usable[self.predicted]],
            criterion,
            self.readings(jacobians, self.kept_junctions, self.kept_links),
            freedom,
        )

    def placed(self, sites: IndexArray) -> tuple[IndexArray, IndexArray]:
        """The junctions and the links of a layout's sites."""
        first_link = len(self.junctions)
        meters = sites >= first_link
        return self.junctions[sites[~meters]], self.links[sites[meters] - first_link]
