"""Facts that hold on any network, tried on generated ones."""

import numpy as np
import pytest

import loggerplan
from loggerplan.benchmarks.towns import generated_town, model_text
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.hydraulics.probe import Probe
from loggerplan.plugin.core.hydraulics.sensitivity import Linearisation
from loggerplan.plugin.core.run.session import Session

SIZES = [(seed, size) for seed, size in enumerate((12, 40, 90, 260))]
QUICK = {"loggers": 4, "working_points": 4, "delta_d": 0.3}
FOOT, INCH, GPM = 0.3048, 25.4, 28.317 / 448.831


def in_us_units(sections):
    sizes = {
        "JUNCTIONS": {1: FOOT, 2: GPM},
        "RESERVOIRS": {1: FOOT},
        "TANKS": dict.fromkeys(range(1, 6), FOOT),
        "PIPES": {3: FOOT, 4: INCH},
    }
    converted = {
        name: [
            [v / size[i] if i in size else v for i, v in enumerate(row)] for row in sections[name]
        ]
        for name, size in sizes.items()
    }
    return sections | converted | {"OPTIONS": [["UNITS", "GPM"]]}


def shuffled(sections):
    random = np.random.default_rng(0)
    mixed = {name: sections[name] for name in ("JUNCTIONS", "PIPES")}
    return sections | {
        n: [rows[i] for i in random.permutation(len(rows))] for n, rows in mixed.items()
    }


def renamed(sections):
    def rename(word):
        return f"é{word[:0:-1]}x" if isinstance(word, str) and word[0] == "J" else word

    return {name: [list(map(rename, row)) for row in rows] for name, rows in sections.items()}


@pytest.mark.parametrize(("seed", "size"), SIZES)
def test_units_row_order_and_names_do_not_change_the_scores(seed, size, write_model):
    def scores(sections):
        layouts = loggerplan.place(write_model(model_text(sections)), **QUICK).layouts
        return np.array([[each.mean_dp_m, each.detectable_share] for each in layouts])

    town = generated_town(size, seed)
    expected = scores(town)
    for change in (in_us_units, shuffled, renamed):
        assert scores(change(town)) == pytest.approx(expected, rel=1e-3), change.__name__


@pytest.mark.parametrize(("seed", "size"), SIZES)
def test_sensitivities_agree_with_epanet(seed, size, write_model):
    path = write_model(model_text(generated_town(size, seed)))
    job = Session().job(loggerplan.Study(model=str(path)))
    matrix = Linearisation(job.network, job.reference).pressure_by_demand(np.eye(size))
    with FrozenModel(job.network) as model:
        probe = Probe(model, job.reference)
        for junction in np.random.default_rng(seed).choice(size, 8).tolist():
            slope = (probe.change(junction, 0.002) - probe.change(junction, -0.002)) / 0.004
            assert matrix[:, junction] == pytest.approx(slope, abs=0.005 * np.abs(slope).max())


@pytest.mark.parametrize(("seed", "size"), SIZES)
def test_adding_a_logger_never_lowers_what_is_seen(seed, size, write_model):
    path, session = str(write_model(model_text(generated_town(size, seed)))), Session()
    order = [f"J{node}" for node in np.random.default_rng(seed).permutation(size)]
    studies = [loggerplan.Study("score", path, nodes=order[:n], delta_d=0.3) for n in range(1, 7)]
    seen = np.array([list(session.run(study).dp_m.values()) for study in studies])
    assert (np.diff(seen, axis=0) >= 0).all()
    assert seen[-1].sum() > seen[0].sum()
