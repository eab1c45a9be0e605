import pickle

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

from farfield import FarfieldWarning, KernelRegressor


@pytest.fixture
def data(random):
    points = random.random((600, 2))
    values = np.sin(6 * points[:, 0]) + points[:, 1] + 0.1 * random.standard_normal(600)
    return points, values, random.random((50, 2))


@parametrize_with_checks([KernelRegressor()])
def test_scikit_learns_conventions(estimator, check):
    check(estimator)


def test_it_agrees_with_kernel_ridge(data, random):
    points, values, targets = data
    columns = np.column_stack([values, points[:, 0]])
    weights = random.uniform(0.5, 2, 600)
    theirs = KernelRidge(alpha=0.05, kernel="rbf", gamma=0.5 / 0.2**2).fit(points, columns, weights)
    ours = KernelRegressor(length_scale=0.2, ridge=0.05, trend="none", rtol=1e-10)
    ours.fit(points, columns, ridge_factors=1 / weights)
    np.testing.assert_allclose(ours.dual_coef_, theirs.dual_coef_, atol=1e-6)
    np.testing.assert_allclose(ours.predict(targets), theirs.predict(targets), atol=1e-7)


def test_it_agrees_with_a_gaussian_process(data):
    points, values, targets = data
    theirs = GaussianProcessRegressor(4 * Matern(0.3), alpha=4 * 0.01, optimizer=None)
    mean, deviation = theirs.fit(points, values).predict(targets, return_std=True)
    ours = KernelRegressor("matern", length_scale=0.3, ridge=0.01, trend="none", signal_variance=4)
    found = ours.fit(points, values).predict(targets, return_std=True)
    np.testing.assert_allclose(found[0], mean, atol=1e-4)
    np.testing.assert_allclose(found[1], deviation, rtol=1e-3)
    fields = ours.sample_y(targets, 2000)
    assert fields.shape == (50, 2000)
    assert (np.abs(fields.mean(axis=1) - mean) < 0.1 * deviation).all()
    np.testing.assert_allclose(fields.std(axis=1), deviation, rtol=0.08)


def test_fields_of_several_columns_keep_theirs(data):
    points, values, targets = data
    model = KernelRegressor(length_scale=0.3).fit(points, np.column_stack([values, values + 100]))
    fields = model.sample_y(targets, 3)
    assert fields.shape == (50, 2, 3)
    assert np.abs(fields - model.predict(targets)[..., np.newaxis]).max() < 1


def test_parameters_are_chosen(data):
    points, values, _ = data
    model = KernelRegressor(maximize_likelihood=True).fit(points[:200], values[:200])
    assert model.ridge_ * model.signal_variance_ == pytest.approx(0.01, rel=0.3)
    search = GridSearchCV(KernelRegressor(), {"length_scale": [1e-3, 0.3, 30]}, cv=2, n_jobs=2)
    assert search.fit(points, values).best_params_ == {"length_scale": 0.3}


def test_each_target_gets_its_own_deviation(data):
    points, values, targets = data
    columns = np.column_stack([values, 1000 * values])[:200]
    model = KernelRegressor(maximize_likelihood=True, trend="none").fit(points[:200], columns)
    assert model.ridge_ * model.signal_variances_ == pytest.approx([0.01, 1e4], rel=0.3)
    assert model.signal_variance_ == pytest.approx(model.signal_variances_.mean())
    theirs = GaussianProcessRegressor(RBF(model.length_scale_), alpha=model.ridge_, optimizer=None)
    _, deviation = theirs.fit(points[:200], values[:200]).predict(targets, return_std=True)
    expected = np.outer(deviation, np.sqrt(model.signal_variances_))
    for copy in model, pickle.loads(pickle.dumps(model)):
        np.testing.assert_allclose(copy.predict(targets, return_std=True)[1], expected, rtol=1e-3)
    np.testing.assert_allclose(model.sample_y(targets, 2000).std(axis=2), expected, rtol=0.08)
    given = KernelRegressor(signal_variance=[1, 4]).fit(points[:200], columns)
    deviations = given.predict(targets, return_std=True)[1]
    np.testing.assert_allclose(deviations[:, 1], 2 * deviations[:, 0])


def test_models_are_kept_and_shared_with_the_command(data, command):
    points, values, targets = data
    model = KernelRegressor("matern", nu=2.5, standardize=True).fit(points, values)
    expected = model.predict(targets)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(model)).predict(targets), expected)
    model.save("m.h5")
    np.save("t.npy", targets)
    command("predict -model m.h5 -points t.npy -o p.npy")
    np.testing.assert_allclose(np.load("p.npy"), expected)
    loaded = KernelRegressor.load("m.h5")
    np.testing.assert_allclose(loaded.predict(targets), expected)
    np.testing.assert_allclose(loaded.fit(points, values).predict(targets), expected, atol=1e-5)
    with pytest.raises(ValueError, match="no HDF5 file"):
        KernelRegressor.load("t.npy")
    with pytest.raises(FileNotFoundError):
        KernelRegressor.load("absent.h5")


def test_a_fit_that_falls_short_says_so(data, random):
    points, values, _ = data
    with pytest.warns(FarfieldWarning, match="the fit stopped at a residual") as caught:
        model = KernelRegressor(length_scale=100, ridge=1e-16).fit(points[:100], values[:100])
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="ridge"):
        model.set_params(ridge=-1).fit(points, values)
    with pytest.raises(NotFittedError):
        model.predict(points)


def test_masked_data_is_refused(data):
    points, values, _ = data
    with pytest.raises(ValueError, match="y must have no masked entries"):
        KernelRegressor().fit(points, np.ma.masked_less(values, 0))
    with pytest.raises(ValueError, match="X must have no masked entries"):
        KernelRegressor().fit(points, values).predict(np.ma.masked_less(points, 0.5))


def test_settings_of_a_wrong_type_are_named(data):
    points, values, targets = data
    with pytest.raises(TypeError, match=r"ridge must be of the type float, not \[1\]"):
        KernelRegressor(ridge=[1]).fit(points, values)
    with pytest.raises(ValueError, match="centers must be below"):
        KernelRegressor(centers=2**40).fit(points, values)
    model = KernelRegressor(random_state=None, nu=np.float32(2)).fit(points, values)
    assert (model.sample_y(targets, 1, 5) == model.sample_y(targets, 1, np.int64(5))).all()
    with pytest.raises(FileNotFoundError):
        model.save("absent/m.h5")
