from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import _sparsetools, csc_array
from scipy.sparse.linalg import splu

from loggerplan.plugin.core.hydraulics import substitution
from loggerplan.plugin.core.hydraulics.substitution import Substitution

SIZE = 40


def sparse_matrix(diagonal):
    random = np.random.default_rng(0)
    matrix = random.normal(size=(SIZE, SIZE)) * (random.random((SIZE, SIZE)) < 0.15)
    return matrix + diagonal * np.eye(SIZE)


def check_against_lapack(matrix, lu):
    solver = Substitution(lu)
    for shape in [(SIZE,), (SIZE, 1), (SIZE, 13), (SIZE, 0)]:
        for order in "CF":
            loads = np.random.default_rng(1).normal(size=shape)
            for transposed, dense in ((False, matrix), (True, matrix.T)):
                ours = solver.solve(loads.copy(order), transposed)
                assert ours == pytest.approx(np.linalg.solve(dense, loads), rel=1e-8)


@pytest.mark.parametrize(
    ("diagonal", "ordering", "moves"),
    [
        (30, "NATURAL", (False, False)),
        (0.01, "NATURAL", (True, False)),
        (1, "COLAMD", (True, True)),
    ],
)
def test_substitution_matches_a_dense_solve_wherever_superlu_pivots(diagonal, ordering, moves):
    matrix = sparse_matrix(diagonal)
    lu = splu(csc_array(matrix), ordering, options={"SymmetricMode": True})
    assert tuple((each != np.arange(SIZE)).any() for each in (lu.perm_r, lu.perm_c)) == moves
    assert substitution._trusted_kernels(), "this SciPy's kernels have changed: placing is slower"
    check_against_lapack(matrix, lu)


def on_a_copy(kernel):
    return lambda *arguments: kernel(*arguments[:-2], arguments[-2].copy(), arguments[-1])


@pytest.mark.parametrize("name", ["coo_matvec", "coo_matmat_dense"])
@pytest.mark.parametrize("change", [on_a_copy, lambda _: None, lambda _: lambda *_: None])
def test_superlu_stands_in_for_a_kernel_that_has_changed(name, change, monkeypatch):
    kernels = vars(_sparsetools) | {name: change(getattr(_sparsetools, name))}
    monkeypatch.setattr(substitution, "import_module", lambda _: SimpleNamespace(**kernels))
    monkeypatch.setattr(substitution, "_trusted_kernels", substitution._trusted_kernels.__wrapped__)
    matrix = sparse_matrix(1)
    check_against_lapack(matrix, splu(csc_array(matrix)))
