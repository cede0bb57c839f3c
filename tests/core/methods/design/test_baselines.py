"""The baselines, on a case worked out by hand."""

import numpy as np
import pytest

from loggerplan.plugin.core.methods.design import baselines

# Two sites see much of the first group, one a little of the second, and one some of each.
SENSITIVITY = np.array([[10.0, 0.0], [9.0, 0.0], [0.0, 1.0], [6.0, 0.7]])
NONE = SENSITIVITY[:0]


@pytest.mark.parametrize(
    ("method", "ranking"),
    [
        (baselines.max_sum, [0, 1, 3, 2]),
        (baselines.ferreri, [3, 0, 2, 1]),
        (baselines.max_min, [3, 0, 2, 1]),
        (baselines.weighted_sum, [0, 2, 3, 1]),
    ],
)
def test_rankings(method, ranking):
    assert method(SENSITIVITY, NONE, 4).tolist() == ranking


def test_entropy_sees_every_group():
    assert set(
        baselines.entropy(np.eye(3)[[0, 0, 1, 2]] * [[5], [4], [3], [3]], np.empty((0, 3)), 3)
    ) == {0, 2, 3}


@pytest.mark.parametrize("method", [baselines.max_min, baselines.weighted_sum, baselines.entropy])
def test_a_group_that_an_existing_logger_sees_is_passed_over(method):
    assert method(SENSITIVITY, np.array([[10.0, 0.0]]), 1).tolist() == [2]


def test_each_is_scored_like_a_layout_of_your_own_and_drawn_on_the_chart(village):
    result = village.design(criterion="d", own_layout=["J0", "J1", "J2"])
    rivals = result["baselines"]
    assert [*rivals] == ["max-sum", "max-min", "weighted-sum", "ferreri", "entropy", "own"]
    for points, series in zip(rivals.values(), result.charts[0].series[2:]):
        assert series.y == [point["accuracy"] for point in points]
        point = points[0]
        alone = village.design(criterion="d", search="none", own_layout=point["nodes"]).layout(3)
        assert alone.accuracy == pytest.approx(point["accuracy"])
        assert alone.accuracy <= result.layout(3).accuracy + 1e-9
