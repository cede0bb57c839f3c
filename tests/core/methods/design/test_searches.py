"""Every search, against enumeration."""

from itertools import combinations
from threading import Event

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import LimitError
from loggerplan.plugin.core.layouts.enumeration import enumerate_layouts
from loggerplan.plugin.core.layouts.front import Front, Space
from loggerplan.plugin.core.methods.design import searches
from loggerplan.plugin.core.methods.design.exchange import exchange
from loggerplan.plugin.core.methods.design.problem import DesignProblem
from loggerplan.plugin.core.methods.design.relaxation import relax
from loggerplan.plugin.core.methods.design.updates import gains
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.monitor import Monitor

ANYTOWN = {
    "errors": "paper",
    "pipe_groups_by": "diameter",
    "at": "0",
    "demand_factors": [0.6, 1, 1.4],
}


def accuracies(result):
    return [layout.accuracy for layout in result.layouts]


@pytest.fixture(scope="module")
def on_anytown(shared):
    def design(search):
        model = shared / "networks" / "Anytown.inp"
        return loggerplan.design(model, loggers="2-8", search=search, **ANYTOWN)

    return design, design("enumerate")


def test_anytown_has_the_reference_values(on_anytown):
    result = on_anytown[1]
    assert len(result["parameters"]) == 4
    assert result["evaluations"] == 171 + 969 + 3876 + 11628 + 27132 + 50388 + 75582
    assert accuracies(result)[1:4] == pytest.approx([0.349, 0.804, 0.853], abs=6e-4)


@pytest.mark.parametrize("search", ["exchange", "moga", "nsga2"])
def test_anytowns_front_is_found(on_anytown, search):
    design, proven = on_anytown
    found = design(search)
    assert accuracies(found) == pytest.approx(accuracies(proven), rel=1e-6)
    assert all(
        x.bound >= best for x, best in zip(found.layouts, np.round(accuracies(proven), 9) - 1e-9)
    )


def test_enumeration_finds_the_best_of_all_layouts(village):
    plan, layout = village.plan(), village.design(search="enumerate").layout(4)
    every = [plan.assess(np.array(sites)).accuracy for sites in combinations(range(10), 4)]
    assert layout.accuracy == layout.bound == pytest.approx(max(every))


@pytest.mark.parametrize(
    "settings",
    [
        {"search": "moga", "coding": "binary"},
        {"search": "moga", "coding": "integer", "criterion": "a"},
        {"search": "nsga2", "coding": "binary", "criterion": "d"},
        {"search": "nsga2", "coding": "integer", "pinned": ["J2"]},
        {"search": "soga", "coding": "binary"},
        {"search": "soga", "coding": "integer", "existing": ["J8"]},
        {"search": "ga", "ga_scheme": "simple", "criterion": "d"},
        {"search": "ga", "criterion": "d", "flow_meters": 1, "meter_candidates": ["P3", "P7"]},
    ],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_each_genetic_search_finds_the_villages_front(village, settings):
    proven = village.design(**settings | {"search": "enumerate"})
    found = village.design(**settings, generations=50, population=30)
    assert accuracies(found) == pytest.approx(accuracies(proven), rel=1e-6)


@pytest.mark.parametrize("criterion", ["prediction", "d", "a"])
@pytest.mark.parametrize("seed", range(2))
def test_exchange_reaches_the_best_and_the_bound_is_never_below_it(criterion, seed):
    """With too many sites to try each, and too many layouts to enumerate on the way."""
    random = np.random.default_rng(seed)
    rows = random.normal(size=(34, 2, 5)) * random.lognormal(0, 0.6, (34, 1, 5))
    problem = DesignProblem(rows[1:], rows.reshape(-1, 5), criterion, kept=rows[:1])
    space = Space(28, range(3, 5), 5, {3: 1, 4: 0})
    proven, found = Front(space, problem.merit), Front(space, problem.merit)
    enumerate_layouts(proven)
    bounds = exchange(problem, found)
    assert found.merit == pytest.approx(proven.merit)
    assert found.evaluations < proven.evaluations / 10
    for count, best in proven.merit.items():
        assert best <= bounds[count] == relax(problem, space, count).bound < 1.5 * best


def test_low_rank_updates_equal_full_inverses():
    random = np.random.default_rng(0)
    rows, root = random.normal(size=(6, 3, 4)), random.normal(size=(8, 4))
    information, emphasis = root.T @ root, np.diag([1.0, 2, 3, 4])
    after = information + rows.transpose(0, 2, 1) @ rows
    rise = np.log(np.linalg.det(after) / np.linalg.det(information))
    fall = np.einsum("ij,sji->s", emphasis, np.linalg.inv(information) - np.linalg.inv(after))
    assert gains(rows, information, 0.0, None) == pytest.approx(rise)
    assert gains(rows, information, 0.0, emphasis) == pytest.approx(fall)


def test_enumeration_refuses_a_hopeless_size_before_it_starts(town):
    steps = []
    with pytest.raises(LimitError, match=r"≈ 10\^2\d layouts"):
        loggerplan.design(town, search="enumerate", progress=lambda _, doing: steps.append(doing))
    assert "Finding the sensitivities" not in steps


@pytest.mark.parametrize("search", ["moga", "nsga2", "enumerate", "exchange"])
def test_stop_keeps_the_best_so_far(town, search, monkeypatch):
    monkeypatch.setattr(searches, "_SECONDS_BETWEEN_FRONTS", 0.0)
    stop, seen = Event(), []
    settings = {"loggers": "4-6", "generations": 10**6, "at": "8:00", "max_pipe_groups": 3}
    sites = [f"J{n}" for n in range(1, 500, 14)]
    study = loggerplan.Study("design", town, search=search, candidates=sites, **settings)
    monitor = Monitor(on_partial=lambda result: (seen.append(result), stop.set()), stop=stop)
    result = Session().run(study, monitor)
    assert result.stopped
    assert [len(set(layout.nodes)) for layout in result.layouts] == [4, 5, 6]
    assert all(result.layout(x.count).accuracy >= x.accuracy for x in seen[0].layouts)
    assert search == "exchange" or all(layout.bound is None for layout in result.layouts)
