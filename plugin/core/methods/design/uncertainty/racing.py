"""Our search: swaps are screened cheaply, and only the promising ones meet every sample.

A low-rank update rates every swap on a few samples. The best then race, on ever more samples and a
sketch of the predictions, against the layout that they would replace. What is left is evaluated in
full, and only a full evaluation ever changes a layout.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ....layouts.front import Front, Watch, unwatched
from ....layouts.swaps import in_rounds, kicked, resized
from ....support.arrays import FloatArray, IndexArray
from ....support.parallel import Runner
from .fitness import FullModel, key_of, robust_merit

_SCREENED_SAMPLES = 4
# Each heat: how many swaps may enter, and on what share of the samples they run.
_HEATS = ((48, 1 / 20), (12, 1 / 4))
_FEWEST_IN_A_HEAT = 16
_FINALISTS = 4
_LEAST_GAIN = 1e-6  # single precision blurs less than this
_DOUBT = 2.0  # standard errors by which a swap may trail and still go on
# With so few sites every swap can enter the race, and restarts cost little.
_FEW_SITES = 40
_RESTARTS = 6


def race_swaps(
    model: FullModel,
    front: Front,
    starts: Mapping[int, IndexArray],
    seed: int = 0,
    watch: Watch = unwatched,
    upwards: bool = False,
) -> None:
    """Fills the front, from a layout for each count, such as the deterministic design's.

    If it goes only `upwards`, no count's layout depends on a higher one.
    """
    search, counts = _Race(model, front, seed), front.space.counts
    for count in counts:
        search.merit(starts[count])
    rounds = [search.improve, search.borrow]
    if search.thorough:
        rounds += [search.restart] * _RESTARTS + [search.borrow]
    in_rounds(rounds[:1] if upwards else rounds, counts, watch)


class _Race:
    def __init__(self, model: FullModel, front: Front, seed: int) -> None:
        self._model, self._front, self._space = model, front, front.space
        self._rng = np.random.default_rng(seed)
        self._is_meter = front.space.is_meter
        self._by_sample: dict[bytes, FloatArray] = {}
        self._settled: set[bytes] = set()
        self._resized: set[tuple[bytes, int]] = set()
        self.thorough = len(self._is_meter) <= _FEW_SITES

    def merit(self, layout: IndexArray) -> float:
        """By full evaluation. The front keeps the best."""
        merit = float(robust_merit(self._merits(layout), self._model.objective))
        meters = int(self._is_meter[layout].sum())
        count = len(layout) - meters
        if count in self._space.counts and meters == self._space.meters_with(count):
            self._front.offer(count, layout, merit)
        return merit

    def improve(self, count: int) -> None:
        """From the best so far, or from one logger fewer and the best addition."""
        self._try_resized(count - 1, count)
        self._descend(self._front.best[count])

    def borrow(self, count: int) -> None:
        self._try_resized(count + 1, count)
        self.improve(count)

    def restart(self, count: int) -> None:
        layout = self._front.best[count]
        slots = self._rng.permutation(len(layout))[: self._rng.integers(2, 5)]
        self._descend(kicked(self._space, layout, slots, self._rng))

    def _merits(self, layout: IndexArray) -> FloatArray:
        if (key := key_of(layout)) not in self._by_sample:
            self._by_sample[key] = self._model.by_sample(np.sort(layout)[None])[0]
        return self._by_sample[key]

    def _try_resized(self, source: int, count: int) -> None:
        if source not in self._space.counts:
            return
        layout, rival = self._front.best[source], self._front.best[count]
        if (key := (key_of(layout), count)) in self._resized:
            return
        self._resized.add(key)

        def choose(trials: IndexArray, meter: bool) -> IndexArray | None:
            # The count of loggers changes last, and by one, so the rival is then a fair one.
            return next(iter(self._raced(trials, rival, not (meter or self.thorough))), None)

        found = resized(self._space, layout, count, self._additions, choose, meters_first=True)
        if found is not None:
            self.merit(found)
            if self.thorough:
                self._descend(found)

    def _descend(self, layout: IndexArray) -> None:
        merit = self.merit(layout)
        while len(layout) and (key := key_of(layout)) not in self._settled:
            self._settled.add(key)
            start = layout
            for trial in self._raced(self._swaps(start), start):
                # Swaps that touch different slots are tried on top of one another.
                changed = trial != start
                if (layout != start)[changed].any() or np.isin(trial[changed], layout).any():
                    continue
                combined = np.where(changed, trial, layout)
                if (found := self.merit(combined)) > merit + _LEAST_GAIN * abs(merit):
                    layout, merit = combined, found

    def _swaps(self, layout: IndexArray) -> IndexArray:
        """[trial, slot] layouts that differ in one slot, the most promising first."""
        allowed = self._is_meter[layout][:, None] == self._is_meter
        allowed[:, layout] = False
        slots, sites = np.nonzero(allowed)
        if not self.thorough:
            rests = [np.delete(layout, slot) for slot in range(len(layout))]
            rated = self._screen(layout, rests)
            rated -= np.take_along_axis(rated, layout[None, :, None], axis=2)
            chosen = _most_promising(rated[:, slots, sites], slots)
            slots, sites = slots[chosen], sites[chosen]
        trials = np.tile(layout, (len(slots), 1))
        trials[np.arange(len(slots)), slots] = sites
        return trials

    def _additions(self, layout: IndexArray, meter: bool) -> IndexArray:
        free = self._space.free(layout, meter)
        if not self.thorough:
            rated = self._screen(layout, [layout])[:, 0, free].mean(axis=0)
            free = free[np.argsort(-rated, kind="stable")[: _HEATS[0][0] // 2]]
        return free

    def _screen(self, layout: IndexArray, rests: list[IndexArray]) -> FloatArray:
        """[sample, rest, site] what each site would add to each of some parts of the layout."""
        samples = self._order(layout)[:_SCREENED_SAMPLES]
        self._model.sample_evaluations += len(samples) * len(rests)

        def rate(sample: int) -> list[FloatArray]:
            problem = self._model.ensemble.problem(sample)
            screen = problem.screen(layout)
            return [screen(rest, np.arange(problem.site_count)) for rest in rests]

        return np.array([*Runner(self._model.threads).map(rate, [(each,) for each in samples], "")])

    def _order(self, layout: IndexArray) -> IndexArray:
        """The samples, with those first that bear most on the objective."""
        known = self._by_sample.get(key_of(layout))
        if self._model.objective == "mean" or known is None:
            return self._rng.permutation(len(self._model.ensemble))
        order = np.argsort(known, kind="stable")
        self._rng.shuffle(order[: len(order) // 10])
        return order

    def _raced(self, trials: IndexArray, rival: IndexArray, eliminate: bool = True) -> IndexArray:
        """The finalists, best first. With `eliminate`, only those that may beat the rival."""
        known, order = self._merits(rival), self._order(rival)
        to_beat = float(robust_merit(known, self._model.objective))
        changes = np.empty((len(trials), 0))
        for (_, share), (room, _) in zip(_HEATS, (*_HEATS[1:], (_FINALISTS, 1))):
            end = min(max(_FEWEST_IN_A_HEAT, round(share * len(order))), len(order))
            if not len(trials) or end == changes.shape[1]:
                trials = trials[:room]
                continue
            rough = self._model.roughly(_stacked(rival, trials), order[changes.shape[1] : end])
            changes = np.hstack([changes, rough[1:] - rough[0]])
            expected = self._expected(known, order[:end], changes)
            doubt = _DOUBT * changes.std(axis=1, ddof=1) / np.sqrt(end)
            ranked = np.argsort(-expected, kind="stable")
            if eliminate:
                leeway = doubt if room > _FINALISTS or self.thorough else doubt / 2
                ranked = ranked[(expected + leeway > to_beat + _LEAST_GAIN * abs(to_beat))[ranked]]
            ranked = ranked[: room * (3 if self.thorough else 1)]
            trials, changes = trials[ranked], changes[ranked]
        return trials

    def _expected(self, known: FloatArray, run: IndexArray, changes: FloatArray) -> FloatArray:
        """Each trial's objective, if it changes the other samples as it did these on average."""
        merits = known + changes.mean(axis=1, keepdims=True)
        merits[:, run] = known[run] + changes
        return robust_merit(merits, self._model.objective)


def _stacked(first: IndexArray, others: IndexArray) -> IndexArray:
    """[layout, slot], with empty slots where they differ in size."""
    layouts = np.full((1 + len(others), max(len(first), others.shape[1])), -1)
    layouts[0, : len(first)], layouts[1:, : others.shape[1]] = first, others
    return layouts


def _most_promising(rated: FloatArray, slots: IndexArray) -> IndexArray:
    """Of [sample, swap] gains: the best swap of every slot, then the second best, and so on."""
    hope = rated.mean(axis=0)
    order = np.lexsort((-hope, slots))
    place = np.arange(len(order)) - np.searchsorted(slots[order], slots[order])
    return order[np.lexsort((-hope[order], place))[: _HEATS[0][0]]]
