import json
from dataclasses import asdict

import numpy as np
import pytest

from loggerplan import InputError, Study
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.parameters.errors import ErrorModel, errors_of
from loggerplan.plugin.core.parameters.findings import ESTIMATED, Findings, LoggedLoad
from loggerplan.plugin.core.parameters.unknowns import unknowns_of
from loggerplan.plugin.core.run.session import Session


def job_of(model, **settings):
    return Session().job(Study("design", model, **settings))


def findings_for(job, logged, **sizes):
    errors = {name: asdict(ErrorModel(**sizes))[name] for name in ESTIMATED}
    loads = [LoggedLoad(job.reference.time_s, {})]
    return Findings(errors, logged, [], loads, [], job.model.fingerprint).to_dict()


def test_wrong_networks_scatter_as_the_derivatives_say(town):
    job = job_of(town, roughness_error=0.05, demand_error=0.03)
    unknowns, point, sites = unknowns_of(job), job.reference, job.candidates[::40]
    rng, heads = np.random.default_rng(1), []
    with FrozenModel(job.network) as model:
        for _ in range(300):
            wrong = unknowns.draw(rng)
            conditions = wrong.conditions([point.conditions])[0]
            heads.append(model.solve(conditions, wrong.roughness).head_m[sites])
    expected = np.linalg.norm(np.hstack(unknowns.at(point).rows(sites)), axis=1)
    assert np.std(heads, axis=0) == pytest.approx(expected, rel=0.15)


def test_pipes_outside_the_groups_that_were_given_stay_unknown(town):
    job = job_of(town)
    given = np.full(len(job.network.link_ids), -1)
    given[:5] = 0
    group = unknowns_of(job, given).pipe_group
    assert (group[:5] == 0).all()
    assert (group[5:][job.network.is_pipe[5:]] > 0).all()


def test_a_figure_overrides_the_plain_choices(town):
    assert errors_of(job_of(town, logger_type="precise")).noise_m == 0.02
    assert errors_of(job_of(town, logger_type="precise", logger_accuracy=0.01)).noise_m == 0.01
    assert errors_of(job_of(town, model_state="rough")).pipe_resistance == 0.75
    errors = errors_of(job_of(town, model_state="rough", roughness_error=0.1, elevation_error=0))
    assert (errors.pipe_resistance, errors.offset_m) == pytest.approx((0.1, 0))
    assert errors_of(job_of(town, errors="paper")).pipe_resistance == 0


def test_a_stored_study_tells_a_default_from_a_figure(town):
    left, given = (Study("design", town, logger_accuracy=each).to_dict() for each in (None, 0.01))
    assert (left["logger_accuracy"], given["logger_accuracy"]) == (None, 0.01)


def test_a_week_of_readings_is_not_ten_thousand_independent_ones():
    correlation = ErrorModel().correlation(np.arange(0, 7 * 86400, 600))
    assert 20 < 1 / correlation.mean() < 100


def test_findings_beside_a_model_leave_what_the_kalman_update_does(town, tmp_path):
    model = tmp_path / "fitted.inp"
    model.write_bytes(town.read_bytes())
    before = job_of(model)
    sites, point = before.candidates[[10, 150]], before.reference
    effects = unknowns_of(before).at(point)
    steady, passing = effects.rows(sites)
    own = errors_of(before).site_covariance(effects.lost_m[sites[:1], None], [0])[0, 0, 0]
    seen = steady[0] @ steady[0] + passing[0] @ passing[0] + own
    expected = (steady**2).sum(axis=1) - (steady @ steady[0]) ** 2 / seen

    content = findings_for(before, before.network.names(sites[:1]))
    (tmp_path / "fitted.calibration.json").write_text(json.dumps(content))
    after = unknowns_of(job_of(model)).at(point).rows(sites)[0]
    assert (after**2).sum(axis=1) == pytest.approx(expected)


def test_findings_of_a_model_that_was_since_edited_must_be_named(town, tmp_path):
    model, path = tmp_path / "fitted.inp", tmp_path / "fitted.calibration.json"
    model.write_bytes(town.read_bytes())
    content = findings_for(job_of(model), [], noise_m=0.04) | {"fitted_fingerprint": "another"}
    path.write_text(json.dumps(content))
    job = job_of(model)
    assert errors_of(job).noise_m == 0.1
    assert "has changed since it was calibrated" in job.result().warnings[-1]
    assert errors_of(job_of(model, calibration=path)).noise_m == 0.04
    path.write_text(json.dumps(content | {"errors": {}}))
    with pytest.raises(InputError, match="does not hold a calibration's findings"):
        errors_of(job_of(model))
