"""What a study says of the fit: its groups, what is trusted, and the sizes of its errors."""

from __future__ import annotations

import numpy as np

from .....contract.language import tr
from ....jobs.job import Job
from ....parameters.demand_groups import own_demand_groups
from ....parameters.errors import errors_of
from ....parameters.pipe_groups import ROUGHNESS_SYMBOLS, first_groups
from ....parameters.unknowns import Unknowns
from ....support.arrays import FloatArray
from ....tables import read_ids
from ..calibration import Assumptions
from ..evidence import Family
from ..space import Freedom


class Choices:
    def __init__(self, job: Job) -> None:
        self._job, study, network = job, job.study, job.network
        has_groups = study.parameters.pipe_groups or study.parameters.pipe_groups_by
        self._pipes = first_groups(job) if has_groups else None
        self._zones = own_demand_groups(job)
        accuracy, fitting = study.accuracy, study.fitting
        figures = {
            Family.MODEL: accuracy.roughness_error,
            Family.OFFSET: accuracy.elevation_error_,
            Family.NOISE: accuracy.logger_noise_,
            Family.STRUCTURE: accuracy.structure_error,
            Family.DEMAND: accuracy.demand_error_,
        }
        trusted = read_ids(fitting.trusted_links, "link") if fitting.trusted_links else []
        free = np.ones(len(network.link_ids), dtype=bool)
        free[network.links_named(trusted, tr("Links that you trust"))] = False
        kept = np.where(network.is_pipe, fitting.trust_roughness, fitting.trust_settings)
        self.assumptions = Assumptions(
            errors_of(job),
            tuple(family for family, figure in figures.items() if figure is not None),
            self._pipes.group if self._pipes else None,
            self._zones[0] if self._zones else None,
            Freedom(
                links=free & ~kept,
                suspects=free & (not fitting.trust_valves),
                demands=not fitting.trust_demands,
                sources=not fitting.trust_settings,
            ),
        )

    def pipe_group_names(self, unknowns: Unknowns) -> list[str]:
        """The user's own, and then the automatic ones by material, roughness and size."""
        network, units = self._job.network, self._job.units
        names = list(self._pipes.names) if self._pipes else []
        for number in range(len(names), unknowns.pipe_group.max(initial=-1) + 1):
            pipes = np.flatnonzero(unknowns.pipe_group == number)
            tags = {network.link_tags.get(pipe, "") for pipe in pipes.tolist()}
            material = tags.pop() if len(tags) == 1 else ""
            sizes = _span(network.diameter_m[pipes] / units.size("diameter"))
            roughness = f"{ROUGHNESS_SYMBOLS[network.headloss]} {_span(network.roughness[pipes])}"
            names.append(f"{material} {sizes} {units.symbol('diameter')}, {roughness}".strip())
        return names

    def zone_names(self, unknowns: Unknowns) -> list[str]:
        """An automatic zone is named after its largest demand."""
        network, zone = self._job.network, unknowns.demand_group
        names = list(self._zones[1]) if self._zones else []
        for number in range(len(names), zone.max() + 1):
            largest = np.where(zone == number, network.base_demand_lps, -np.inf).argmax()
            names.append(tr("Zone of {junction}").format(junction=network.node_ids[largest]))
        return names


def _span(values: FloatArray) -> str:
    return "–".join(dict.fromkeys(f"{end:.4g}" for end in (values.min(), values.max())))
