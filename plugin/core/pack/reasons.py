"""Why this many loggers: what one fewer would lose, and what one more would add."""

from __future__ import annotations

import numpy as np

from ...contract.language import tr
from ..jobs.job import Job
from ..support.arrays import FloatArray, IndexArray
from .ground import ground_xy
from .measure import Measure
from .spread import even_spread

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

    def saying(text: str, value: float) -> str:
        return text.format(value=job.units.show(value, measure.quantity))

    said = [measure.said(score).say(job.units)]
    if len(loggers) + len(job.setup.existing) > 1:
        fewer = without[measure.losses(without.tolist(), score).argmin()]
        said.append(saying(tr("Without the logger that adds least: {value}."), fewer))
    if len(free):
        if len(free) > (count := _TRIALS_OF_ONE_MORE * measure.trials):
            places = ground_xy(job, free)
            free = free[even_spread(places, places, places[:0], count)]
        scores = measure.score([np.append(loggers, site) for site in free])
        more = scores[int(measure.losses(scores, score).argmin())]
        said.append(saying(tr("With one more: {value}."), more))
    return [*filter(None, [job.study.pack.count_reason]), " ".join(said)]
