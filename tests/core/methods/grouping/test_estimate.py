import numpy as np
import pandas
import pytest
import wntr

from loggerplan.plugin.contract.errors import InputError

OWN = {f"{name}{n}": name for name in "ABC" for n in (1, 2, 3)}
HOURS = np.arange(12)
DAY, NIGHT = np.resize([0.5, 0.8, 1.4, 1.2, 1.0, 1.5], 12), np.resize([1.3, 1.0, 0.6, 0.9], 12)
TRUE_LPS = np.c_[1.3 * 6 * DAY, 0.8 * 5 * DAY, 5 * NIGHT]
ACTUAL_USE = {"Hillside": 1.12, "New_Town": 0.94, "Old_Town": 1.2, "Riverside": 1.0}


def tree_readings():
    return pandas.DataFrame(TRUE_LPS * [1, -1, 1], pandas.Index(HOURS, name="time"), [*"ABC"])


@pytest.fixture
def estimate(group, tree, tmp_path):
    def run(readings, model=tree, **settings):
        readings.to_csv(path := tmp_path / "flows.csv")
        usual = {"demand_groups": OWN, "grouping_search": "none", "meter_noise": 0.005}
        return group(model, readings=path, trial_step=60, **usual | settings)

    return run


def series(result, key="demand_lps"):
    return np.array(result.estimates[key]).T


def test_a_branchs_demand_is_its_meters_reading_and_as_sure(estimate):
    result = estimate(tree_readings())
    assert series(result) == pytest.approx(TRUE_LPS, rel=0.002)
    assert series(result, "sd_lps") == pytest.approx(0.005 * TRUE_LPS, rel=0.02)
    assert result.warnings == []


def test_missing_readings_are_skipped_and_widen_the_doubt(estimate, tmp_path):
    readings = tree_readings()
    readings.loc[4:7, "A"] = readings.loc[6] = np.nan
    result = estimate(readings, errors="paper", estimates_out=tmp_path / "demands.csv")
    assert series(result)[:, 0] == pytest.approx(TRUE_LPS[:, 0], rel=0.04)
    doubt = (series(result, "sd_lps") / series(result, "model_lps"))[:, 0]
    assert (np.diff(doubt[3:8]) > 0).all()
    assert doubt[7] > 10 * doubt[8]
    assert "some lack A (4), B (1) and C (1)" in result.warnings[0]
    table = pandas.read_csv(tmp_path / "demands.csv").query("group == 'A'")
    assert table["meters_read"].tolist() == [3, 3, 3, 3, 2, 2, 0, 2, 3, 3, 3, 3]
    assert table["demand_lps"].tolist() == series(result)[:, 0].tolist()
    assert (table["high95_lps"] - table["demand_lps"]).tolist() == pytest.approx(
        (1.96 * table["sd_lps"]).tolist(), abs=1e-5
    )


def test_through_a_gap_the_estimate_keeps_what_lasts_of_the_models_error(estimate):
    readings = tree_readings()
    readings.loc[7:, "A"] = np.nan
    result = estimate(readings)
    multiplier = (series(result) / series(result, "model_lps"))[:, 0]
    assert 1.2 < multiplier[-1] < multiplier[7] < 1.3
    assert (np.abs(series(result) - TRUE_LPS) < 1.96 * series(result, "sd_lps")).all()


def test_a_reading_of_zero_is_no_gap(estimate):
    readings = tree_readings()
    readings.loc[5, "A"] = 0
    assert series(estimate(readings))[5, 0] == pytest.approx(0, abs=0.01)


def test_a_spike_that_the_other_meters_contradict_hardly_counts(estimate):
    readings = tree_readings().assign(Main=TRUE_LPS.sum(axis=1))
    readings.loc[5, "A"] = 999
    result = estimate(readings, meters=[*"ABC", "Main"], meter_noise=0.001)
    assert series(result) == pytest.approx(TRUE_LPS, rel=0.01)


def test_units_in_the_headings_are_followed(estimate):
    readings = (3.6 * tree_readings()).add_suffix(" (m3/h)")
    assert series(estimate(readings)) == pytest.approx(TRUE_LPS, rel=0.002)


def test_readings_are_on_the_models_clock(estimate, tree, write_model):
    model = write_model(tree.read_text().replace("Duration 24", "Start ClockTime 6 am"))
    readings = tree_readings().rename(lambda hour: f"2024-05-13 {hour + 6:02}:00")
    result = estimate(readings, model)
    assert result.estimates["times_s"] == (3600 * HOURS).tolist()
    assert series(result, "model_lps") * [1.3, 0.8, 1] == pytest.approx(TRUE_LPS)


def test_a_meter_that_counts_the_wrong_way_is_named(estimate):
    assert "match the readings of B," in estimate(tree_readings().abs()).warnings[0]


def test_readings_of_other_meters_are_refused(estimate):
    with pytest.raises(InputError, match=r"no flows for any meter \(A, B and C\).*FM-A, FM-B"):
        estimate(tree_readings().add_prefix("FM-"))


@pytest.mark.parametrize(
    "change",
    [
        ("", ""),
        ("Duration 24", "Pattern Start 3:00\nPattern Timestep 2:00"),
        ("Units LPS", "Units LPS\nDemand Multiplier 1.5"),
        ("[PATTERNS]", "[DEMANDS]\nA1 1 night\nA1 2\n[PATTERNS]\n1 0.7 1.1"),
    ],
    ids=["plain", "pattern times", "multiplier", "categories"],
)
def test_epanet_gives_the_readings_from_the_copy_of_the_model(
    estimate, tree, write_model, epanet, tmp_path, change
):
    model = write_model(text := tree.read_text().replace(*change))
    estimate(tree_readings(), model, estimated_model=tmp_path / "copy.inp", meter_noise=0)
    flows = epanet(wntr.network.WaterNetworkModel(tmp_path / "copy.inp"))[0]
    assert flows.loc[3600 * HOURS, [*"ABC"]].abs().to_numpy() == pytest.approx(TRUE_LPS, rel=1e-3)
    assert model.read_text() == text


def test_awkward_names_stay_text_and_leave_a_model_that_epanet_reads(
    estimate, tree, write_model, epanet, tmp_path
):
    model = write_model(tree.read_text().replace("A1", "Plaça"))
    names = {"A": "=1+1", "B": "Ciutat Vella; nord " + "é" * 20, "C": "Ciutat Vella; nord é"}
    own = {node.replace("A1", "Plaça"): names[name] for node, name in OWN.items()}
    files = {"estimates_out": tmp_path / "demands.csv", "estimated_model": tmp_path / "copy.inp"}
    estimate(tree_readings(), model, demand_groups=own, **files)
    assert set(pandas.read_csv(files["estimates_out"])["group"]) == {
        "'=1+1",
        names["B"],
        names["C"],
    }
    flows = epanet(wntr.network.WaterNetworkModel(files["estimated_model"]))[0]
    assert flows.loc[3600 * HOURS, [*"ABC"]].abs().to_numpy() == pytest.approx(TRUE_LPS, rel=0.005)


def test_no_output_replaces_an_input(estimate, tree, tmp_path):
    for output in ({"estimated_model": tree}, {"estimates_out": tmp_path / "flows.csv"}):
        with pytest.raises(InputError, match="one of this study's inputs"):
            estimate(tree_readings(), **output)


@pytest.mark.parametrize(("errors", "within"), [("paper", 0.005), ("field", 0.02)])
def test_the_example_readings_give_each_dmas_true_use(group, town, errors, within):
    dmas = {name: node.tag for name, node in wntr.network.WaterNetworkModel(town).junctions()}
    files = {"meters": town.with_name("meters.csv"), "readings": town.with_name("flows.csv")}
    kept = {"demand_groups": dmas, "grouping_search": "none"}
    result = group(town, **files, **kept, errors=errors, trial_step=60)
    true = series(result, "model_lps") * [ACTUAL_USE[each["name"]] for each in result.by_group]
    assert series(result).sum(axis=0) == pytest.approx(true.sum(axis=0), rel=within)
    assert (np.abs(series(result) - true) < 1.96 * series(result, "sd_lps")).mean() > 0.95


@pytest.mark.parametrize(
    ("name", "meters", "switched"),
    [
        ("Net3", ["60", "10", "20", "40", "50", "103", "225"], "330 and 335"),  # a bypassed pump
        ("ky4", ["P-977", "P-536", "P-538", "P-540", "P-539", "P-541"], "~@Pump-1"),  # full tanks
    ],
)
@pytest.mark.parametrize("errors", ["paper", "field"])
def test_the_estimate_follows_tanks_and_pumps_that_leave_the_models_schedule(
    estimate, wntr_networks, epanet, name, meters, switched, errors
):
    actual = wntr.network.WaterNetworkModel(model := wntr_networks / f"{name}.inp")
    actual.options.time.duration, actual.options.quality.parameter = 86_400, "NONE"
    actual.options.hydraulic.demand_multiplier = 1.15
    flows, demands, pressures = epanet(actual)
    levels = pressures[actual.tank_name_list].round(2).add_suffix(" level (m)")
    readings = flows[meters].add_suffix(" flow (L/s)").join(levels)
    readings.index = pandas.Index(readings.index // 3600, name="time")
    two = {"groups": 2, "demand_groups": None, "errors": errors}
    result = estimate(readings, model, meters=meters, trial_hours=24, **two)
    true = demands.T.groupby(result.groups).sum().T.to_numpy()
    assert series(result).sum() == pytest.approx(true.sum(), rel=0.01)
    if errors == "paper":  # else the pipes may be wrong, and with them the flows between groups
        assert series(result).sum(axis=0) == pytest.approx(true.sum(axis=0), rel=0.02)
    assert (np.abs(series(result) - true) < 1.96 * series(result, "sd_lps")).mean() >= 0.9
    if (errors, name) != ("field", "Net3"):  # where a wrong main would explain the flows too
        assert f"show {switched} on or open when the model says off" in result.warnings[-1]
