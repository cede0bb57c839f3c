import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.indicator import sample
from loggerplan.plugin.core.indicator.delta_d import smallest_delta_d

MAIN = "[JUNCTIONS]\nA 0 1\nB 0 2\n[RESERVOIRS]\nR 50\n[OPTIONS]\nUNITS LPS\n[PIPES]\n"


def hazen_williams_m(flow_lps, diameter_m=0.1):
    return 10.667 * 500 * (flow_lps / 1000 / 100) ** 1.852 / diameter_m**4.871


def main_of(diameter_mm):
    return f"{MAIN}1 R A 500 {diameter_mm} 100\n2 A B 500 {diameter_mm} 100\n"


def test_the_change_on_a_single_main_is_its_extra_head_loss(write_model):
    first, second = (hazen_williams_m(q + 0.5) - hazen_williams_m(q) for q in (3, 2))
    at_the_end = loggerplan.score(write_model(main_of(100)), nodes=["B"], delta_d=0.5)
    assert at_the_end.dp_m == pytest.approx({"A": first, "B": first + second}, rel=1e-3)
    assert at_the_end.mean_dp_m == pytest.approx(first + second / 2, rel=1e-3)
    between = first + second / 2
    picky = loggerplan.score(
        write_model(main_of(100)),
        nodes=["A"],
        existing=["B"],
        delta_d=0.5,
        logger_accuracy=between,
        errors="paper",
    )
    assert (picky.detectable_share, picky.noticed_by) == (0.5, {"A": None, "B": "B"})


def test_delta_d_is_the_first_step_that_shows_everywhere(write_model):
    steps = np.arange(1, 1000) / 100
    shows = hazen_williams_m(3 + steps, 0.2) - hazen_williams_m(3, 0.2) > 0.01
    assert loggerplan.place(write_model(main_of(200)), loggers=1).delta_d_lps == steps[shows][0]


def test_the_search_for_delta_d_stops_at_ten_litres_a_second_and_says_so(write_model):
    result = loggerplan.place(write_model(main_of(900)), loggers=1)
    assert (result.delta_d_lps, result.best_detectable_share) == (10, 0)
    assert any("search for Δd stopped" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("share", [0.5, 0.95, 1.0])
def test_the_search_equals_the_papers_loop_however_wrong_the_linear_guess(seed, share):
    random = np.random.default_rng(seed)
    slopes, curves = random.lognormal(-3, 1.5, (2, 200))
    sweeps = []

    def measure(flow, rows):
        return (slopes * flow + curves * flow**2)[rows]

    def sweep(flow, rows):
        sweeps.append(flow)
        return measure(flow, rows)

    steps = np.arange(1, 1001) / 100
    looped = next((d for d in steps if (measure(d, slice(None)) > 0.01).mean() >= share), 10)
    guessed = slopes * random.lognormal(0, 1, 200)
    assert smallest_delta_d(guessed, 0.01, share, measure, sweep) == looped
    assert len(sweeps) <= 2


def test_the_result_says_which_rule_chose_the_count(wntr_networks):
    model, quick = wntr_networks / "Net3.inp", {"working_points": 1, "delta_d": 2}
    assert loggerplan.place(model, **quick).recommended_by == "knee"
    dear = loggerplan.place(model, cost=1e6, weight=1, **quick)
    assert (dear.recommended_by, dear.recommended) == ("cost", 1)
    with pytest.raises(loggerplan.InputError, match="--weight"):
        loggerplan.place(model, cost=5)


def test_a_samples_interval_holds_the_true_mean_about_95_times_in_100():
    values = np.random.default_rng(0).lognormal(0, 0.5, 6000) + np.sin(np.arange(6000) / 200)
    drawn = [sample.stratified_sample(np.arange(6000), 300, seed) for seed in range(400)]
    errors = [
        (values[s.junctions].mean() - values.mean()) / s.margin(values[s.junctions]) for s in drawn
    ]
    assert 0.91 < np.mean(np.abs(errors) < 1) < 0.99


def test_a_large_network_is_sampled_unless_asked_to_be_exact(town, monkeypatch):
    monkeypatch.setattr(sample, "SAMPLE_ABOVE", 300)
    monkeypatch.setattr(sample, "SAMPLE_SIZE", 150)
    quick = {"loggers": 4, "working_points": 1, "delta_d": 0.1}
    sampled, exact = (loggerplan.place(town, exact=flag, **quick) for flag in (False, True))
    assert (sampled.sampled_junctions, exact.sampled_junctions) == (150, None)
    assert any("--exact" in warning for warning in sampled.warnings)
    ours, truth = sampled.layout(), exact.layout()
    assert 0 < abs(ours.mean_dp_m - truth.mean_dp_m) < 1.5 * ours.mean_dp_margin_m
