"""Which pipes and junctions share a multiplier."""

import csv

import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.parameters.pipe_groups import first_groups
from loggerplan.plugin.core.run.session import Session


def groups_of(study):
    job = Session().job(study)
    groups = first_groups(job)
    return {pipe: groups.names[n] for pipe, n in zip(job.network.link_ids, groups.group) if n >= 0}


def test_pipes_go_by_the_models_fields(village):
    groups = groups_of(village.study(pipe_groups_by="material, Diameter"))
    assert (groups["P0"], groups["P7"], len(set(groups.values()))) == ("DI 200 mm", "CI 80 mm", 7)


def test_pipes_go_by_age_in_ranges_of_about_equal_size(town):
    path = town.with_name("pipes.csv")
    groups = groups_of(
        loggerplan.Study("design", town, pipe_groups=path, pipe_groups_by="year", field_classes=3)
    )
    with path.open() as file:
        for row in csv.DictReader(file):
            assert groups[row["pipe"]][:4] <= row["year"] <= groups[row["pipe"]][-4:]
    sizes = [list(groups.values()).count(name) for name in set(groups.values())]
    assert sizes == pytest.approx([631 / 3] * 3, rel=0.15)


def test_a_table_may_spell_a_material_in_several_ways_or_leave_it_out(village):
    table = village.table("pipe;lining\nP0;Cement\nP1;cement\nP5;Cement\nP2;\nP3;none\n")
    result = village.design(pipe_groups=table, pipe_groups_by="lining")
    assert [(x["name"], x["pipes"]) for x in result["parameters"]] == [("Cement", 3), ("none", 1)]
    assert "Pipes in no group, whose roughness is taken as known: 9." in result.warnings


def test_default_groups_keep_materials_apart_and_are_no_more_than_the_loggers(town, village):
    names = [
        each["name"] for each in loggerplan.design(town, errors="paper", loggers=6)["parameters"]
    ]
    assert {name.split()[0] for name in names} == {"AC", "CI", "DI", "PE", "PVC"}
    for count in (1, 2):
        result = village.design(pipe_groups_by=None, loggers=count)
        assert len(result["parameters"]) == count
        assert sum(each["pipes"] for each in result["parameters"]) == 13
        assert result.layout().accuracy > 0


def test_automatic_demand_groups_are_no_more_than_the_readings_tell_apart(village):
    """X and Y only repeat J1, so there is one pressure to read, and one flow."""
    village.more = "[JUNCTIONS]\nX 9 0\nY 9 0\n[PIPES]\nA J1 X 9 80 100\nB J1 Y 9 80 100"
    few = {"candidates": ["J1", "X", "Y"], "loggers": 3, "demand_factors": [1]}
    result = village.design(
        **few, pipe_groups={"P0": "main"}, auto_demand_groups=2, existing_meters=["P0"]
    )
    assert result.layout().accuracy > 0
    assert "The readings can tell only 1 of the 2 demand groups apart." in result.warnings


def test_the_total_demand_is_fixed_unless_a_flow_is_measured(village):
    groups = {f"J{n}": "AB"[n % 2] for n in range(10)}
    blind = village.design(demand_groups=groups, loggers=5)
    metered = village.design(demand_groups=groups, loggers=5, existing_meters=["P0"])
    for result, fixed in ((blind, True), (metered, False)):
        assert any("total demand is taken as known" in note for note in result.notes) == fixed
        assert result.layout().accuracy > 0
    sd = blind.layout().parameter_sd  # what one group gains, the other loses
    assert sd["demand of A"] * 6.3 == pytest.approx(sd["demand of B"] * 8.3)


@pytest.mark.parametrize(
    ("table", "by", "message"),
    [
        ("pipe,group\nP0,a\nP99,b\n", None, "P99"),
        ("pipe,group\nP0,a\n,lost\n", None, "line 3: the group lost is empty"),
        ("pipe,group\nP0,a\nP0,b\n", None, "line 3: the group of P0 is b here"),
        ("pipe,lining\nP0,a\n", None, "--pipe-groups-by"),
        ("pipe,lining\nP0,a\n", "age", "age"),
        (
            "pipe,year\nP9,old\n" + "".join(f"P{n},195{n}\n" for n in range(8)),
            "year",
            "line 2.*old",
        ),
        ("pipe,lining\nP0,\n", "lining", "every group is empty"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(village, table, by, message):
    with pytest.raises(InputError, match=message):
        village.design(pipe_groups=village.table(table), pipe_groups_by=by)


def test_a_group_of_no_pipe_or_no_demand_is_named(village, town):
    with pytest.raises(InputError, match="the group works is empty, as Pump is a pump"):
        loggerplan.design(town, pipe_groups={"P1": "main", "Pump": "works"})
    village.more = "[DEMANDS]\nJ3 0"
    with pytest.raises(InputError, match="idle would be empty"):
        village.design(demand_groups={"J3": "idle", "J4": "busy"})
