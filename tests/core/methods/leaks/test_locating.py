"""Telling where a leak is."""

from itertools import combinations

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.methods.leaks.matching import best_match, whitened
from loggerplan.plugin.core.methods.leaks.scores import Scorer
from loggerplan.plugin.core.methods.leaks.search.separation import Separation
from loggerplan.plugin.core.run.session import Session

LOCATE = {"method": "locate", "at": "8", "leak_min": 0.3, "leak_max": 0.7, "delta_d": 0.5}
LOCATE["errors"] = "paper"


def scorer_of(districts, **settings):
    return Scorer(
        Session().job(loggerplan.Study("place", str(districts.path), **LOCATE | settings))
    )


def test_the_best_match_is_that_of_least_squares_over_every_size():
    rng = np.random.default_rng(0)
    smallest, readings = rng.random((1, 15, 4)), 2 * rng.random((1, 50, 4))
    largest, mixing = 3 * smallest + 0.2 * rng.random(smallest.shape), rng.random((4, 4))
    covariance = mixing @ mixing.T + 0.1 * np.eye(4)
    errors = readings[0][:, None, None] - np.linspace(smallest[0], largest[0], 400)
    misfit = (errors @ np.linalg.inv(covariance) * errors).sum(axis=3).min(axis=1)
    found = best_match(*(whitened(each, [covariance]) for each in (readings, smallest, largest)))
    assert found.tolist() == misfit.argmin(axis=1).tolist()


def test_the_search_distance_is_that_of_an_independent_simulation(districts):
    """With one size of leak and no error in demands, the best match is the nearest signature."""
    nodes, rng = ["A22", "B21"], np.random.default_rng(1)
    scorer = scorer_of(districts, leak_min=0.5, leak_max=0.5, demand_error=0, logger_noise=0.004)
    signatures = districts.changes()[8][:, districts.columns(nodes)]
    readings = signatures + rng.normal(0, 0.004, (300, *signatures.shape))
    sent = np.linalg.norm(readings[:, :, None] - signatures, axis=3).argmin(axis=2)
    metres = np.array([[districts.metres[a][b] for b in districts.ids] for a in districts.ids])
    expected = metres[np.arange(len(metres)), sent].mean()
    assert expected > 20
    found = scorer.search_distance_m(np.array(districts.columns(nodes)))
    assert found == pytest.approx(expected, rel=0.15)


def test_loggers_that_see_only_noise_are_no_worse_than_none(districts):
    scorer = scorer_of(districts, logger_noise=50)
    middle = min(np.mean([districts.metres[a][b] for b in districts.ids]) for a in districts.ids)
    for loggers in ([], [3, 12]):
        assert scorer.search_distance_m(np.array(loggers, int)) == pytest.approx(middle, rel=0.01)


def test_locate_says_when_it_cannot_tell_leaks_apart(districts):
    for noise, warned in ((50, True), (0.002, False)):
        result = districts.place(loggers=6, logger_noise=noise, demand_error=0, **LOCATE)
        assert any("say little" in warning for warning in result.warnings) == warned


def test_locate_is_among_the_best_twentieth_of_all_layouts_on_fresh_leaks(districts):
    sizes = {"leak_min": 2, "leak_max": 6}
    layout = districts.place(loggers=3, **LOCATE | sizes).layout()
    scorer, others = scorer_of(districts, seed=5, **sizes), list(combinations(range(19), 3))[::3]
    everyone = [scorer.search_distance_m(np.array(each)) for each in others]
    ours = scorer.search_distance_m(np.array(districts.columns(layout.nodes)))
    assert ours < np.percentile(everyone, 5) < 0.8 * np.median(everyone)
    view = layout.maps[0]
    assert view.key == "search_distance" and layout.bound is None
    assert np.mean(view.values[:19]) == pytest.approx(layout.search_distance_m)


def test_locate_keeps_to_the_constraints_and_to_its_phases(districts):
    rules = {"min_spacing": 500, "min_per_dma": 1, "dma_meters": districts.meters}
    result = districts.place(phases=[2, 2], survive_failure=True, **LOCATE, **rules)
    layout = result.layout()
    assert layout.nodes[:2] == result.layout(2).nodes
    assert all(districts.metres[a][b] >= 500 for a, b in combinations(layout.nodes, 2))
    assert {node[0] for node in layout.nodes} >= {"A", "B"}
    assert layout.objective > layout.search_distance_m and layout.worst_failure in layout.nodes


def test_the_shortlist_holds_a_site_nearly_as_good_as_the_best():
    rng = np.random.default_rng(3)
    leaks, sites = rng.random((120, 2)), rng.random((400, 2))
    signatures = np.exp(-3 * np.linalg.norm(leaks[:, None] - sites, axis=2))[None]
    distances, wander = np.linalg.norm(leaks[:, None] - leaks, axis=2), 0.01 * signatures[0].T
    objective = Separation(signatures, [wander], 0.05, (0.5, 1.5), distances, np.ones(120))
    for count in (1, 6):
        layout, others = np.arange(count), np.arange(count, 400)
        gains = objective.with_each(layout, others) - objective.value(layout)
        assert gains[0] + objective.value(layout) == pytest.approx(
            objective.value(np.arange(count + 1)), rel=1e-4
        )
        listed = objective.shortlist(layout, np.arange(400) >= count)
        assert len(listed) < 25 and gains[listed - count].max() > 0.95 * gains.max()
