import json
import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest

from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract.errors import InputError, LimitError, SolveError
from loggerplan.plugin.contract.result import Result
from loggerplan.plugin.core.methods.design.uncertainty import command
from loggerplan.plugin.core.methods.design.uncertainty.clock import with_time_left
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.monitor import Monitor


def test_the_command_line_gives_the_figures_and_a_file(village, tmp_path, capsys):
    model, out = village.study().model, tmp_path / "loggers.csv"
    flags = ["--loggers", "3-5", "--pipe-groups-by", "material", "--out", str(out), "--json"]
    assert not main(["design", model, "--uncertain", "--samples", "20", *flags])
    result = json.loads(capsys.readouterr().out)
    assert (result["samples"], result["fresh_samples"], result["failed_samples"]) == (20, 20, 0)
    for layout in result["layouts"]:
        low, high = layout["accuracy_ci"]
        assert 0 < layout["accuracy_p5"] < low < layout["accuracy"] < high < layout["accuracy_p95"]
        usual = layout["deterministic"]["accuracy"]
        assert layout["gain"] == pytest.approx(layout["accuracy"] - usual)
    assert len(out.read_text("utf-8-sig").splitlines()) == 1 + result["recommended"]


def test_the_chart_has_the_band_and_the_deterministic_design_on_the_same_samples(village):
    settings = {"uncertain": True, "samples": 20}
    result = village.design(**settings)
    ours, usual = Result.from_stored(result.to_stored()).charts[0].series
    assert ours.low == [layout.accuracy_p5 for layout in result.layouts]
    assert ours.high == [layout.accuracy_p95 for layout in result.layouts]
    assert usual.name == "Deterministic design"
    for layout, nodes, accuracy in zip(village.design().layouts, usual.nodes, usual.y, strict=True):
        assert set(nodes) == set(layout.nodes) and accuracy != layout.accuracy
        scored = village.design(search="none", own_layout=nodes, **settings)
        assert scored.layouts[0].accuracy == pytest.approx(accuracy)


def test_a_layout_off_the_candidates_is_scored_on_the_same_samples(village):
    """A logger on a still dead end reads what its neighbour does."""
    village.more = "[JUNCTIONS]\nEnd 12 0\n[PIPES]\nStub J6 End 10 80 110"
    settings = {"uncertain": True, "samples": 20, "search": "none"}
    settings |= {"candidates": [f"J{n}" for n in range(10)]}
    settings |= {"pipe_groups": {f"P{n}": "ABC"[n % 3] for n in range(13)}}
    on, off = (
        village.design(own_layout=["J1", "J8", "J9", last], **settings).layouts[0]
        for last in ("J6", "End")
    )
    for key in ("accuracy", "accuracy_p5", "uncertainty_m"):
        assert off[key] == pytest.approx(on[key], rel=1e-5)


def test_pins_existing_loggers_and_a_budget_for_flow_meters_are_kept_to(village):
    settings = {"uncertain": True, "samples": 20, "loggers": "2-3", "flow_meters": 2}
    settings |= {"pinned": ["J0"], "existing": ["J8"], "budget": 4, "cost": 1, "meter_cost": 1}
    ours, every = (village.design(search=each, **settings) for each in ("exchange", "enumerate"))
    for layout, best in zip(ours.layouts, every.layouts, strict=True):
        assert layout.nodes[0] == "J0" and "J8" not in layout.nodes
        assert len(layout.meters) == 4 - layout.count
        assert layout.accuracy == pytest.approx(best.accuracy)


def overdrawn(village, factor):
    """In some samples no candidate has any pressure left."""
    candidates = ["J5", "J6", "J7", "J8"]
    return village.study(
        uncertain=True, samples=20, loggers=4, candidates=candidates, demand_factors=[factor]
    )


def test_samples_that_do_not_solve_are_counted_and_reported(village, sampled):
    study = overdrawn(village, 2.6)
    dry = [
        sum(village.epanet(each[:3], 2.6 * each[3])[0][5:9].max() < 0 for each in one_set)
        for one_set in sampled(study).multipliers
    ]
    result = Session().run(study)
    assert min(dry) > 0 and result.failed_samples == sum(dry)
    assert [result.samples, result.fresh_samples] == [20 - each for each in dry]
    assert any(f"{sum(dry)} of 40 samples did not solve" in each for each in result.warnings)


def test_a_run_whose_samples_mostly_fail_is_an_error(village):
    study = overdrawn(village, 2.6)
    study = study.changed(spreads=village.table("group,low,high\nall,1.5,2"))
    with pytest.raises(SolveError, match=r"\d+ of 40 samples do not solve"):
        Session().run(study)


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"roughness_spread": 1.1}, InputError, "--roughness-spread.*or negative roughness"),
        ({"demand_spread": 20}, InputError, "--demand-spread.*0.2 is 20%"),
        ({"samples": 10**10}, LimitError, "10,000,000,000 samples.*GB of memory"),
        ({"samples": 100_001}, LimitError, "at most 100,000"),
    ],
)
def test_bad_input_is_refused_before_any_work(village, monkeypatch, settings, error, message):
    for work in ("by_exchange", "draw"):
        monkeypatch.delattr(command, work)
    with pytest.raises(error, match=message):
        village.design(uncertain=True, **settings)


class Pickling(Executor):
    """Takes and returns what a cluster's executor can."""

    tasks = 0

    def submit(self, *call):
        self.tasks += 1
        task, *arguments = pickle.loads(pickle.dumps(call))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(task(*arguments))))
        return future


def test_the_result_is_the_same_on_any_executor(village):
    study = village.study(uncertain=True, samples=130, frequency_samples=3)
    alone, cluster = Session().run(study).to_dict(), Pickling()
    with ThreadPoolExecutor(3) as threads:
        assert Session(threads).run(study).to_dict() == alone
    assert Session(cluster).run(study).to_dict() == alone
    assert cluster.tasks >= 4 + 3


@pytest.mark.parametrize(
    ("search", "during"),
    [
        ("exchange", "Step 1"),
        ("exchange", "Step 2"),
        *((search, "Step 3") for search in ("exchange", "nsga2", "moga-ann", "mcs", "enumerate")),
    ],
)
def test_stop_keeps_the_best_so_far(village, search, during):
    monitor = Monitor(lambda _, doing: doing.startswith(during) and monitor.stop.set())
    study, session = village.study(uncertain=True, samples=130, search=search), Session()
    result = session.run(study, monitor)
    assert result.stopped and [layout.count for layout in result.layouts] == [3, 4, 5]
    assert all(layout.accuracy > 0 and layout.gain > -0.005 for layout in result.layouts)
    if during != "Step 3":
        assert result.samples < 130 and "Stopped after" in " ".join(result.warnings)
        assert session.run(study).samples == 130


def test_progress_never_goes_back(village):
    shares = []
    study = village.study(uncertain=True, samples=20, frequency_samples=2)
    Session().run(study, Monitor(lambda share, _: shares.append(round(share, 9))))
    assert shares == sorted(shares) and len(set(shares)) > 10


def test_progress_tells_the_time_left():
    said, times = [], iter([100.0, 100.2, 110.0, 700.0])
    monitor = with_time_left(Monitor(lambda _, doing: said.append(doing)), lambda: next(times))
    for share in (0.1, 0.25, 0.5):
        monitor.progress(share, "Searching")
    assert said == ["Searching", "Searching, about 30 s left", "Searching, about 10 min left"]
