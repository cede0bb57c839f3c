"""Our search: swap one instrument at a time, from several starts.

A low-rank update estimates what each free site would add in place of one instrument, and the few
most promising swaps are then evaluated in full. Most descents use only a shortlist of sites: those
that the convex relaxation uses, or that ever looked promising. The last looks at every site.
"""

from __future__ import annotations

import numpy as np

from ...layouts.enumeration import enumerate_layouts, layout_count
from ...layouts.front import TIE, Front, Watch, beats, first_best, unwatched
from ...layouts.swaps import Screen, in_rounds, kicked, resized, with_each
from ...support.arrays import FloatArray, IndexArray
from .plan import Problem
from .problem import DesignProblem
from .relaxation import relax

STARTS = 16
# A count gets all its starts if it is this far from its bound, and fewer in proportion if nearer.
_WIDE_GAP = 0.2
_TRIED, _TRIED_ON_SHORTLIST = 6, 3  # of the sites that look best for one slot
_ALL_TRIED_UP_TO = 32
_ENUMERATED_UP_TO = 3_000
_USED_SHARE = 0.02
# Among many loggers a better site for one gains little, and costs much to find.
_SWAPPED_UP_TO, _SWAPS_IN_RESTARTS = 40, 16


def exchange(
    problem: DesignProblem,
    front: Front,
    starts: int = STARTS,
    seed: int = 0,
    watch: Watch = unwatched,
) -> dict[int, float | None]:
    """Fills the front, and returns a bound on the accuracy of each count that it got to."""
    search, counts = _Exchange(problem, front, seed), front.space.counts
    bounds: dict[int, float | None] = {}
    restarts = dict.fromkeys(counts, 0)
    search.grow(polish=False)

    def begin(count: int) -> None:
        relaxed = relax(problem, front.space, count)
        bounds[count] = None if problem.unseen.size else relaxed.bound
        search.start_from(relaxed.shares, count)
        if layout_count(front.space.only(count)) <= _ENUMERATED_UP_TO:
            proven = search.prove(count)
            bounds[count] = bounds[count] if proven is None else proven

    def restart(count: int) -> None:
        bound = bounds[count]
        gap = 1 - front.merit[count] / bound if bound else 1.0
        if count not in search.proven and restarts[count] < starts * gap / _WIDE_GAP:
            restarts[count] += 1
            search.restart(count)

    in_rounds([begin, search.finish, *[restart] * (starts - 1), search.finish], counts, watch)
    return bounds


def climb(
    problem: Problem, front: Front, starts: int = STARTS, seed: int = 0, watch: Watch = unwatched
) -> dict[int, float | None]:
    """As `exchange`, but one count after another, so that none depends on a higher one.

    Each starts from the one before and its best further site. The bounds are those that are proven.
    """
    search, counts = _Exchange(problem, front, seed), front.space.counts
    bounds: dict[int, float | None] = {}
    for done, count in enumerate(counts):
        search.step_up(count)
        if watch((done / len(counts)) ** 2) or count > _SWAPPED_UP_TO:
            continue
        if layout_count(front.space.only(count)) <= _ENUMERATED_UP_TO:
            bounds[count] = search.prove(count)
            continue
        search.finish(count)
        for _ in range(min(starts, _SWAPS_IN_RESTARTS * starts // max(count, 1) ** 2) - 1):
            search.restart(count)
        search.finish(count)
    return bounds


def never_falling(problem: Problem, front: Front) -> None:
    """Makes no count's layout worse than the one before it with the best further site."""
    search = _Exchange(problem, front, seed=0)
    for count in front.space.counts[1:]:
        search.step_up(count)


def quick_exchange(problem: Problem, front: Front) -> None:
    """One descent for each count, from the last count's layout with the best site added."""
    _Exchange(problem, front, seed=0).grow(polish=True)


class _Exchange:
    def __init__(self, problem: Problem, front: Front, seed: int) -> None:
        self._problem, self._front, self._space = problem, front, front.space
        self._rng = np.random.default_rng(seed)
        self._is_meter = front.space.is_meter
        self._shortlist = np.full(problem.site_count, problem.site_count <= _ALL_TRIED_UP_TO)
        self._settled: set[tuple[bool, bytes]] = set()
        self._lent: set[tuple[int, bytes]] = set()
        self.proven: set[int] = set()

    def grow(self, polish: bool) -> None:
        layout: IndexArray = np.empty(0, dtype=np.intp)
        for count in self._space.counts:
            layout = self._resized(layout, count, everywhere=True)
            self._front.evaluate(layout[None])
            if polish:
                self._descend(layout, everywhere=True)
                layout = self._front.best[count]

    def step_up(self, count: int) -> None:
        below = self._front.best.get(count - 1, np.empty(0, dtype=np.intp))
        self._front.evaluate(self._resized(below, count, everywhere=True)[None])

    def start_from(self, shares: FloatArray, count: int) -> None:
        self._shortlist |= shares > _USED_SHARE
        self._descend(self._front.best[count])
        order = np.argsort(-shares, kind="stable")
        meters = order[self._is_meter[order]][: self._space.meters_with(count)]
        self._descend(np.append(order[~self._is_meter[order]][:count], meters))

    def prove(self, count: int) -> float | None:
        every = Front(self._space.only(count), self._front.evaluate)
        enumerate_layouts(every)
        self.proven.add(count)
        return self._problem.proven_bound(every.best[count])

    def restart(self, count: int) -> None:
        """From the best so far with a few instruments moved at random, then from its neighbours."""
        layout = self._front.best[count]
        moved = min(len(layout), int(self._rng.integers(2, 4 + len(layout) // 4)))
        slots = self._rng.choice(len(layout), moved, replace=False)
        layout = kicked(self._space, layout, slots, self._rng, self._shortlist)
        self._descend(self._rng.permutation(layout))
        self._borrow(count)

    def finish(self, count: int) -> None:
        if count not in self.proven:
            self._borrow(count)
            self._descend(self._front.best[count], everywhere=True)

    def _resized(self, layout: IndexArray, count: int, everywhere: bool = False) -> IndexArray:
        """Drops the instruments that add least, and adds those that add most."""

        def additions(layout: IndexArray, meter: bool) -> IndexArray:
            free = self._space.free(layout, meter, self._shortlist | everywhere)
            free = free if len(free) else self._space.free(layout, meter)
            return self._promising(layout, free, self._problem.screen(layout))

        too_many = bool(self._is_meter[layout].sum() > self._space.meters_with(count))
        return resized(
            self._space,
            layout,
            count,
            additions,
            lambda each, _: self._best(each)[0],
            meters_first=too_many,
        )

    def _borrow(self, count: int) -> None:
        for neighbour in (count - 1, count + 1):
            layout = self._front.best.get(neighbour)
            if layout is not None and (loan := (count, layout.tobytes())) not in self._lent:
                self._lent.add(loan)
                self._descend(self._resized(layout, count))

    def _descend(self, layout: IndexArray, everywhere: bool = False) -> None:
        """Swaps until no instrument has a better site. The front keeps the outcome."""
        merit, view = float(self._front.evaluate(layout[None])[0]), self._problem.screen(layout)
        unchanged = 0
        while unchanged < len(layout):
            if unchanged == 0 and (everywhere, np.sort(layout).tobytes()) in self._settled:
                return
            rest, site = layout[1:], layout[0]
            layout, unchanged = np.append(rest, site), unchanged + 1
            free = self._space.free(layout, self._is_meter[site], self._shortlist | everywhere)
            # On the shortlist, a site that looks no better than the present one is not tried.
            if len(free := self._promising(rest, free, view, None if everywhere else site)):
                trial, trial_merit = self._best(with_each(rest, free))
                if beats(trial_merit, merit):
                    layout, merit, unchanged = trial, trial_merit, 0
                    view = self._problem.screen(layout)
        self._settled.add((everywhere, np.sort(layout).tobytes()))

    def _promising(
        self, layout: IndexArray, free: IndexArray, view: Screen, rival: int | None = None
    ) -> IndexArray:
        """The few free sites that promise to add most to the layout, and more than the rival."""
        if len(self._shortlist) <= _ALL_TRIED_UP_TO:
            return free
        sites = free if rival is None else np.append(free, rival)
        promise = view(layout, sites)
        best = np.argsort(-promise[: len(free)], kind="stable")[:_TRIED]
        self._shortlist[free[best]] = True
        if rival is not None:
            best = best[promise[best] > promise[-1] * (1 + TIE)][:_TRIED_ON_SHORTLIST]
        return np.sort(free[best])

    def _best(self, trials: IndexArray) -> tuple[IndexArray, float]:
        merits = self._front.evaluate(trials)
        best = first_best(merits)
        return trials[best], float(merits[best])
