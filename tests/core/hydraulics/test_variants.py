import numpy as np
import pytest

from loggerplan.plugin.core.hydraulics.newton import Newton
from loggerplan.plugin.core.hydraulics.variants import Variants

PRV = "[VALVES]\nX J4 J5 100 PRV 45 1"


@pytest.fixture
def batched(monkeypatch):
    """Whether Newton's method was trusted, for each case that it has been given."""
    trusted, solve = [], Newton.solve

    def watched(*arguments):
        changes = solve(*arguments)
        trusted.extend(changes.trusted)
        return changes

    monkeypatch.setattr(Newton, "solve", watched)
    return trusted


def assert_as_epanet(network, found, case, rig, extra_lps=0.0):
    heads, flows = rig.epanet(extra_lps)
    assert found.pressure_m[:, case] + network.elevation_m[:7] == pytest.approx(heads, rel=1e-4)
    assert found.flow_lps[:, case] == pytest.approx(flows, abs=2e-3)


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
@pytest.mark.parametrize("more", ["", "[EMITTERS]\nJ2 0.1"])
def test_demands_and_roughness_vary_together(formula, more, rig, solved, batched):
    random = np.random.default_rng(0)
    extra, roughness = random.normal(0, 0.3, (7, 6)), random.uniform(0.8, 1.2, (10, 6))
    network, point = solved(rig(PRV, formula, more=more).text())
    found = Variants(network, point).solve(extra, roughness)
    assert batched == ([] if more else [True] * 6)
    for case in range(6):
        varied = rig(PRV, formula, more=more, roughness_factors=roughness[:, case])
        assert_as_epanet(network, found, case, varied, extra[:, case])


def test_each_case_shuts_or_opens_its_own_link(rig, solved, batched):
    def with_shut(shut):
        more = "[PIPES]\nY J2 J4 300 80 100 0\n[STATUS]\n"
        return rig(more=more + "".join(f"{link} CLOSED\n" for link in shut))

    network, point = solved(with_shut({"Y"}).text())
    found = Variants(network, point).solve(toggled=np.eye(11, dtype=bool))
    assert all(batched)
    for case, link in enumerate(network.link_ids):
        assert_as_epanet(network, found, case, with_shut({"Y"} ^ {link}))


def test_epanet_takes_a_case_that_cuts_junctions_off_or_shuts_a_prv(rig, solved, batched):
    network, point = solved(rig(PRV).text())
    toggled = np.zeros((10, 3), dtype=bool)
    toggled[[1, 2, 9, 6], [0, 0, 1, 2]] = True
    found = Variants(network, point).solve(toggled=toggled)
    assert batched == [False, False, True]
    assert network.names(np.flatnonzero(~found.usable[:, 0])) == ["J2"]
    assert_as_epanet(network, found, 1, rig(PRV, more="[STATUS]\nX CLOSED"))


def test_batches_that_disagree_with_epanet_are_not_used(rig, solved, monkeypatch):
    solve = Newton.solve
    monkeypatch.setattr(Newton, "solve", lambda self, at, lps, *more: solve(self, at, 2 * lps))
    network, point = solved(rig().text())
    assert_as_epanet(network, Variants(network, point).solve(np.eye(7)), 5, rig(), np.eye(7)[5])
