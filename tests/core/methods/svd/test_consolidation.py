"""Cases worked out on paper, with the sites along one straight main."""

import numpy as np
import pytest

from loggerplan.plugin.core.methods.svd.consolidation import consolidate, site_weights


def along(*metres):
    return np.abs(np.subtract.outer(metres, metres)).astype(float)


def test_equation_11():
    # First site: 5 + 4 / 10^(50/100) + 4 / 10. Second: 4 + (5 + 4) / 10. Third: 4 + 4 / √10 + 0.5.
    weights = site_weights(along(0, 50, 100), np.array([5, 4, 4]))
    assert weights == pytest.approx([6.664911, 4.9, 5.764911])
    assert site_weights(along(0), np.array([7])) == pytest.approx([7])


def test_a_cluster_outweighs_a_lone_site_and_hands_its_repetitions_to_one_member():
    sites, gathered = consolidate(along(1000, 0, 50, 100, 2000), np.array([9, 5, 4, 4, 2]), 2, 60)
    assert (sites.tolist(), gathered.tolist()) == ([1, 0], [13, 9])


def test_a_close_neighbour_can_lift_a_site_above_the_most_repeated():
    # 6 + 5 / 10^0.9 + 5 / 10 = 7.13 against 5 + 5 / 10^0.1 + 6 / 10 = 9.57.
    assert consolidate(along(0, 90, 100), np.array([6, 5, 5]), 1, 100)[0].tolist() == [2]


def test_the_distance_halves_until_there_are_enough_sets():
    sites, gathered = consolidate(along(0, 10, 100), np.array([3, 2, 1]), 2, 400)
    assert (sites.tolist(), gathered.tolist()) == ([0, 2], [5, 1])
    assert consolidate(along(0, 10, 100), np.array([3, 2, 1]), 3, 400)[1].tolist() == [3, 2, 1]
