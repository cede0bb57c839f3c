import numpy as np
import pytest

from loggerplan import Study
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.methods.design.uncertainty.batch import LoadBatch
from loggerplan.plugin.core.methods.design.uncertainty.solver import SampleSolver
from loggerplan.plugin.core.run.session import Session


def solver_and_samples(plan, count=12):
    solver = SampleSolver(plan.experiment, flows=True)
    size = count, len(solver.varied.parameters.names)
    samples = np.random.default_rng(1).uniform(0.7, 1.3, size)
    solver.try_batches(samples)
    return solver, samples


def assert_same_as_by_epanet(plan, solver, samples):
    by_epanet = SampleSolver(plan.experiment, flows=True).jacobians(samples)
    for ours, theirs in zip(solver.jacobians(samples), by_epanet, strict=True):
        assert np.array_equal(ours.usable, theirs.usable)
        for name in ("pressure", "flow", "flow_lps"):
            expected = getattr(theirs, name)
            assert np.abs(getattr(ours, name) - expected).max() < 2e-4 * np.abs(expected).max()


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
def test_batched_sensitivities_match_resolving_epanet(village, formula):
    village.formula = formula
    solver, samples = solver_and_samples(village.plan(demand_factors=[0.8]))
    assert solver.batched
    for found, sample in zip(solver.jacobians(samples), samples[:3]):
        roughness, demand = sample[:3], 0.8 * sample[3]
        for group, step in enumerate(1e-4 * np.eye(3)):
            more, less = (village.epanet(roughness * (1 + way * step), demand) for way in (1, -1))
            pressure, flow = ((high - low) / 2e-4 for high, low in zip(more, less))
            assert found.pressure[:, 0, group] == pytest.approx(pressure, rel=1e-3, abs=1e-4)
            assert found.flow[:, 0, group] == pytest.approx(flow, rel=1e-3, abs=1e-4)


def test_batches_follow_a_prv_a_pump_flow_tests_and_demand_groups(town):
    settings = {"preset": "field-test", "auto_flow_tests": 1}
    plan = make_plan(Session().job(Study.build("design", town, settings)))
    solver, samples = solver_and_samples(plan, count=8)
    assert solver.batched
    assert_same_as_by_epanet(plan, solver, samples)


def test_a_sample_that_opens_a_check_valve_goes_to_epanet(village):
    head_m = village.epanet()[0][6] + 12 - 0.2
    village.more = f"[RESERVOIRS]\nR2 {head_m}\n[PIPES]\nCV R2 J6 100 100 110 0 CV"
    groups = {f"P{n}": "ABC"[n % 3] for n in range(13)}
    plan = village.plan(demand_factors=[1], pipe_groups=groups)
    solver, samples = solver_and_samples(plan)
    assert solver.batched
    valve = plan.job.network.link_index["CV"]
    assert {each.flow_lps[valve, 0] > 0.01 for each in solver.jacobians(samples)} == {True, False}
    assert_same_as_by_epanet(plan, solver, samples)


def test_outflows_that_follow_pressure_are_left_to_epanet(village):
    village.more = "[EMITTERS]\nJ5 0.2"
    assert not solver_and_samples(village.plan())[0].batched


def test_batches_that_disagree_with_epanet_are_not_used(village, monkeypatch):
    solve = LoadBatch.solve
    monkeypatch.setattr(LoadBatch, "solve", lambda self, r, demand: solve(self, r, 1.01 * demand))
    assert not solver_and_samples(village.plan())[0].batched
