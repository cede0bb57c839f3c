"""The Result of a design under uncertainty: that of `design`, with scores from fresh samples."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .....contract.language import tr
from .....contract.result import Layout, Result
from .....contract.settings.uncertainty import FREQUENCY_MAP
from ....support.arrays import IndexArray
from ..paper import PaperPlan, bounded
from ..plan import Plan
from ..report import design_layouts, design_result, own_layout
from . import findings, views
from .distributions import Guess
from .fitness import LOW_SHARE
from .samples import Samples
from .scores import Score, Scorer, gain
from .searches import RobustSearch


@dataclass(eq=False, repr=False)
class Report:
    plan: Plan
    guesses: list[Guess]
    samples: Samples
    search: RobustSearch
    own_sites: IndexArray | None
    asked: int  # samples

    @cached_property
    def _score(self) -> Scorer:
        plan, threads = self.plan, self.search.model.threads
        identifiable = not (isinstance(plan, PaperPlan) and plan.problem.unseen.size)
        return Scorer(self.samples.fresh, plan.criterion, identifiable, threads)

    def so_far(self) -> Result:
        """The best so far, and the deterministic layout of any count that has none yet."""
        return self._result(
            {**self.search.deterministic.best, **self.search.front.best}, final=False
        )

    def final(self) -> Result:
        job = self.plan.job
        for warning in findings.sample_warnings(self.samples, self.plan, self.asked):
            job.warn(warning)
        return self._result(self.search.front.best, final=True)

    def _result(self, best: Mapping[int, IndexArray], final: bool) -> Result:
        plan, job = self.plan, self.plan.job
        best = {count: best[count] for count in best.keys() & plan.space.counts}
        layouts, rivals = design_layouts(plan, best, self.search.bounds), {}
        for layout, (count, sites) in zip(layouts, sorted(best.items())):
            _rescore(layout, self._score(sites))
            self._compare(layout, count, sites, final)
            self._add_votes(layout, count)
        if layouts:
            rivals["deterministic"] = [layout.deterministic for layout in layouts]
        if self.own_sites is not None or self.samples.fresh.solved[0].outsider:
            own = self._own_layout()
            rivals["own"] = [_point(own.nodes, own.figures)]
            layouts = layouts or [own]
        evaluations, ladder = self.search.model.evaluations, self.search.deterministic.best
        result = design_result(plan, layouts, evaluations, ladder, final, rivals if best else {})
        result.figures |= self._figures()
        views.add_bands(result, job.study.uncertainty.robust_objective)
        result.tables[0] = views.summary(result)
        result.tables.append(views.spreads(self.guesses))
        if final:
            result.notes = findings.notes(result, self.guesses)
        return result

    def _own_layout(self) -> Layout:
        own, sites = own_layout(self.plan), self.own_sites
        _rescore(own, self._score.outsider() if sites is None else self._score(sites))
        return own

    def _compare(self, layout: Layout, count: int, sites: IndexArray, final: bool) -> None:
        network, usual = self.plan.job.network, self.search.deterministic.best[count]
        loggers, meters = self.plan.placed(usual)
        rival = _point(network.names(loggers), _figures_of(self._score(usual)))
        rival["meters"] = [network.link_ids[link] for link in meters]
        layout.figures["deterministic"] = rival
        if final:
            objective = self.plan.job.study.uncertainty.robust_objective
            gained = gain(self._score(sites), self._score(usual), objective)
            layout.figures |= {"gain": gained.value, "gain_ci": list(gained.interval)}

    def _add_votes(self, layout: Layout, count: int) -> None:
        if not self.search.votes:
            return
        job, instruments = self.plan.job, self.plan.instruments
        shares = self.search.votes.frequency[count][: len(instruments.junctions)]
        chosen = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        nodes = instruments.junctions[chosen]
        layout.figures["frequency"] = dict(zip(job.network.names(nodes), shares[chosen].tolist()))
        title = tr("How often the samples choose it")
        how = {"kind": "size", "quantity": "share"}
        layout.maps.insert(0, job.node_map(FREQUENCY_MAP, title, nodes, shares[chosen], **how))

    def _figures(self) -> dict[str, Any]:
        samples, model = self.samples, self.search.model
        return {
            "uncertain": True,
            "robust_objective": model.objective,
            "samples": len(samples.search.solved),
            "fresh_samples": len(samples.fresh.solved),
            "failed_samples": len(samples.failures),
            "distributions": [
                {"parameter": guess.kind, "group": guess.group, **vars(guess.distribution)}
                for guess in self.guesses
            ],
            "sample_evaluations": model.sample_evaluations,
            "fresh_evaluations": len(self._score),
            **self.search.tally,
        }


def _figures_of(score: Score) -> dict[str, Any]:
    return {
        "accuracy": score.mean,
        "accuracy_ci": list(score.interval),
        "accuracy_p5": score.low,
        "accuracy_p95": score.high,
        "uncertainty_m": bounded(score.uncertainty_at(0.5)),
        "uncertainty_p5_m": bounded(score.uncertainty_at(LOW_SHARE)),
        "uncertainty_p95_m": bounded(score.uncertainty_at(1 - LOW_SHARE)),
    }


def _rescore(layout: Layout, score: Score) -> None:
    nominal = {f"nominal_{key}": layout[key] for key in ("accuracy", "uncertainty_m")}
    layout.figures |= _figures_of(score) | nominal


def _point(nodes: list[str], figures: Mapping[str, Any]) -> dict[str, Any]:
    scores = {key: figures[key] for key in figures if key.startswith(("accuracy", "uncertainty"))}
    return {"count": len(nodes), "nodes": nodes} | scores
