import pickle

import numpy as np
import pytest
from scipy.sparse import identity
from scipy.sparse.linalg import LinearOperator, aslinearoperator, cg, eigsh
from scipy.spatial.distance import cdist
from sklearn.gaussian_process.kernels import RBF, Matern

import farfield


def error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize("method", ["auto", "direct", "uniform"])
def test_products_match_scikit_learns_kernel(random, method):
    points, targets = random.random((3000, 2)), random.random((2000, 2))
    dense = Matern([0.3, 0.1], nu=2.5)(targets, points)
    K = farfield.KernelMatrix(
        points, "matern", targets=targets, length_scale=[0.3, 0.1], nu=2.5, tol=1e-8, method=method
    )
    assert isinstance(K, LinearOperator) and K.shape == dense.shape and K.dtype == np.float64
    block = random.standard_normal((3000, 20))
    assert error(K @ block, dense @ block) < 1e-8
    assert error(K @ block[:, 3], dense @ block[:, 3]) < 2e-8
    assert error(K.T @ block[:2000], dense.T @ block[:2000]) < 1e-8
    assert error(K.rmatvec(block[:2000, 0]), dense.T @ block[:2000, 0]) < 2e-8
    assert error(K.diagonal(), dense.diagonal()) < 1e-13
    assert K.report.tolerance_met and method in ("auto", K.report.method)


def test_arrays_of_any_type_and_layout(random):
    points = random.integers(0, 9, (40, 3))
    dense = RBF(3.0)(points)
    weights = random.standard_normal(80)
    for given in points.tolist(), np.asfortranarray(points), points.astype(">f4"):
        K = farfield.KernelMatrix(given, length_scale=3)
        for vector in weights[::-2], weights[:40] + 1j * weights[40:], np.ones((40, 1), dtype=bool):
            np.testing.assert_allclose(K @ vector, dense @ vector, atol=1e-12)
    assert (K @ np.empty((40, 0))).shape == (40, 0)
    assert (farfield.KernelMatrix(np.empty((0, 3)), targets=points) @ np.empty(0) == 0).all()
    line = farfield.KernelMatrix([0, 2], "laplace")
    np.testing.assert_allclose(line @ [0, 2], [-4, 0])


def test_a_tensor_kernel_has_three_rows_a_point():
    K = farfield.KernelMatrix([[0, 0, 0]], "stokeslet", targets=[[2, 0, 0]])
    np.testing.assert_allclose(K @ np.eye(3), np.diag([1, 0.5, 0.5]), atol=1e-14)


def test_a_pickle_keeps_the_points_and_the_settings(random):
    points, targets = random.random((30, 2)), random.random((20, 2))
    K = farfield.KernelMatrix(points, "matern", targets=targets, length_scale=[0.3, 0.1], nu=2.5)
    copy = pickle.loads(pickle.dumps(K))
    assert error(copy @ np.eye(30), Matern([0.3, 0.1], nu=2.5)(targets, points)) < 1e-6
    square = pickle.loads(pickle.dumps(farfield.KernelMatrix(points)))
    assert farfield.eig(square, 1).values == pytest.approx(np.linalg.eigvalsh(RBF()(points))[-1])


def test_a_shift_is_on_the_diagonal(random):
    points, weights = random.random((60, 2)), random.standard_normal(60)
    dense = RBF()(points) + 0.5 * np.eye(60)
    K = pickle.loads(pickle.dumps(farfield.KernelMatrix(points, shift=0.5)))
    assert error(K @ weights, dense @ weights) < 1e-12
    assert error(K.diagonal(), dense.diagonal()) < 1e-12
    assert farfield.eig(K, 1).values == pytest.approx(np.linalg.eigvalsh(dense)[-1])
    with pytest.raises(ValueError, match="square"):
        farfield.KernelMatrix(points, targets=points[:5], shift=1)


def test_weights_that_cancel_keep_the_tolerance(random):
    points, targets = random.random((1000, 2)), random.random((10_000, 2))
    values = np.sin(6 * points[:, 0]) + 0.1 * random.standard_normal(1000)
    weights = np.linalg.solve(RBF(0.1)(points) + 1e-6 * np.eye(1000), values)
    exact = RBF(0.1)(targets, points) @ weights
    K = farfield.KernelMatrix(points, targets=targets, length_scale=0.1, method="smooth")
    plain = K.matvec(weights)
    assert error(plain, exact) > 1e-4
    assert K.product_error(weights, plain) == pytest.approx(error(plain, exact), rel=0.5)
    assert error(K @ weights, exact) < 1e-6
    both = np.column_stack([weights, 1j * weights])
    assert error(K @ both, np.column_stack([exact, 1j * exact])) < 1e-6
    with pytest.raises(ValueError, match="do not fit"):
        K.product_error(weights, weights)
    strict = farfield.KernelMatrix(
        points, targets=targets, length_scale=0.1, method="smooth", tol=1e-11
    )
    with pytest.warns(farfield.FarfieldWarning, match="sums cancel"):
        strict @ weights


def test_scipys_solvers_take_it(random):
    points = random.random((1500, 3))
    dense = np.exp(-cdist(points, points))
    K = farfield.KernelMatrix(points, "exponential", tol=1e-9, method="uniform")
    side = random.standard_normal(1500)
    solution, status = cg(K + aslinearoperator(identity(1500)), side, atol=0)
    assert status == 0 and error(dense @ solution + solution, side) < 2e-5
    np.testing.assert_allclose(eigsh(K, 3)[0], np.linalg.eigvalsh(dense)[-3:], rtol=1e-7)


@pytest.mark.parametrize(
    "arguments, kind, message",
    [
        ({"kernel": "gausian"}, ValueError, "did you mean 'gaussian'"),
        ({"kernel": np.ones((2, 2))}, TypeError, "targets="),
        ({"tol": 0}, ValueError, "tolerance must be from"),
        ({"length_scale": -1}, ValueError, "length scale"),
        ({"length_scale": [1, 2, 3]}, ValueError, "each of 2 dimensions"),
        ({"targets": np.ones((2, 3))}, ValueError, "3 coordinates"),
        ({"points": [[0, 1], [2, np.nan]]}, ValueError, r"points\[1, 1\] is nan"),
        ({"points": np.ones((2, 2, 2))}, ValueError, "a row for each point"),
        ({"points": [1j]}, TypeError, "complex"),
        ({"points": np.ma.masked_equal([1, 2], 2)}, ValueError, "masked"),
    ],
)
def test_bad_input_is_an_exception(arguments, kind, message, capfd):
    with pytest.raises(kind, match=message):
        farfield.KernelMatrix(**{"points": np.ones((4, 2)), **arguments})
    assert capfd.readouterr().err == ""


def test_a_failed_product_leaves_the_matrix_whole():
    K = farfield.KernelMatrix([0, 2], "laplace")
    with pytest.raises(ValueError, match="weight 1 is NaN"):
        K @ [1, np.nan]
    with pytest.raises(ValueError, match="masked"):
        K @ np.ma.masked_equal([1, -999], -999)
    np.testing.assert_allclose(K @ [0, 2], [-4, 0])
    with pytest.raises(NotImplementedError):
        farfield.KernelMatrix(np.ones((9, 9)), method="uniform") @ np.ones(9)


def test_petsc4py_gets_the_matrix(random):
    PETSc = pytest.importorskip("petsc4py.PETSc")
    points = random.random((500, 2))
    dense = RBF(0.2)(points)
    K = farfield.KernelMatrix(points, length_scale=0.2, tol=1e-10)
    mat = K.to_petsc()
    assert mat.getType() == "fmm"
    mat.shift(0.1)
    solution, side = mat.createVecs()
    side.array[:] = random.standard_normal(500)
    ksp = PETSc.KSP().create(mat.comm)
    ksp.setOperators(mat)
    ksp.getPC().setType("vecchia")
    ksp.setTolerances(rtol=1e-10)
    ksp.solve(side, solution)
    assert error(solution.array, np.linalg.solve(dense + 0.1 * np.eye(500), side.array)) < 1e-7
    assert error(K @ side.array, dense @ side.array) < 1e-9
