"""Every purpose's score for the same layouts: what choosing one purpose costs the others."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...contract.display import Column, Table
from ...contract.errors import InputError
from ...contract.language import tr, translatable
from ...contract.result import Result
from ..indicator.requests import UNCONSTRAINED
from ..jobs.job import Job
from ..methods.design import command as calibration
from ..methods.leaks.planning import best_layouts
from ..methods.leaks.scores import Scorer
from ..methods.svd import command as svd
from ..support.arrays import IndexArray
from .judge import Judge

_COLUMNS = {
    "weighted_detectable_share": (translatable("Leaks noticed"), "share"),
    "search_distance_m": (translatable("Search distance"), "length"),
    "mean_dp_m": (translatable("Mean Δp"), "pressure"),
    "accuracy": (translatable("Calibration accuracy"), "share"),
    "uncertainty_m": (translatable("Uncertainty left"), "pressure"),
}
_RIVALS = {
    "coverage": translatable("Noticing leaks"),
    "locate": translatable("Locating leaks"),
    "svd": translatable("Demands"),
    "design": translatable("Roughness"),
}
_PROOF_SECONDS = 1.0  # a rival is for comparison, so nearly the best will do
_PLAIN_DESIGN = {
    **{"command": "design", "search": "exchange", "uncertain": False},
    **dict.fromkeys(("own_layout", "own_meters", "target_accuracy", "target_uncertainty")),
}


def add_purpose_scores(job: Job, result: Result) -> None:
    """Gives each layout the key `purposes`, and sets the chosen one beside the purposes' own."""
    network, count = job.network, len(result.layouts)
    layouts = [network.junctions_named(layout.nodes, tr("Layout")) for layout in result.layouts]
    runner = job.runner.stretch(0.95, 1.0)
    sites = np.concatenate([job.candidates, job.setup.pinned, *layouts])
    judge = Judge(job, sites, max(map(len, layouts)), runner)
    scorer = judge.leaks
    chosen = result.layouts[-1] if result.stopped else result.layout()
    rivals = _rivals(scorer, chosen.count)
    scores = _scores(judge, [*layouts, *rivals.values()])
    for layout, own in zip(result.layouts, scores):
        layout.figures["purposes"] = own
    result.figures["placed_for"] = {
        purpose: {"nodes": network.names(loggers), **own}
        for (purpose, loggers), own in zip(rivals.items(), scores[count:])
    }
    if count > 1:
        counts = [layout.count for layout in result.layouts]
        marked = counts.index(result.advised) if result.advised in counts else None
        cells = _cells(job, tr("Loggers"), counts, scores)
        result.tables.append(Table("purposes", tr("Each count for every purpose"), *cells, marked))
    if result.study.command == "score":
        result.figures["purposes"] = chosen.purposes
    names = [tr("This layout"), *(tr(_RIVALS[purpose]) for purpose in rivals)]
    cells = _cells(job, tr("Placed for"), names, [chosen.purposes, *scores[count:]])
    title = tr("As many loggers, placed for each purpose")
    result.tables.append(Table("placed_for", title, *cells))
    notes = [*result.notes, scorer.assumptions(), scorer.locator.assumptions()]
    result.notes = list(dict.fromkeys(notes))
    result.warnings = list(dict.fromkeys([*result.warnings, *job.result().warnings]))


def _cells(
    job: Job, heading: str, names: Sequence[Any], scores: Sequence[dict[str, Any]]
) -> tuple[list[Column], list[list[Any]]]:
    """The papers' ratio of accuracy is shown only with the papers' errors."""
    keys = [key for key in _COLUMNS if key != "accuracy" or job.study.accuracy.errors == "paper"]
    columns = [Column(tr(label), quantity) for label, quantity in map(_COLUMNS.__getitem__, keys)]
    rows = [[name, *map(own.get, keys)] for name, own in zip(names, scores)]
    return [Column(heading), *columns], rows


def _rivals(scorer: Scorer, count: int) -> dict[str, IndexArray]:
    """On the same sites, without the constraints. A purpose that needs more loggers has none."""
    job, rivals = scorer.job, {}
    plain = UNCONSTRAINED | dict.fromkeys(("preset", "cost", "weight", "pick"))
    plain |= {"command": "place", "proof_seconds": _PROOF_SECONDS}
    if len(scorer.sizes_lps) == 1:
        plain["delta_d"] = scorer.delta_d_lps
    for purpose in _RIVALS if count else ():
        if job.monitor.stopping:
            break
        own = _PLAIN_DESIGN if purpose == "design" else {"method": purpose}
        rival = job.variant(**plain | own, loggers=str(count))
        with suppress(InputError):
            rivals[purpose] = _placed(rival, purpose, count)
    return rivals


def _placed(job: Job, purpose: str, count: int) -> IndexArray:
    if purpose in ("svd", "design"):
        result = (svd if purpose == "svd" else calibration).run(job)
        return job.network.junctions_named(result.layout(count).nodes, tr("Layout"))
    job.counts()  # refuses more loggers than there are candidates
    return best_layouts(Scorer(job), [count])[count]


def _scores(judge: Judge, layouts: list[IndexArray]) -> list[dict[str, Any]]:
    """A model that cannot be calibrated must not cost the user the result that they asked for."""
    leaks = judge.leaks
    found = [
        leaks.figures(each) | {"search_distance_m": leaks.search_distance_m(each)}
        for each in layouts
    ]
    try:
        found = [own | judge.roughness(each) for own, each in zip(found, layouts)]
    except InputError as error:
        judge.job.warn(tr("There is no score for calibration. {reason}").format(reason=error))
    return [{key: own.get(key) for key in ("detectable_share", *_COLUMNS)} for own in found]
