"""Valves left shut, open or throttled: each explanation's evidence against "nothing is wrong".

Every link is screened by a rank-one update, the likeliest are solved in full, and the best few
of those are fitted in full. One that stands out is taken into the model, and the search repeats.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import logsumexp

from ....contract.errors import SolveError
from ....contract.language import tr
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.monitor import Monitor
from .evidence import Family
from .forward import Trial
from .screening import priors, shortlist
from .search import Estimate, Search
from .space import MOST_DEFECTS, Defect, Role, State

_SOLVES_TIMES_LINKS = 1_500_000
_SHORTLIST, _FINALISTS = (30, 120), 32
_MOST_REFITS, _REFIT_STEPS = 5, 8
_WORTH_A_LOOK = 0.0  # the log of the odds on any defect, by the screening
_WORTH_A_REFIT = 6.0  # the log of the odds, below the best explanation so far
# Squared distances between signatures, in standard deviations of the readings.
_VISIBLE, _ALIKE = 4.0, 9.0
_SIZE_DOUBT = {State.SHUT: 0.3, State.OPEN: 0.3, State.THROTTLED: 0.8}
_REPORTED, _APPLIED = 0.8, 0.9  # the probability of any defect
_LEAST_PROBABILITY, _MOST_SUSPECTS, _MOST_LINKS = 0.005, 5, 8


@dataclass(frozen=True)
class Suspect:
    links: list[int]  # the readings cannot tell them apart; the likeliest first
    state: State
    probability: float
    applied: bool = False  # the fitted model has the first of them so


def with_defects(
    search: Search, estimate: Estimate, free: BoolArray, monitor: Monitor
) -> tuple[Estimate, list[Suspect]]:
    """The estimate with the defects that stand out, and all suspects, the likeliest first."""
    suspects: list[Suspect] = []
    for turn in range(MOST_DEFECTS):
        inquiry = _Inquiry(search, estimate, monitor.stretch(1 - 0.6**turn, 1 - 0.6 ** (turn + 1)))
        found, better = inquiry.run(free)
        named = {link for each in suspects for link in each.links}
        suspects += [each for each in found if each.applied or named.isdisjoint(each.links)]
        if better is None:
            break
        estimate = better
    return estimate, sorted(suspects, key=lambda each: -each.probability)


class _Inquiry:
    """Into one further defect."""

    def __init__(self, search: Search, sound: Estimate, monitor: Monitor) -> None:
        self._search, self._sound, self._monitor = search, sound, monitor
        role = search.forward.space.role
        # Roughness may have been bent to hide the defect, so the search starts without it.
        self._start = np.where(role <= Role.PIPE, 0.0, sound.trial.unknowns)
        # And the errors may have grown to excuse it.
        grown = sound.linear.sizes
        self._sizes = replace(
            grown,
            family=np.minimum(grown.family, 1.0),
            unknown=np.where(role == Role.OFFSET, grown.unknown, np.minimum(grown.unknown, 1.0)),
        )
        self._is_strained = grown.family[Family.MODEL] > 1
        self._defects: list[Defect] = []
        self._fits: dict[int, Estimate] = {}

    def run(self, free: BoolArray) -> tuple[list[Suspect], Estimate | None]:
        prior = priors(self._search, self._sound, free)
        try:
            plain = self._plain()
        except SolveError:
            plain = self._sound
        signatures = self._signatures(plain, prior)
        if not len(signatures):
            return [], None
        log_prior = np.log([prior[each.state][each.link] for each in self._defects])
        odds, seen = self._first_odds(plain, signatures)
        odds, gaps = self._refined(np.where(seen, odds + log_prior, -np.inf), log_prior, signatures)
        if not self._fits:
            return [], None
        probability = np.exp(odds - logsumexp([0.0, *odds]))
        if probability.sum() < _REPORTED:
            return [], None
        suspects, leads = self._grouped(probability, gaps)
        if probability.sum() < _APPLIED or not suspects:
            return suspects, None
        if (best := self._fits.get(leads[0]) or self._refit(leads[0])) is None:
            return suspects, None
        return [replace(suspects[0], applied=True), *suspects[1:]], best

    def _plain(self) -> Estimate:
        search, sound = self._search, self._sound
        trial = search.forward.trial(self._start, sound.trial.defects)
        slopes = search.forward.slopes(trial)
        linear = search.linearised(trial, slopes, self._sizes)
        return Estimate(trial, linear, slopes.by_loss[search.rows], sound.log_evidence)

    def _signatures(self, plain: Estimate, prior: dict[State, FloatArray]) -> FloatArray:
        """[defect, row]: what each of the shortlist does to the readings, by a full solve."""
        search, trial = self._search, plain.trial
        size = len(trial.network.link_ids) * len(trial.points)
        most = int(np.clip(_SOLVES_TIMES_LINKS // size, *_SHORTLIST))
        listed, odds = shortlist(search, [plain, self._sound], prior, most)
        if odds < _WORTH_A_LOOK and not self._is_strained:
            return np.zeros((0, 0))
        # Two loads sort out most of the list, at a fraction of the cost of them all.
        busiest = np.argsort(-np.sum(search.forward.demands_lps, axis=1), kind="stable")
        some = np.unique(busiest[[0, len(busiest) // 2]])
        signatures = self._solved(trial, listed, some, self._monitor.stretch(0, 0.2))
        if len(signatures) > _FINALISTS:
            rows, linear = np.isin(np.nonzero(search.rows)[1], some), plain.linear
            root = cholesky(linear.root[rows] @ linear.root[rows].T, lower=True)
            white = solve_triangular(root, signatures.T, lower=True).T
            left = solve_triangular(root, linear.innovation[rows], lower=True) - white
            best = np.sort(np.argsort(-self._gain(left, white), kind="stable")[:_FINALISTS])
            self._defects = [self._defects[at] for at in best]
        return self._solved(trial, self._defects, np.sort(busiest), self._monitor.stretch(0.2, 0.5))

    def _solved(
        self, trial: Trial, listed: list[Defect], loads: IndexArray, monitor: Monitor
    ) -> FloatArray:
        """The signatures under these loads. Only defects that cut nobody off are kept."""
        search, signatures, self._defects = self._search, [], []
        needed = trial.network.base_demand_lps != 0
        needed[search.forward.loads.junctions] = True
        supplied = sum(trial.points[load].supplied[needed].sum() for load in loads)
        for done, defect in enumerate(listed):
            monitor.progress(done / len(listed), tr("Looking for shut valves"))
            if monitor.stopping:
                return np.zeros((0, 0))
            with suppress(SolveError):
                tried = search.forward.trial(trial.unknowns, [*trial.defects, defect], loads)
                if sum(point.supplied[needed].sum() for point in tried.points) >= supplied:
                    self._defects.append(defect)
                    moved = tried.readings - trial.readings[:, loads]
                    signatures.append(moved[search.rows[:, loads]])
        return np.array(signatures)

    def _first_odds(self, plain: Estimate, signatures: FloatArray) -> tuple[FloatArray, BoolArray]:
        """[defect] the log of its evidence over that of none; and whether it would show."""
        white, innovation = _whitened(plain, signatures)
        odds = self._gain(innovation - white, white) + innovation @ innovation / 2
        return odds, (white**2).sum(axis=1) > _VISIBLE

    def _refined(
        self, odds: FloatArray, log_prior: FloatArray, signatures: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each defect's odds by the full fit that is most like it, and [defect, defect] gaps."""
        count = len(odds)
        found, nearest = np.full(count, -np.inf), np.full(count, np.inf)
        gaps, waiting = np.zeros((count, count)), np.isfinite(odds)
        seen, first = waiting.copy(), odds
        for done in range(_MOST_REFITS):
            self._monitor.progress((1 + done / _MOST_REFITS) / 2, tr("Looking for shut valves"))
            # The first odds are rough, so they take turns with those that the fits imply.
            hope = np.where(waiting, found if done % 2 else first, -np.inf)
            if done % 2 and hope.max() < max(found.max(), 0) - _WORTH_A_REFIT:
                hope = np.where(waiting, first, -np.inf)
            lead = int(hope.argmax())
            is_rough = hope[lead] == first[lead]
            hopeless = is_rough and hope[lead] < max(first.max() / 2, 0) - _WORTH_A_REFIT
            if not waiting.any() or hopeless or self._monitor.stopping:
                break
            waiting[lead] = False
            if (fit := self._refit(lead)) is None:
                continue
            white, innovation = _whitened(fit, signatures)
            apart = white - white[lead]
            gain = self._gain(innovation - apart, apart / 3)
            gain += fit.log_evidence - self._sound.log_evidence - gain[lead] + log_prior
            distance = (apart**2).sum(axis=1)
            closer = seen & (distance < nearest)
            found[closer], nearest[closer] = gain[closer], distance[closer]
            square = (white**2).sum(axis=1)
            gaps[closer] = (square[:, None] + square - 2 * white @ white.T)[closer]
            # A bad fit has such large errors that all defects look alike to it.
            if not self._is_strained or fit.log_evidence > self._sound.log_evidence:
                waiting &= distance > _ALIKE
        # What was not fitted, nor is like one that was, cannot outrank the fits.
        fitted = found[list(self._fits)].max(initial=-np.inf)
        return np.where(nearest > _ALIKE, np.minimum(found, fitted - 1), found), gaps

    def _gain(self, left: FloatArray, white: FloatArray) -> FloatArray:
        """[defect] the log likelihood of what it leaves, given that its effect is not exact."""
        doubt = np.array([_SIZE_DOUBT[each.state] for each in self._defects]) ** 2
        spread = 1 + doubt * (white**2).sum(axis=1)
        along = doubt * (left * white).sum(axis=1) ** 2 / spread
        return (along - (left**2).sum(axis=1) - np.log(spread)) / 2

    def _refit(self, at: int) -> Estimate | None:
        sound = self._sound
        with suppress(SolveError):
            defects = [*sound.trial.defects, self._defects[at]]
            self._fits[at] = self._search.fit(self._start, defects, self._sizes, steps=_REFIT_STEPS)
        return self._fits.get(at)

    def _grouped(
        self, probability: FloatArray, gaps: FloatArray
    ) -> tuple[list[Suspect], list[int]]:
        """The suspects, the likeliest first, and the likeliest defect of each."""
        links = np.array([each.link for each in self._defects])
        order = [at for at in np.argsort(-probability, kind="stable").tolist() if probability[at]]
        found = []
        while order:
            lead = order[0]
            alike = dict.fromkeys(links[at] for at in order if gaps[lead, at] <= _ALIKE)
            own = list(map(int, alike))[:_MOST_LINKS]
            share = float(probability[np.isin(links, own)].sum())
            found.append((Suspect(own, self._defects[lead].state, min(share, 1.0)), lead))
            order = [at for at in order if links[at] not in own]
        found.sort(key=lambda pair: -pair[0].probability)
        kept = [pair for pair in found if pair[0].probability >= _LEAST_PROBABILITY]
        kept = kept[:_MOST_SUSPECTS]
        return [suspect for suspect, _ in kept], [lead for _, lead in kept]


def _whitened(view: Estimate, signatures: FloatArray) -> tuple[FloatArray, FloatArray]:
    both = np.column_stack([signatures.T, view.linear.innovation])
    white = solve_triangular(view.linear.root, both, lower=True, check_finite=False).T
    return white[:-1], white[-1]
