from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import loggerplan
from loggerplan.plugin.core.run.session import Session

PUBLIC = ["Anytown", "D-Town", "Balerma", "ky15", "L-Town", "Micropolis"]


def assert_sound(result):
    assert [layout.count for layout in result.layouts] == list(range(1, 13))
    for layout in result.layouts:
        assert len(set(layout.nodes)) == layout.count
        assert not set(layout.nodes) & set(result.excluded)
        assert 0 < layout.mean_dp_m <= result.best_mean_dp_m + 1e-9
        assert layout.median_dp_m < 1
    assert result.best_detectable_share >= 0.95
    assert result.layouts[-1].detectable_share > max(0.5, result.layouts[0].detectable_share)


@pytest.mark.parametrize("name", ["Net3", "ky10"])
def test_default_settings_give_a_sound_answer(name, wntr_networks):
    assert_sound(loggerplan.place(wntr_networks / f"{name}.inp"))


@pytest.mark.parametrize("name", PUBLIC)
def test_default_settings_give_a_sound_answer_on_public_models(name, shared):
    assert_sound(loggerplan.place(shared / "networks" / f"{name}.inp"))


def test_repetitions_count_the_working_points_that_chose_a_site(wntr_networks):
    model = wntr_networks / "Net3.inp"
    times = ["0", "6", "12", "18"]
    alone = [loggerplan.place(model, loggers=3, at=at, working_points=1, delta_d=1) for at in times]
    chosen = [node for result in alone for node in result.layout().nodes]
    layout = loggerplan.place(model, loggers=3, working_points=4, merge_distance=0).layout()
    assert layout.repetitions == [chosen.count(node) for node in layout.nodes]
    assert layout.repetitions == sorted(map(chosen.count, set(chosen)), reverse=True)[:3]


def test_a_model_in_which_nothing_varies_has_one_working_point(write_model):
    model = "[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R A 500 4 100\n"
    result = loggerplan.place(write_model(model))
    assert (result.working_points, result.layout().repetitions) == (1, [1])


def test_pinned_loggers_stay_and_existing_ones_are_not_bought_again(town):
    result = loggerplan.place(town, loggers=4, pinned=["J5"], existing=["J225"], working_points=4)
    nodes = result.layout().nodes
    assert (len(nodes), nodes[0], "J225" in nodes) == (4, "J5", False)
    both = loggerplan.score(town, nodes=[*nodes, "J225"], working_points=4)
    assert both.mean_dp_m == pytest.approx(result.layout().mean_dp_m)


def test_a_range_recommends_a_count_inside_it(town):
    result = loggerplan.place(town, loggers="5-8", working_points=1)
    assert 5 <= result.recommended == result.layout().count <= 8


def test_results_do_not_depend_on_the_workers(town):
    study = loggerplan.Study(model=str(town), loggers="5", working_points=30)
    alone = Session().run(study).to_dict()
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, get_context("spawn"))):
        with pool:
            assert loggerplan.run(study, executor=pool).to_dict() == alone


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"candidates": ["J1", "J99999"]}, "J99999"),
        ({"candidates": ["J1", "J2"], "loggers": 3}, "3 loggers on 2 candidates"),
        ({"existing": ["Tank"]}, "Tank is a tank"),
        ({"loggers": 1, "pinned": ["J1", "J2"]}, "2 loggers are pinned"),
        ({"loggers": 2, "pick": 5, "working_points": 1}, "no layout of 5"),
        ({"loggers": 501}, "at most 500"),
        ({"logger": 3}, "Did you mean loggers"),
    ],
)
def test_bad_input_is_named(town, settings, message):
    with pytest.raises(loggerplan.InputError, match=message):
        loggerplan.place(town, **settings)


def test_the_example_town_gets_one_count_in_any_range_and_its_curve_never_falls(town):
    session, study = Session(), loggerplan.Study(model=str(town), working_points=24)
    short, usual, long = (session.run(study.changed(loggers=f"1-{top}")) for top in (6, 12, 30))
    assert 6 < usual.recommended == long.recommended < 12
    assert usual.layout().nodes == long.layout().nodes and usual.layout().detectable_share > 0.85
    assert (short.recommended, short.more_would_pay, usual.more_would_pay) == (6, True, False)
    for key in ("detectable_share", "mean_dp_m"):
        curve = [layout[key] for layout in long.layouts]
        assert curve == sorted(curve)
    assert "leak" not in " ".join([*usual.summary(), *usual.notes])


def test_one_logger_that_has_all_in_view_is_not_enough_for_a_town_of_branches(write_model):
    """A long main gives every junction a change above the accuracy, wherever the logger is."""
    junctions = "".join(f"B{n} 0 1\n" for n in range(4))
    branches = "".join(f"P{n} A B{n} 900 80 100\n" for n in range(4))
    model = f"[JUNCTIONS]\nA 0 1\n{junctions}[RESERVOIRS]\nR 60\n[OPTIONS]\nUNITS LPS\n"
    model += f"[PIPES]\nMain R A 2000 150 100\n{branches}"
    result = loggerplan.place(write_model(model), loggers="1-5")
    assert result.layout(1).detectable_share == 1
    assert (result.recommended, result.main_chart) == (4, "dp")
