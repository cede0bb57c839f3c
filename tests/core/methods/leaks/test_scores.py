"""What a layout is said to see, against WNTR's own simulations."""

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError

NODES = ["A22", "B12"]


def score(districts, **settings):
    usual = {"method": "coverage", "delta_d": 0.5, "logger_accuracy": 0.3, "nodes": NODES}
    return loggerplan.score(districts.path, **usual | {"errors": "paper"} | settings)


def seen(districts, hours, *leak):
    return districts.changes(*leak)[hours][:, :, districts.columns(NODES)].max(axis=(0, 2))


def test_a_leak_counts_at_whichever_time_it_shows_best(districts):
    result = score(districts, leak_times=["3:00", "12:00"])
    expected = seen(districts, [3, 12])
    assert [result.dp_m[node] for node in districts.ids] == pytest.approx(expected, abs=1e-3)
    assert result.detectable_share == pytest.approx((expected > 0.3).mean())
    assert result.detectable_share > score(districts, at="3").detectable_share


def test_an_emitter_leaks_the_stated_flow_at_the_median_pressure(districts):
    result = score(districts, leak_kind="emitter", at="8")
    coefficient = 0.5 / np.sqrt(np.median(districts.pressures()[8]))
    assert result.emitter_coefficient == pytest.approx(coefficient, rel=1e-4)
    expected = seen(districts, [8], coefficient, True)
    assert [result.dp_m[node] for node in districts.ids] == pytest.approx(expected, abs=1e-3)


def test_the_smallest_leak_just_reaches_the_loggers_accuracy(districts):
    smallest = score(districts, at="8").smallest_leaks_lps
    for node in ("A10", "A21", "B22", "B01"):
        change = districts.with_leak(node, smallest[node])[8, districts.columns(NODES)].max()
        assert change == pytest.approx(0.3, rel=0.03)
    assert smallest["T"] == np.inf and seen(districts, [8], 4.0)[0] < 0.3


def by_pipes(districts, worth):
    weights = dict.fromkeys(districts.ids, 0.0)
    for name, pipe in districts.model.pipes():
        ends = [end for end in (pipe.start_node_name, pipe.end_node_name) if end in weights]
        for end in ends:
            weights[end] += worth(name, pipe) / len(ends)
    return list(weights.values())


def test_junctions_are_weighed_by_length_demand_or_a_field(districts, tmp_path):
    bursts, table = {"MA": 1, "A21A22": 4, "B00B01": 2}, tmp_path / "bursts.csv"
    table.write_text(
        "pipe,laid,bursts\nMB,1999,\n" + "".join(f"{p},1970,{n}\n" for p, n in bursts.items())
    )
    from_file = {"pipe_weights": table, "weight_field": "bursts"}
    demands = [districts.model.get_node(node).base_demand for node in districts.ids]
    own = {"A22": 3, "T": 1}
    for settings, weights in (
        ({"weigh_by": "length"}, by_pipes(districts, lambda _, pipe: pipe.length)),
        ({"weigh_by": "demand"}, demands),
        ({"junction_weights": own}, [own.get(node, 0) for node in districts.ids]),
        (from_file, by_pipes(districts, lambda name, _: bursts.get(name, 0))),
        (
            from_file | {"weigh_by": "length"},
            by_pipes(districts, lambda name, pipe: bursts.get(name, 0) * pipe.length),
        ),
    ):
        expected = np.average(seen(districts, [8]) > 0.3, weights=weights)
        assert 0 < expected < 1
        result = score(districts, at="8", **settings)
        assert result.weighted_detectable_share == pytest.approx(expected), settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"junction_weights": {"A22": -1}}, "A22 is negative"),
        ({"junction_weights": {"A22": 0}}, "weight of 0"),
        ({"junction_weights": {"A99": 1}}, "A99"),
        ({"pipe_weights": {"MC": 1}}, "MC"),
        ({"site_costs": {"A22": "dear"}}, "not a number"),
    ],
)
def test_a_bad_table_is_refused(districts, settings, message):
    with pytest.raises(InputError, match=message):
        score(districts, **settings)


def test_a_hydrant_has_its_cost_and_shares_the_weight_of_its_pipe(districts):
    place = {"type": "Point", "coordinates": [75, 2]}  # a quarter of the way from T to B00
    hydrants = {"features": [{"properties": {"id": "H1"}, "geometry": place}]}
    tables = {"site_costs": {"H1": 70}, "pipe_weights": {"MB": 8}}
    result = districts.place(loggers=1, hydrants=hydrants | {"type": "FeatureCollection"}, **tables)
    (site,), view = result.layout().nodes, next(v for v in result.maps if v.key == "weight")
    weights = {node: weight for node, weight in zip(result.node_ids, view.values) if weight}
    assert weights == pytest.approx({"T": 1 / 8, site: 4 / 8, "B00": 3 / 8})
    assert result.layout().cost == 70


def test_a_sites_threshold_allows_for_the_wander_of_demands(districts):
    result = score(districts, at="8", site_thresholds=True, logger_accuracy=0.05)
    demands = [1400 * districts.model.get_node(node).base_demand for node in districts.ids]
    slopes = districts.changes(0.02)[8][:, districts.columns(NODES)] / 0.02
    wander = np.linalg.norm(0.1 * np.array(demands)[:, None] * slopes, axis=0)
    expected = np.hypot(0.05, 3 * wander)
    assert list(result.thresholds_m.values()) == pytest.approx(expected, rel=0.02)
    changes = districts.changes()[8][:, districts.columns(NODES)]
    assert result.detectable_share == pytest.approx((changes > expected).any(axis=1).mean())


def test_monitoring_watches_the_night_and_says_what_loggers_add_to_the_meters(districts):
    preset = {"preset": "leak-monitoring", "dma_meters": districts.meters, "loggers": 6}
    preset["errors"] = "paper"
    result = loggerplan.place(districts.path, **preset)
    assert result.leak_times == ["3:00", "4:00", "5:00"]
    night = np.array(
        [200 * districts.model.get_node(f"A{x}{y}").base_demand for x in "012" for y in "012"]
    )
    expected = np.hypot(0.02 * night.sum(), 3 * 0.1 * np.linalg.norm(night))
    found = [each for each in result.layout().dmas if each["loggers"] > 1]
    assert pytest.approx(expected, rel=1e-3) in [each["meter_threshold_lps"] for each in found]
    assert all(each["search_distance_m"] < each["meter_search_distance_m"] / 2 for each in found)
    assert all(each["added_share"] == 0 for each in found)
    assert any("by themselves, but not say where" in note for note in result.notes)

    poor = loggerplan.place(districts.path, inlet_meter_error=1, delta_d=0.5, **preset)
    assert any("only loggers notice" in note for note in poor.notes)
    assert any(each["added_share"] > 0.5 for each in poor.layout().dmas)


def test_monitoring_says_when_loggers_would_see_little(districts):
    result = loggerplan.place(districts.path, preset="leak-monitoring", delta_d=0.05)
    assert any("would see little" in warning for warning in result.warnings)


@pytest.mark.parametrize("command", ["svd", "coverage", "design"])
def test_every_result_shows_what_it_costs_the_other_purposes(districts, command):
    study = {"loggers": 4, "all_purposes": True, "logger_accuracy": 0.3, "at": "8"}
    study["errors"] = "paper"
    if command == "design":
        result = loggerplan.design(districts.path, **study)
    else:
        result = districts.place(method=command, **study)
    own, rivals = result.layout().purposes, result.placed_for
    assert rivals[command] == {"nodes": rivals[command]["nodes"], **own}
    for purpose, key, best in (
        ("coverage", "detectable_share", max),
        ("locate", "search_distance_m", min),
        ("design", "accuracy", max),
    ):
        assert rivals[purpose][key] == pytest.approx(
            best(each[key] for each in rivals.values()), rel=0.1
        )
    if command != "design":
        changes = districts.changes()[8][:, districts.columns(result.layout().nodes)]
        assert own["mean_dp_m"] == pytest.approx(changes.max(axis=1).mean(), rel=1e-3)


def test_monitoring_with_the_papers_errors_keeps_its_one_leak_and_its_thresholds(districts):
    result = loggerplan.place(districts.path, preset="leak-monitoring", errors="paper", loggers=2)
    assert result.leak_sizes_lps == [2.0] and min(result.layout().thresholds_m.values()) > 0.05
