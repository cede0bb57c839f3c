"""`score` with the leak settings: what a given layout does about leaks."""

from __future__ import annotations

import numpy as np

from ....contract.result import Result
from ...jobs.job import Job
from ...support.arrays import IndexArray
from .inlets import dma_note
from .scores import Scorer
from .tables import summary_table
from .views import alarm_notes, case_figures, case_maps, case_notes, noticed_by, scored_layout


def score_layout(job: Job, loggers: IndexArray) -> Result:
    # With the sites that `place` had, the responses that it stored serve every what-if.
    scorer = Scorer(job, np.concatenate([job.candidates, job.setup.pinned, loggers]))
    layout, sites = scored_layout(scorer, loggers), scorer.with_existing(loggers)
    sources = job.network.names(scorer.leaks.sources)
    by_junction = {
        "dp_m": scorer.leaks.change_m(sites).max(axis=1),
        "noticed_by": noticed_by(scorer, sites),
        "smallest_leaks_lps": scorer.smallest.noticed_by(sites),
    }
    figures = {key: dict(zip(sources, values.tolist())) for key, values in by_junction.items()}
    notes = [dma_note(scorer, layout)] if scorer.watches_dmas else []
    notes += case_notes(scorer) + alarm_notes(scorer, layout)
    return job.result(
        figures=layout.figures | case_figures(scorer) | figures,
        layouts=[layout],
        assumed=scorer.assumed(),
        notes=notes,
        maps=case_maps(scorer),
        tables=[summary_table(scorer, [layout])],
    )
