from types import SimpleNamespace

import numpy as np
import pytest

from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.contract.units import Units
from loggerplan.plugin.core.layouts.count import (
    Curve,
    by_cost,
    by_gain,
    counts_to_choose_from,
    counts_to_try,
)

STEP = "The next takes it from {before} to {after}."


def advise(shares, loggers, **settings):
    """The advice and its words, from only those counts that a method would try."""
    study = Study().changed(command="place", loggers=loggers, **settings)
    job = SimpleNamespace(study=study, units=Units("m", "L/s", "m"))
    tried = counts_to_try(study.counts, 1, len(shares))
    curve = Curve({n: shares[n - 1] for n in tried}, 0.0, 1.0, "share", STEP)
    advice = by_gain(job, curve, counts_to_choose_from(study, range(1, study.counts[-1] + 1)))
    return advice, advice.explained(job, curve)


@pytest.mark.parametrize("seed", range(30))
def test_every_range_gets_the_same_count_or_its_own_nearest_end(seed):
    gains = np.random.default_rng(seed).exponential(0.2, 40) / np.arange(1, 41)
    shares = np.minimum(gains.cumsum(), 1)
    true = advise(shares, "1-40")[0].count
    for low, high in [(1, 3), (1, 6), (1, 12), (1, 30), (4, 9), (10, 20)]:
        advice, _ = advise(shares, f"{low}-{high}")
        assert advice.count == min(max(true, low), high)
        assert advice.more_would_pay == (true > high)


def test_a_logger_that_adds_little_is_bought_if_the_next_ones_make_up_for_it():
    advice, words = advise([0.4, 0.6, 0.605, 0.7, 0.71, 0.715, 0.72, 0.72], "1-8")
    assert advice.count == 4
    assert words.endswith("The next takes it from 70.0% to 71.0%.")


def test_a_range_that_is_too_short_says_that_more_would_pay():
    advice, words = advise(np.arange(1, 21) / 20, "1-6")
    assert advice.count == 6
    assert "More than 6 would still pay" in words


def test_a_count_that_the_user_gave_is_not_called_recommended():
    _, words = advise([0.5, 0.8, 0.81, 0.81, 0.81, 0.81, 0.81, 0.81], "5")
    assert words.startswith("2 loggers are enough") and "recommended" not in words


def test_a_figure_that_is_better_low_counts_alike():
    metres = Curve({1: 600, 2: 400, 3: 300, 4: 295, 5: 310, 6: 290}, 1000, 100, "length", STEP)
    assert metres.enough(0.02) == 3
    assert metres.benefit(5) == metres.benefit(4)


@pytest.mark.parametrize(("cost", "count"), [(700, 3), (1, 6)])
def test_equation_5_stops_at_the_first_logger_that_costs_more_than_it_is_worth(cost, count):
    means = dict(enumerate([0.010, 0.020, 0.028, 0.034, 0.035, 0.0355], 1))
    study = Study().changed(cost=cost, weight=100_000)
    assert by_cost(study, means, range(1, 7)).count == count
