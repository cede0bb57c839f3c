"""The searches on small random tables, against trying every layout."""

from itertools import combinations, permutations

import numpy as np
import pytest

from loggerplan.plugin.core.methods.leaks.search.layouts import (
    Effort,
    ascend,
    conflict,
    phased,
    prove,
)
from loggerplan.plugin.core.methods.leaks.search.objectives import BestResponse, WorstFailure
from loggerplan.plugin.core.methods.leaks.search.proof import Found
from loggerplan.plugin.core.methods.leaks.search.relaxation import failure_bound
from loggerplan.plugin.core.methods.leaks.search.rules import Budget, Quotas, Rules
from loggerplan.plugin.core.methods.leaks.search.swaps import Problem

SITES, LEAKS = 11, 40
SEEDS = range(4)
RULES = [(), ("budget",), ("close",), ("quotas",), ("budget", "close", "quotas")]
# No swaps, so that the proof has to find the best layout itself.
LAZY = Effort(passes=0, kicks=0, thorough_up_to=0)


class Case:
    """A table with some equal sites and leaks, and for odd seeds an existing logger."""

    def __init__(self, seed, kind, names=(), failure=False):
        rng = np.random.default_rng(seed)
        values = rng.random((LEAKS, SITES + 1)) ** 4 * rng.uniform(0.6, 1.4, SITES + 1)
        values[:, 3], values[5] = values[:, 1], values[2]
        self.values = values > 0.4 if kind == "coverage" else values.astype(np.float32)
        self.weights = rng.random(LEAKS) if seed % 3 else np.ones(LEAKS)
        self.weights /= self.weights.sum()
        self.fixed, self.names, self.failure = [SITES] * (seed % 2), names, failure
        self.costs, self.money = rng.integers(1, 9, SITES).astype(float), 14.0
        self.places, self.zones = rng.random(SITES), rng.permutation(SITES) % 3
        close = (abs(self.places - self.places[:, None]) < 0.1) & ~np.eye(SITES, dtype=bool)
        quotas = Quotas(self.zones, np.array([1, 1, 0]))
        rules = Rules(SITES, Budget(self.costs, self.money), close, quotas).only(names)
        objective = BestResponse(self.values, self.weights)
        objective = WorstFailure(objective, 2) if failure else objective
        self.problem = Problem(objective, rules, np.array(self.fixed, dtype=int))

    def meets(self, layout, names=None):
        layout = list(layout)
        met = {
            "budget": self.costs[layout].sum() <= self.money,
            "close": (np.diff(np.sort(self.places[layout])) >= 0.1).all(),
            "quotas": {0, 1} <= set(self.zones[layout]),
        }
        return all(met[name] for name in (self.names if names is None else names))

    def worth(self, layout):
        loggers = [*layout, *self.fixed]
        left = combinations(loggers, len(loggers) - self.failure)
        return min(self.weights @ self.values[:, list(s)].max(axis=1, initial=0) for s in left)

    def best(self, count):
        layouts = filter(self.meets, combinations(range(SITES), count))
        return max(map(self.worth, layouts), default=None)


def proven(case, most, seconds=30):
    founds = list(ascend(case.problem, most, LAZY))
    if founds:
        prove(case.problem, founds[::-1], seconds, lambda _: None)
    return {len(found.plan): found for found in founds if len(found.plan)}


@pytest.mark.parametrize("failure", [False, True], ids=["intact", "one fails"])
@pytest.mark.parametrize("names", RULES, ids=str)
@pytest.mark.parametrize("kind", ["coverage", "mean"])
def test_every_count_gets_the_optimum_with_the_gap_closed(kind, names, failure):
    for seed in SEEDS[: 2 if failure else None]:
        case = Case(seed, kind, names, failure)
        founds = proven(case, 4)
        for count in range(1, 5):
            best = case.best(count)
            assert (count in founds) == (best is not None), (seed, count)
            if best is not None:
                plan = founds[count].plan
                assert len(set(plan)) == count and case.meets(plan)
                assert case.worth(plan) == pytest.approx(best, abs=2e-6), (seed, count)
                assert founds[count].proven, (seed, count)


@pytest.mark.parametrize("failure", [False, True], ids=["intact", "one fails"])
@pytest.mark.parametrize("kind", ["coverage", "mean"])
def test_with_no_time_for_a_proof_the_bound_still_holds(kind, failure):
    unproven = 0
    for seed in SEEDS:
        case = Case(seed, kind, ("budget",), failure)
        for count, found in proven(case, 3, seconds=0).items():
            assert case.best(count) - 1e-6 <= found.bound < np.inf
            unproven += not found.proven
    assert unproven


@pytest.mark.parametrize("kind", ["coverage", "mean"])
def test_the_bound_after_a_failure_holds_and_beats_the_best_of_one_logger_fewer(kind):
    for seed in SEEDS:
        case = Case(seed, kind, failure=True)
        columns = case.values[:, : SITES + len(case.fixed)]
        start, best = np.arange(4), case.best(4)
        arrays = columns, case.weights, start, case.problem.fixed
        bound = failure_bound(*arrays, case.worth(start), lambda: False)
        assert best - 1e-6 <= bound
        assert case.fixed or bound < Case(seed, kind).best(3)


@pytest.mark.parametrize("names", RULES, ids=str)
@pytest.mark.parametrize("kind", ["coverage", "mean"])
def test_phases_get_the_best_order_of_installation(kind, names):
    ends = (1, 3)
    for seed in SEEDS[:2]:
        case = Case(seed, kind, names)
        order = phased(case.problem, list(ascend(case.problem, 3, LAZY)), ends, LAZY)
        prove(case.problem, [order], 30, lambda _: None)
        plans = (p for p in permutations(range(SITES), 3) if p[1] < p[2] and case.meets(p))
        best = max(case.worth(plan[:1]) + case.worth(plan) for plan in plans)
        assert case.meets(order.plan) and order.proven
        assert sum(case.worth(order.plan[:end]) for end in ends) == pytest.approx(best, abs=2e-6)


@pytest.mark.parametrize("kind", ["coverage", "mean"])
def test_the_proof_replaces_the_worst_layout_with_the_best(kind):
    case = Case(1, kind)
    plan = np.array(min(combinations(range(SITES), 3), key=case.worth))
    found = Found(plan, (3,), case.problem.value(plan))
    prove(case.problem, [found], 30, lambda _: None)
    assert case.worth(found.plan) == pytest.approx(case.best(3), abs=2e-6)


def test_a_quota_that_is_only_just_met_does_not_spoil_the_bound():
    case = Case(293, "coverage", ("quotas",))
    assert case.worth(proven(case, 5)[2].plan) == pytest.approx(case.best(2))


def test_a_conflict_names_the_fewest_rules_that_cannot_be_met():
    sizes = set()
    for seed in range(8):
        case = Case(seed, "coverage", RULES[-1])
        count = max(proven(case, SITES, seconds=0)) + 1
        names, certain = conflict(case.problem.rules, count)
        layouts = list(combinations(range(SITES), count))
        assert certain and not any(case.meets(layout, names) for layout in layouts)
        for fewer in combinations(names, len(names) - 1):
            assert any(case.meets(layout, fewer) for layout in layouts)
        sizes.add(len(names))
    assert sizes >= {1, 2}
