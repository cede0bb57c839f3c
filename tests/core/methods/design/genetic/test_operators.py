"""The papers' operators on cases worked out by hand, and what we assume of pymoo."""

import numpy as np
import pytest
from pymoo.core.population import Population

from loggerplan.plugin.core.layouts.front import Front, Space
from loggerplan.plugin.core.methods.design.genetic import moga, nsga2, single
from loggerplan.plugin.core.methods.design.genetic.coding import Coding
from loggerplan.plugin.core.methods.design.genetic.parts import SameLayout
from loggerplan.plugin.core.methods.design.genetic.tuning import Tuning

SEARCHES = [moga.moga, nsga2.nsga2, single.soga, single.banovec]
# Kapelan's table 2: the best f1 of 1 to 16 loggers.
FRONT = np.array([43, 173, 319, 574, 699, 757, 806, 846, 880, 908, 932, 950, 967, 982, 993, 1000])


@pytest.mark.parametrize(
    ("order", "weight", "count", "objective"),
    [
        (1, 0.3, 4, 0.697),
        (1, 0.5, 5, 0.693),
        (1, 0.7, 10, 0.748),
        (2, 0.4, 1, 0.727),
        (20, 0.3, 16, 0.942),
    ],
)
def test_the_weighted_objective_gives_kapelans_table_1(order, weight, count, objective):
    tuning = Tuning(accuracy_weight=weight, norm_order=order)
    values = single.weighted_objective(
        FRONT / 1000, np.arange(1, 17), Space(16, range(1, 17)), tuning
    )
    assert (values.argmax() + 1, values.max()) == pytest.approx((count, objective), abs=1e-3)


def test_too_few_and_too_many_loggers_each_have_their_penalty():
    tuning = Tuning(accuracy_weight=1, count_penalty=[10, 3])
    values = single.weighted_objective(
        np.full(3, 0.5), np.array([2, 5, 7]), Space(16, range(4, 7)), tuning
    )
    assert values == pytest.approx([0.5 - 20, 0.5, 0.5 - 3])


def test_two_loggers_on_a_site_both_cost_and_one_measures():
    coding, genes = Coding(Space(9, range(1, 5))), np.array([[3, 0, 3, 8]])
    assert coding.decode(genes).tolist() == [[2, 7]]
    assert coding.paid_for(genes).tolist() == [3]


def test_rank_is_one_more_than_the_number_that_dominate():
    objectives = np.array([[1, 4], [2, 2], [4, 1], [3, 3], [4, 4], [0, 0]])
    too_many = np.array([0, 0, 0, 0, 0, 1])
    assert moga.pareto_rank(objectives, too_many).tolist() == [1, 1, 1, 2, 5, 6]


def test_neighbours_share_their_fitness():
    places = np.array([0.0, 0.05, 1.0])
    fitness = moga.shared_fitness(np.array([1, 2, 1]), abs(places[:, None] - places), 0.1)
    assert fitness == pytest.approx([1 / 1.5, 0.5 / 1.5, 1])


def test_universal_sampling_is_never_a_whole_copy_off():
    fitness, random = np.array([0.5, 3.2, 1.0, 5.3]), np.random.default_rng(0)
    copies = [
        np.bincount(moga.universal_sample(fitness, 10, random), minlength=4) for _ in range(300)
    ]
    assert np.abs(np.array(copies) - fitness).max() < 1
    assert np.mean(copies, axis=0) == pytest.approx(fitness, abs=0.1)


def test_mates_are_within_the_radius_or_else_the_nearest():
    distance = np.array([[0.05, 0.5, 0.08]] * 50 + [[0.9, 0.3, 0.4]])
    chosen = moga.mates(distance, 0.1, np.random.default_rng(0))
    assert (set(chosen[:-1]), chosen[-1]) == ({0, 2}, 1)


def test_pymoo_drops_offspring_that_only_reorder_a_known_layout():
    known = Population.new(X=np.array([[1, 2, 3]]))
    offspring = Population.new(X=np.array([[3, 1, 2], [4, 5, 0], [0, 5, 4], [1, 2, 4]]))
    kept = SameLayout(Coding(Space(9, range(1, 4)))).do(offspring, known)
    assert kept.get("X").tolist() == [[4, 5, 0], [1, 2, 4]]


def trail_of(search, sites=40, **tuning):
    """Every batch of layouts that a search evaluates, and its progress."""
    batches, shares = [], []

    def objective(layouts):
        batches.append(layouts.tolist())
        return (np.sqrt(layouts + 1) % 1).sum(axis=1) / 10

    front = Front(Space(sites, range(2, 4)), objective)
    search(front, Tuning(population=12, generations=7, **tuning), lambda x: shares.append(x))
    return batches, shares


@pytest.mark.parametrize("search", SEARCHES)
def test_the_seed_alone_decides_a_run(search):
    np.random.seed(1)
    first = trail_of(search, seed=5)
    assert np.random.random() == np.random.RandomState(1).random()
    assert trail_of(search, seed=5) == first != trail_of(search, seed=6)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("sites", [3, 40])
def test_a_run_lasts_its_generations_even_with_no_new_layout_left(search, sites):
    assert trail_of(search, sites)[1] == pytest.approx(np.arange(1, 8) / 7)


@pytest.mark.parametrize("search", [moga.moga, nsga2.nsga2])
def test_each_generation_is_a_population_of_distinct_layouts(search):
    generations = trail_of(search, coding="binary")[0][2:]  # after a first layout for each count
    assert [len(set(map(tuple, each))) for each in generations] == [12] * 7
