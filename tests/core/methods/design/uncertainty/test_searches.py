from collections import Counter

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.layouts.enumeration import enumerate_layouts
from loggerplan.plugin.core.layouts.front import Front
from loggerplan.plugin.core.methods.design.exchange import exchange
from loggerplan.plugin.core.methods.design.genetic.tuning import Tuning
from loggerplan.plugin.core.methods.design.uncertainty.ensemble import Ensemble
from loggerplan.plugin.core.methods.design.uncertainty.fitness import FullModel
from loggerplan.plugin.core.methods.design.uncertainty.noisy_ga import Adaptation, moga_ann
from loggerplan.plugin.core.methods.design.uncertainty.racing import race_swaps
from loggerplan.plugin.core.methods.design.uncertainty.surrogate import Surrogate


def sites(result):
    return [sorted(layout.nodes) for layout in result.layouts]


def figures(result, key="accuracy"):
    return [layout[key] for layout in result.layouts]


@pytest.mark.parametrize("search", ["exchange", "enumerate"])
@pytest.mark.parametrize("spread", [0, 1e-7])
def test_with_no_spread_anytown_has_its_deterministic_design(anytown, search, spread):
    """The least spread takes the whole way through the samples, which none may cut short."""
    usual = anytown(loggers="3-5")
    spreads = {"roughness_spread": spread, "demand_spread": spread}
    ours = anytown(loggers="3-5", uncertain=True, samples=10, search=search, **spreads)
    assert sites(ours) == sites(usual) and ours.recommended == usual.recommended
    assert figures(ours) == pytest.approx([0.349, 0.804, 0.853], abs=6e-4)
    for key in ("accuracy", "accuracy_p5"):
        assert figures(ours, key) == pytest.approx(figures(usual), rel=1e-5)
    assert figures(ours, "uncertainty_m") == pytest.approx(
        figures(usual, "uncertainty_m"), rel=1e-5
    )


@pytest.mark.parametrize(("errors", "within"), [("paper", 1e-7), ("field", 0.01)])
def test_with_no_spread_the_town_has_its_deterministic_design(town, errors, within):
    usual = loggerplan.design(town, errors=errors, loggers="4-5")
    ours = loggerplan.design(
        town, errors=errors, loggers="4-5", uncertain=True, roughness_spread=0, demand_spread=0
    )
    assert figures(ours, "nodes") == figures(usual, "nodes")
    for key in ("accuracy", "uncertainty_m"):
        assert figures(ours, key) == pytest.approx(figures(usual, key), rel=within)
    if errors == "paper":
        assert figures(ours, "bound") == pytest.approx(figures(usual, "bound"))
        assert ours.evaluations == usual.evaluations


@pytest.mark.parametrize(
    "settings",
    [
        {"samples": 100},
        {"samples": 100, "robust_objective": "percentile"},
        {"samples": 30, "criterion": "d", "seed": 1},
        {"samples": 30, "auto_demand_groups": 3, "seed": 2},
    ],
)
def test_on_anytown_the_default_matches_enumeration_on_the_same_samples(anytown, settings):
    ours, every = (
        anytown(loggers="3-5", uncertain=True, search=search, **settings)
        for search in ("exchange", "enumerate")
    )
    assert sites(ours) == sites(every) and figures(ours) == figures(every)
    assert every.evaluations == 969 + 3_876 + 11_628
    assert ours.evaluations < every.evaluations / 20


def test_among_many_sites_screening_misses_no_swap_that_matters(in_town):
    plan, model = in_town.plan, FullModel(in_town.search)
    usual, front = Front(plan.space, plan.problem.merit), Front(plan.space, model)
    exchange(plan.problem, usual, starts=1)
    race_swaps(model, front, usual.best)
    assert model.evaluations < 150
    assert all(front.merit[n] >= model(usual.best[n][None])[0] for n in plan.space.counts)
    best = front.best[6]
    free = np.setdiff1d(np.arange(plan.space.loggers), best)
    swaps = np.array([[*np.delete(best, slot), site] for slot in range(6) for site in free])
    assert model(swaps).max() < 1.001 * front.merit[6]


def test_the_percentile_is_another_aim_than_the_mean(in_town):
    plan, merits = in_town.plan, {}
    usual = Front(plan.space, plan.problem.merit)
    exchange(plan.problem, usual, starts=1)
    for objective in ("mean", "percentile"):
        front = Front(plan.space, model := FullModel(in_town.search, objective))
        race_swaps(model, front, usual.best)
        merits[objective] = np.vstack([model.by_sample(each[None]) for each in front.best.values()])
    assert merits["mean"].mean() > merits["percentile"].mean()
    by_mean, by_percentile = (np.percentile(each, 5, axis=1) for each in merits.values())
    assert list(front.merit.values()) == pytest.approx(by_percentile)
    assert by_percentile.mean() > by_mean.mean()


@pytest.mark.parametrize("search", ["exchange", "nsga2", "moga-ann", "moga", "enumerate"])
def test_each_search_finds_the_best_and_counts_its_full_evaluations(village, monkeypatch, search):
    best = village.design(uncertain=True, samples=20, search="enumerate")
    scored, merits = [], Ensemble.merits

    def counted(self, layouts, samples=None, **how):
        if samples is None and self.sketch.size:  # all of the samples that guide the search
            scored.extend(frozenset(layout.tolist()) - {-1} for layout in layouts)
        return merits(self, layouts, samples, **how)

    monkeypatch.setattr(Ensemble, "merits", counted)
    result = village.design(uncertain=True, samples=20, search=search, generations=25)
    assert figures(result) == pytest.approx(figures(best))
    assert result.evaluations == len(scored) == len(set(scored))
    if search in ("nsga2", "moga-ann"):
        assert result.individuals == result.evaluations + result.cached + result.estimated
        assert result.cached > 0 and (result.estimated > 0) == (search == "moga-ann")


def test_moga_ann_trains_first_retrains_and_keeps_only_full_evaluations(in_town, monkeypatch):
    plan, model, trained_at = in_town.plan, FullModel(in_town.search), []
    front, surrogate = Front(plan.space, model), Surrogate(plan.problem, 20, seed=0)
    train = surrogate.train
    monkeypatch.setattr(surrogate, "train", lambda: trained_at.append(model.evaluations) or train())
    adaptation = Adaptation(best_fronts=None, training_generations=5, retrain_every=120)
    tally = moga_ann(plan.problem, front, surrogate, Tuning(generations=40), adaptation)
    assert 200 < trained_at[0] <= 5 * 50
    assert len(trained_at) == tally.trainings > 1
    assert all(120 <= gap < 120 + 50 for gap in np.diff(trained_at))
    assert model.evaluations < tally.individuals / 2
    for count, layout in front.best.items():
        assert front.merit[count] == pytest.approx(model(layout[None])[0], rel=1e-9)


def test_the_network_learns_what_the_uncertainty_changes(in_town):
    plan, random = in_town.plan, np.random.default_rng(0)
    some = random.choice(plan.space.loggers, 50, replace=False)  # as a population has
    layouts = np.array([random.choice(some, 15, replace=False) for _ in range(700)])
    merits, surrogate = FullModel(in_town.search)(layouts), Surrogate(plan.problem, 20, seed=0)
    surrogate.learn(layouts[:500], merits[:500])
    surrogate.train()
    ours, plain = (
        np.abs(guess(layouts[500:]) - merits[500:]).mean()
        for guess in (surrogate, plan.problem.merit)
    )
    assert ours < 0.7 * plain


def test_mcs_ranks_sites_by_how_often_each_samples_own_best_has_them(village, sampled):
    settings = {"samples": 20, "loggers": 3, "roughness_spread": 0.5}
    result, case = village.design(search="mcs", **settings), sampled(village.study(**settings))
    chosen = Counter()
    for sample in range(20):
        front = Front(case.plan.space, case.search.problem(sample).merit)
        enumerate_layouts(front)
        chosen.update(f"J{site}" for site in front.best[3])
    layout = result.layouts[0]
    assert len(chosen) > 3 and result.optimised_samples == 20
    assert layout.frequency == pytest.approx({node: n / 20 for node, n in chosen.items()})
    assert set(layout.nodes) == {node for node, _ in chosen.most_common(3)}
    drawn = dict(zip(result.node_ids, layout.maps[0].values))
    assert {node: share for node, share in drawn.items() if share} == layout.frequency
    beside = village.design(uncertain=True, frequency_samples=20, **settings)
    assert beside.layouts[0].frequency == layout.frequency
