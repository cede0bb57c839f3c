"""Designing on a skeleton, and reporting on the user's own model."""

import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError


def test_a_flow_test_protects_the_customers_that_the_skeleton_drops(village):
    """The pressure limit binds on the hill, at the end of the thinnest branch."""
    settings = {"flow_tests": ["J6"], "test_flow": 40}
    result = village.design(skeleton_diameter=0.08, **settings)
    assert result["skeleton_junctions"] < 10
    assert result["flow_tests"] == village.design(**settings)["flow_tests"]


def test_a_layout_on_the_skeleton_serves_the_whole_town(town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = {"pipe_groups_by": "material", "loggers": 6, "auto_flow_tests": 3}
    small = loggerplan.design(town, skeleton_diameter=0.1, **settings)
    whole = loggerplan.design(town, own_layout=small.layout().nodes, **settings)
    assert small["skeleton_junctions"] < 0.6 * 506
    assert not list(tmp_path.iterdir())
    assert small.node_ids == whole.node_ids
    assert None not in small.layout().maps[0].values[:506]
    for ours, theirs in zip(small["parameters"], whole["parameters"]):
        assert ours["roughness"] == pytest.approx(theirs["roughness"], rel=1e-3)
    there = whole["baselines"]["own"][0]["uncertainty_m"]
    assert there == pytest.approx(small.layout().uncertainty_m, rel=0.2)
    assert there < 1.3 * whole.layout().uncertainty_m


def test_what_the_skeleton_lacks_is_named(village):
    own = {"skeleton_diameter": 0.07, "own_layout": ["J9", "J2", "J8"]}
    result = village.design(**own)
    assert result["baselines"]["own"][0]["nodes"] == ["J7", "J2", "J8"]
    assert any("The skeleton lacks J9" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="the skeleton lacks P12"):
        village.design(**own, own_meters=["P12"])
    with pytest.raises(InputError, match="no pipe to calibrate"):
        village.design(skeleton_diameter=0.07, pipe_groups={"P12": "branch"})
