import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from loggerplan.plugin.core.network.parts import parts_of


@pytest.mark.parametrize("links", [0, 1, 100, 250, 500, 2000])
def test_parts_have_the_labels_that_scipy_gives(links):
    ends = np.random.default_rng(links).integers(500, size=(links, 2))
    graph = coo_array((np.ones(links), tuple(ends.T.astype(np.int32))), shape=(500, 500))
    assert parts_of(ends, 500).tolist() == connected_components(graph, directed=False)[1].tolist()


def test_a_long_main_in_any_order_is_one_part():
    nodes = np.random.default_rng(0).permutation(50_000)
    assert not parts_of(np.column_stack([nodes[:-1], nodes[1:]]), len(nodes)).any()
