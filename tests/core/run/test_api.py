import pytest

import loggerplan


def test_a_wntr_model_gives_the_result_of_its_file(wntr_networks):
    import wntr

    path, settings = wntr_networks / "Net3.inp", {"loggers": 3, "at": "8:30", "working_points": 1}
    from_model = loggerplan.place(wntr.network.WaterNetworkModel(str(path)), **settings).layout()
    from_file = loggerplan.place(path, **settings).layout()
    assert from_model.nodes == from_file.nodes
    assert from_model.mean_dp_m == pytest.approx(from_file.mean_dp_m, rel=1e-3)


def test_progress_rises_to_the_end(town):
    shares = []
    loggerplan.place(town, loggers=2, working_points=8, progress=lambda s, _: shares.append(s))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_a_site_carries_the_days_pressure_range(wntr_networks):
    path = wntr_networks / "Net1.inp"
    site = loggerplan.score(path, nodes=["32"]).sites["32"]
    hourly = [loggerplan.inspect(path, at=hour).pressure_m["32"] for hour in range(24)]
    assert site.pressure_min_m == pytest.approx(min(hourly), abs=0.3)
    assert site.pressure_max_m == pytest.approx(max(hourly), abs=0.3)
    assert max(hourly) - min(hourly) > 5
