import numpy as np
import pytest
from scipy.linalg import eigh, svdvals
from scipy.spatial.distance import cdist, pdist
from sklearn.decomposition import KernelPCA
from sklearn.gaussian_process.kernels import RBF

import farfield


@pytest.fixture
def points(random):
    return random.random((700, 2)) * [1, 0.6]


def test_eig_agrees_with_scipy(points, random):
    dense = RBF(0.3)(points)
    K = farfield.KernelMatrix(points, length_scale=0.3, tol=1e-10)
    values, vectors = farfield.eig(K, 5)
    np.testing.assert_allclose(values, eigh(dense, eigvals_only=True)[:-6:-1], rtol=1e-8)
    np.testing.assert_allclose(dense @ vectors, vectors * values, atol=1e-5)
    weights = random.uniform(1, 2, 700)
    values, vectors = farfield.eig(K, 3, weights=weights)
    np.testing.assert_allclose(dense * weights @ vectors, vectors * values, atol=1e-5)


def test_centring_is_kernel_pca(points):
    theirs = KernelPCA(3, kernel="rbf", gamma=0.5 / 0.3**2).fit_transform(points)
    K = farfield.KernelMatrix(points, length_scale=0.3)
    values, vectors = farfield.eig(K, 3, center=True)
    np.testing.assert_allclose(np.abs(vectors * np.sqrt(values)), np.abs(theirs), atol=1e-4)
    np.testing.assert_allclose(np.abs(farfield.mds(K, 3).coordinates), np.abs(theirs), atol=1e-3)


def test_svd_keeps_its_accuracy(points, random):
    targets = random.random((450, 2)) + [2, 0]
    dense = -np.log(cdist(targets, points))
    K = farfield.KernelMatrix(points, "laplace", targets=targets)
    u, s, vt = farfield.svd(K, accuracy=1e-6)
    assert len(s) < 30 and np.linalg.norm(u * s @ vt - dense) < 1e-6 * np.linalg.norm(dense)
    np.testing.assert_allclose(farfield.svd(K, 3).s, svdvals(dense)[:3], rtol=1e-5)


def test_fields_have_the_covariance(points):
    dense = RBF(0.3)(points)
    K = farfield.KernelMatrix(points, length_scale=0.3)
    fields = farfield.sample(K, 5000, seed=3)
    assert np.linalg.norm(fields @ fields.T / 5000 - dense) < 0.06 * np.linalg.norm(dense)
    assert (farfield.sample(K, 2, seed=3) == farfield.sample(K, 2, seed=3)).all()
    assert (farfield.sample(K, 2, seed=3) != farfield.sample(K, 2, seed=4)).all()


@pytest.mark.parametrize("kind, slack", [("f8", 1e-6), ("f4", 1e-2), ("u2", 2), ("i8", 2)])
def test_mds_recovers_distances(points, kind, slack):
    distances = 1000 * cdist(points, points)
    table = distances.astype(kind) if kind[0] == "f" else distances.round().astype(kind)
    found = farfield.mds(np.asfortranarray(table))
    assert np.abs(cdist(found.coordinates, found.coordinates) - distances).max() < slack
    assert found.distortion < 1e-2 and found.eigenvalues[0] > found.eigenvalues[1] > 0


def test_a_small_axis_is_accurate_or_comes_with_a_warning(random):
    points = random.standard_normal((800, 100)) * [1000, 2, *[1] * 98]
    exact = svdvals(points - points.mean(axis=0))[:2] ** 2
    distances = cdist(points, points)
    np.testing.assert_allclose(farfield.mds(distances).eigenvalues, exact, rtol=1e-5)
    with pytest.warns(farfield.FarfieldWarning, match="value 2 of 2"):
        farfield.mds(distances, iterations=0)


def test_bad_requests_are_exceptions(points):
    K = farfield.KernelMatrix(points)
    with pytest.raises(TypeError, match="KernelMatrix"):
        farfield.svd(points, 2)
    with pytest.raises(ValueError, match="a rank or an accuracy"):
        farfield.eig(K)
    with pytest.raises(ValueError, match="rank"):
        farfield.eig(K, 701)
    with pytest.raises(ValueError, match="squareform"):
        farfield.mds(pdist(points))
    with pytest.raises(ValueError, match="symmetric"):
        farfield.mds([[0, 1], [2, 0]])
    with pytest.warns(farfield.FarfieldWarning, match="only 1 of the 2"):
        farfield.mds([[0, 1, 2], [1, 0, 1], [2, 1, 0]])
