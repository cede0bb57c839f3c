import numpy as np
import pytest

from loggerplan.plugin.core.calibrate.fit.screening import in_a_loop
from loggerplan.plugin.core.network import edit
from loggerplan.plugin.core.network.read import read_network


@pytest.mark.parametrize(
    ("link", "state", "change"),
    [
        ("S10", "shut", lambda real: edit.set_status(real, {"S10": False})),
        ("boundary", "open", lambda real: edit.set_status(real, {"boundary": True})),
        ("Y2", "throttled", lambda real: edit.set_minor_loss(real, {"Y2": 900.0})),
    ],
)
def test_a_valve_is_found_and_no_roughness_hides_it(campaign, link, state, change):
    case = campaign(change)
    first = case.calibrate()["valves"][0]
    assert (first["links"][0], first["state"], first["applied"]) == (link, state, True)
    assert first["probability"] > 0.9
    fitted = read_network(case.out)
    assert fitted.roughness[fitted.is_pipe].min() > 80
    assert case.error_m() < 0.25


def test_two_shut_valves_are_both_found(campaign):
    case = campaign(lambda real: edit.set_status(real, {"S10": False, "E02": False}))
    applied = [each["links"] for each in case.calibrate()["valves"] if each["applied"]]
    assert sorted(links[0] for links in applied) == ["E02", "S10"]


def test_links_in_series_are_one_suspect(campaign):
    bypass = "[JUNCTIONS]\nB1 20\nB2 20\n[PIPES]\nb1 J00 B1 500 150 120\nb2 B1 B2 500 150 120\n"
    case = campaign(
        lambda real: edit.set_status(real, {"b2": False}), more=f"{bypass}b3 B2 J22 500 150 120\n"
    )
    assert sorted(case.calibrate()["valves"][0]["links"]) == ["b1", "b2", "b3"]


def test_a_trusted_link_is_never_suspected(campaign):
    case = campaign(lambda real: edit.set_status(real, {"S10": False}))
    assert all("S10" not in x["links"] for x in case.calibrate(trusted_links=["S10"])["valves"])


def test_a_link_is_in_a_loop_if_shutting_it_cuts_nothing_off(town):
    network = read_network(town)
    is_open = ~network.starts_closed

    def fed(links):
        parts = network.parts(links)
        return np.isin(parts, parts[network.junction_count :]).sum()

    each = np.arange(len(is_open))
    expected = [is_open[link] and fed(is_open & (each != link)) == fed(is_open) for link in each]
    assert in_a_loop(network, is_open).tolist() == expected
