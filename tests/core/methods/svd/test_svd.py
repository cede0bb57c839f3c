"""The method against a dense, literal reading of METHODS, and against its reference values."""

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.hydraulics.sensitivity import Linearisation
from loggerplan.plugin.core.methods.svd.svd import choose_rows
from loggerplan.plugin.core.parameters.svd_groups import delta_vectors, leading_right_vectors
from loggerplan.plugin.core.run.session import Session

AT_START = {"at": 0, "working_points": 1, "delta_d": 0.5}


def literal_process(matrix, count, first=()):
    pivots, vectors = [], []
    for step in range(count):
        pivot = first[step] if step < len(first) else int(np.diag(matrix).argmax())
        vectors.append(matrix[:, pivot] / np.sqrt(matrix[pivot, pivot]))
        matrix = matrix - np.outer(vectors[-1], vectors[-1])
        pivots.append(pivot)
    return pivots, np.array(vectors).T


@pytest.fixture(scope="module")
def dense_town(town):
    job = Session().job(loggerplan.Study(model=str(town), at="0"))
    count = job.network.junction_count
    matrix = Linearisation(job.network, job.reference).pressure_by_demand(np.eye(count))
    return job.network, matrix, job.reference.demand_lps


def literal_loggers(dense_town, count, sites, existing=0):
    _, matrix, demand = dense_town
    matrix, demand = matrix[:, demand > 0], demand[demand > 0]
    right = np.linalg.svd(matrix, full_matrices=False)[2][: count + existing].T
    shares = np.abs(literal_process(right @ right.T, count + existing)[1])
    shares /= shares.sum(axis=1, keepdims=True)
    left = np.linalg.svd((matrix * demand @ shares)[sites], full_matrices=False)[0]
    return sites[literal_process(left @ left.T, count + existing, range(existing))[0][existing:]]


def test_ky4_gives_the_reference_values(wntr_networks):
    layouts = loggerplan.place(wntr_networks / "ky4.inp", loggers=8, **AT_START).layouts
    assert layouts[2].nodes == ["J-494", "J-630", "J-474"]
    assert layouts[4].nodes == ["J-494", "J-680", "J-630", "J-584", "J-465"]
    for count, centimetres, percent in ((3, 2.42, 35.2), (5, 3.14, 51.6), (8, 3.84, 68.6)):
        assert 100 * layouts[count - 1].mean_dp_m == pytest.approx(centimetres, abs=0.005)
        assert 100 * layouts[count - 1].detectable_share == pytest.approx(percent, abs=0.05)


def test_net3_gives_the_reference_layout(wntr_networks):
    result = loggerplan.place(wntr_networks / "Net3.inp", loggers=3, **AT_START)
    assert result.layout().nodes == ["15", "149", "203"]


def test_candidates_and_existing_loggers_follow_the_dense_method(town, dense_town):
    network, matrix, _ = dense_town
    existing, candidates = np.array([10, 300]), np.arange(3, 500, 9)
    names = {"existing": network.names(existing), "candidates": network.names(candidates)}
    ours = loggerplan.place(town, loggers=5, **names, **AT_START).layout().nodes
    theirs = literal_loggers(dense_town, 5, np.append(existing, candidates), existing=2)
    assert matrix[network.junctions_named(ours, "")] == pytest.approx(matrix[theirs], abs=1e-7)


def test_the_process_without_r_equals_the_process_with_it():
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(30, 5)))[0]
    pivots, vectors = delta_vectors(basis, np.zeros(30), first=[7])
    expected_pivots, expected = literal_process(basis @ basis.T, 5, first=[7])
    assert pivots == expected_pivots
    assert vectors == pytest.approx(expected)


def test_products_alone_give_the_dense_singular_vectors():
    matrix = np.random.default_rng(0).normal(size=(150, 120)) / np.arange(1, 121)
    ours = leading_right_vectors(matrix.__matmul__, (matrix.T @ matrix).__matmul__, 120, 6)
    assert np.abs(ours) == pytest.approx(np.abs(np.linalg.svd(matrix)[2][:6].T), abs=1e-8)


def test_past_the_groups_each_logger_most_raises_the_determinant():
    rows = np.random.default_rng(0).normal(size=(20, 2))
    chosen = choose_rows(rows, np.zeros(20), [], 5).tolist()
    for step in range(2, 5):
        tried = {row: rows[[*chosen[:step], row]] for row in set(range(20)) - set(chosen[:step])}
        assert chosen[step] == max(tried, key=lambda row: np.linalg.det(tried[row].T @ tried[row]))


def test_a_dead_end_wins_its_tie_with_the_junction_it_hangs_on(write_model):
    model = "[JUNCTIONS]\nA 0 1\nB 0 1\nTip 0 0\n[RESERVOIRS]\nR 50\n[OPTIONS]\nUNITS LPS\n"
    model += "[PIPES]\n1 R A 500 100 100\n2 A B 500 100 100\n3 B Tip 50 100 100\n"
    assert loggerplan.place(write_model(model), loggers=1).layout().nodes == ["Tip"]


def test_the_users_groups_replace_the_computed_ones(town, dense_town):
    network, matrix, demand = dense_town
    groups = np.arange(network.junction_count) // 170
    table = dict(zip(network.node_ids, groups.tolist()))
    layout = loggerplan.place(town, loggers=3, demand_groups=table, **AT_START).layout()
    left = np.linalg.svd(matrix * demand @ np.eye(3)[groups], full_matrices=False)[0]
    expected = literal_process(left @ left.T, 3)[0]
    assert left[network.junctions_named(layout.nodes, "")] == pytest.approx(
        left[expected], abs=1e-6
    )
    shown = next(view for view in layout.maps if view.key == "demand_group")
    assert set(shown.values) == {"0", "1", "2", None}


def test_round_off_in_a_group_that_no_site_sees_chooses_no_logger():
    random = np.random.default_rng(0)
    seen, preference = random.normal(size=(40, 2)), np.zeros(40)
    expected = choose_rows(np.column_stack([seen, np.zeros(40)]), preference, [], 3).tolist()
    for _ in range(3):
        by_group = np.column_stack([seen, random.normal(0, 1e-13, 40)])
        assert choose_rows(by_group, preference, [], 3).tolist() == expected
