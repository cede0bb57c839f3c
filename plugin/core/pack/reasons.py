"""Why this many loggers: what one fewer would lose, and what one more would add."""

from __future__ import annotations

import numpy as np

from ..jobs.job import Job
from ..purposes.measure import Measure
from ..support.arrays import FloatArray, IndexArray
from .ground import ground_xy
from .spread import even_spread
from .wording import counted

_TRIALS_OF_ONE_MORE = 5  # times those for one logger's backups


def reasons_for_count(
    job: Job,
    loggers: IndexArray,
    free: IndexArray,
    measure: Measure,
    score: float,
    without: FloatArray,
) -> list[str]:
    """`without` is [logger] the score with that logger left out."""

    def show(value: float) -> str:
        return job.units.show(value, measure.quantity)

    existing = len(job.setup.existing)
    besides = f" and the {existing:,} already there" if existing else ""
    fewer = without[measure.losses(without.tolist(), score).argmin()]
    these = counted(len(loggers), "new logger") + besides
    said = [f"With {these}, the {measure.label} is {show(score)}."]
    if len(loggers) + existing > 1:
        said.append(f"Without the logger that adds least, it is {show(fewer)}.")
    if len(free):
        if len(free) > (count := _TRIALS_OF_ONE_MORE * measure.trials):
            places = ground_xy(job, free)
            free = free[even_spread(places, places, places[:0], count)]
        scores = measure.score([np.append(loggers, site) for site in free])
        more = scores[int(measure.losses(scores, score).argmin())]
        said.append(
            f"One more, at the best of {counted(len(free), 'site')}, makes it {show(more)}."
        )
    if measure.remark:
        said.append(measure.remark(loggers))
    return [*filter(None, [job.study.pack.count_reason]), " ".join(said)]
