"""The settings of the genetic algorithms. None stands for the search's own default."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from .....contract.errors import InputError
from .....contract.language import tr
from .....contract.study import Study


@dataclass(frozen=True)
class Tuning:
    seed: int = 0
    coding: str = "auto"
    population: Any = None
    generations: Any = None
    crossover_rate: Any = None
    mutation_rate: Any = None
    niche_radius: Any = None
    mating_radius: Any = None
    accuracy_weight: float = 0.5
    norm_order: float = 1.0
    count_penalty: Sequence[float] = (10.0,)  # pc1, then pc2 if it differs
    ga_scheme: str = "steady-state"

    @classmethod
    def of(cls, study: Study) -> Tuning:
        if not 1 <= len(study.genetic.count_penalty) <= 2:
            raise InputError(tr("Give one penalty or two (--count-penalty)."))
        return cls(**{each.name: study[each.name] for each in fields(cls)})

    def over(self, **defaults: float) -> Tuning:
        unset: dict[str, Any] = {k: v for k, v in defaults.items() if getattr(self, k) is None}
        return replace(self, **unset)
