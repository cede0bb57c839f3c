from itertools import permutations

import numpy as np
import pytest

from loggerplan.plugin.core.pack.route import visiting_order


def distances(xy):
    return np.hypot(*(xy[:, None] - xy).T)


@pytest.mark.parametrize("first", [None, 0])
@pytest.mark.parametrize("count", [1, 2, 3, 5, 7])
def test_a_few_sites_are_visited_in_the_shortest_order(count, first):
    every = np.array([p for p in permutations(range(count)) if first in (None, p[0])])
    for seed in range(8):
        distance = distances(np.random.default_rng(seed).random((count, 2)))
        order = visiting_order(distance, first)
        assert order.tolist() in every.tolist()
        shortest = distance[every[:, :-1], every[:, 1:]].sum(axis=1).min()
        assert distance[order[:-1], order[1:]].sum() == pytest.approx(shortest)


def test_the_round_of_a_grid_is_near_its_known_shortest():
    xy = np.random.default_rng(0).permutation(np.argwhere(np.ones((6, 6)))).astype(float)
    order = visiting_order(distances(xy))
    assert sorted(order) == list(range(36))
    assert 35 <= distances(xy)[order[:-1], order[1:]].sum() <= 35 * 1.05


def test_the_round_starts_near_the_depot(village):
    street = ["J30", "J10", "J50"]
    pack = village("pack", nodes=street, start_at="J51", skip_case=True)
    assert [(v["node"], round(v["leg_m"])) for v in pack.visits] == [
        ("J50", 100),
        ("J30", 200),
        ("J10", 200),
    ]
    assert pack.route_length_m == pytest.approx(500 / 0.9996)  # UTM's scale there
