from itertools import product

import networkx
import numpy as np
import pytest
import wntr

from loggerplan.plugin.contract.errors import LimitError
from loggerplan.plugin.core.methods.grouping.objective import Objective
from loggerplan.plugin.core.methods.grouping.screening import PapersScreen
from loggerplan.plugin.core.methods.grouping.search import Search, count_groupings
from loggerplan.plugin.core.methods.grouping.trial import make_trial, score
from loggerplan.plugin.core.support.parallel import Runner

METERS = ["In", "23", "67"]
SCATTERED = np.array([0, 1, 2] * 3)


def every_grouping(junctions, groups):
    every = product(range(groups), repeat=junctions)
    return np.array([each for each in every if list(dict.fromkeys(each)) == list(range(groups))])


def search_of(case, groups=3, guarded=True, connected=False):
    reference = case.by_nearest_meter(groups) if guarded else None
    return Search(
        Objective(PapersScreen(case.linear, groups), reference), case.territory, connected
    )


@pytest.mark.parametrize("seed", range(2))
def test_from_a_wrong_start_both_searches_find_the_branches_of_a_tree(case_of, tree, seed):
    case = case_of(tree, ["A", "B", "C"])
    search, branches = search_of(case, guarded=False), [0, 0, 0, 1, 1, 1, 2, 2, 2]
    ours, history = search.by_borders([SCATTERED] * 20, 20, 300, seed)
    assert ours.tolist() == branches
    assert history[0][1] > 2 * history[-1][1]
    assert search.papers([SCATTERED], 30, 300, seed)[0].tolist() == branches


@pytest.mark.parametrize("guarded", [True, False])
def test_the_searches_find_the_best_of_all_groupings(case_of, grid, guarded):
    case, every = case_of(grid, METERS), every_grouping(8, 3)
    search, baseline = search_of(case, guarded=guarded), case.by_nearest_meter(3)
    best = every[search.objective(every).argmin()].tolist()
    assert len(every) == count_groupings(8, 3) == 966
    assert best != baseline.tolist()
    assert search.enumerated().tolist() == best
    assert search.papers([baseline], 100, 300, 0)[0].tolist() == best
    for seed in range(3):
        found = search.by_borders([baseline], 30, 300, seed)[0]
        assert found.tolist() == best


def test_what_the_search_finds_is_as_good_as_the_nonlinear_filters_best(case_of, write_model, grid):
    text = grid.read_text()
    for junction, demand in (("2", 1), ("6", 1.5), ("8", 2)):
        text = text.replace(f"\n{junction} 0 {demand} day", f"\n{junction} 0 0")
    case = case_of(write_model(text), ["In", "23"], trial_hours=12)
    trial, every = make_trial(case.metering, 0.1, 0.0306, 0, Runner()), every_grouping(5, 2)
    least = min(score(trial, labels).rmse_lps for labels in every)
    found = search_of(case, 2, guarded=False).by_borders([], 6, 100, 0)[0]
    # Two groupings are within the noise of each other. The third is 10% behind.
    assert score(trial, found).rmse_lps < 1.02 * least


def test_the_papers_search_keeps_its_seed_and_stops_after_idle_iterations(case_of, tree):
    search, branches = search_of(case_of(tree, ["A", "B", "C"])), np.repeat([0, 1, 2], 3)
    found, history = search.papers([branches], 10, 25, 0)
    assert found.tolist() == branches.tolist()
    assert history[-1][0] == 25
    assert search.objective.evaluations == 10 + 2 * 25


def test_an_empty_group_costs_the_papers_penalty(case_of, grid):
    objective = search_of(case_of(grid, METERS), guarded=False).objective
    full, empty = objective(np.array([[0, 0, 1, 1, 0, 2, 2, 2], [0, 0, 1, 1, 0, 1, 1, 1]]))
    assert full < 10
    assert empty == pytest.approx(3 * 10_000, abs=10)


def test_a_score_does_not_depend_on_what_was_scored_before(case_of, grid):
    objective, some = search_of(case_of(grid, METERS)).objective, every_grouping(8, 3)[::50]
    before = objective(some)
    objective.screen.anchor(some[7])
    assert objective(some) == pytest.approx(before)


@pytest.mark.parametrize("how", ["border", "paper", "enumerate"])
def test_groups_can_be_kept_in_one_piece(group, grid, how):
    pipes = wntr.network.WaterNetworkModel(grid).to_graph().to_undirected()

    def in_one_piece(result):
        members = ([n for n, g in result.groups.items() if g == each] for each in (1, 2, 3))
        return all(networkx.is_connected(pipes.subgraph(nodes)) for nodes in members)

    settings = {"meters": ["In", "26", "48"], "grouping_search": how, "grouping_patience": 100}
    settings["errors"] = "paper"
    assert not in_one_piece(group(grid, **settings))
    assert in_one_piece(group(grid, **settings, connected=True))


def test_enumeration_refuses_a_network_that_is_too_large(group, wntr_networks):
    with pytest.raises(LimitError, match=r"59 junctions can form 2 groups in about 10\^17 ways"):
        group(wntr_networks / "Net3.inp", ["20", "40"], grouping_search="enumerate")
