"""Kernel ridge regression and Gaussian processes, as a scikit-learn estimator."""

from __future__ import annotations

import os
import tempfile
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, Union, overload

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils import check_random_state, validation

from farfield import _core
from farfield._arrays import Floats, as_length_scales, as_reals, as_vector, refuse_masks, require

RandomState = Union[int, np.random.RandomState, None]


def _validate(estimator: BaseEstimator, *arrays: ArrayLike, **options: Any) -> Any:
    for name, array in zip("Xy", arrays):
        refuse_masks(name, array)
    # scikit-learn 1.6 made a function of the method.
    check = getattr(validation, "validate_data", None) or type(estimator)._validate_data
    return check(estimator, *arrays, dtype=np.float64, **options)


def _seed_of(random_state: RandomState) -> int:
    if not isinstance(random_state, Integral):
        return int(check_random_state(random_state).randint(2**31))
    require(int, random_state=random_state)
    return int(random_state)


def _as_variances(signal_variance: ArrayLike) -> list[float]:
    if np.ndim(signal_variance) == 0:
        require(float, signal_variance=signal_variance)
    return [float(variance) for variance in as_reals("signal_variance", signal_variance).ravel()]


class KernelRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Solves (K + ridge I) w = y in about linear time.

    Its predictions are the mean of a Gaussian process with the covariance
    signal_variance (K + ridge I).

    Parameters
    ----------
    kernel, nu, power, polynomial_scale, polynomial_offset, method
        As for KernelMatrix.
    length_scale : float, or one for each feature, optional
        By default the median distance between the points.
    ridge : float
        KernelRidge's alpha.
    trend : str
        "mean" subtracts the mean and "none" nothing. "constant", "linear", "quadratic" and "cubic"
        fit a polynomial along. "auto" is "mean", unless the kernel needs a polynomial.
    standardize : bool
        The kernel sees each feature with mean 0 and deviation 1.
    centers : int, optional
        Puts weights on this many of the points alone (FALKON). There are then no variances.
    signal_variance : float, or one for each target
        Scales the variances.
    maximize_likelihood : bool
        Chooses the length scales, the ridge and each target's signal variance. The search starts
        from the given ones, and from other length scales.
    rtol : float
        The relative residual of the solve.
    tol : float, optional
        The relative error of a product. By default what the solve needs.
    random_state : int, RandomState or None
        Fixes every random draw.

    Attributes
    ----------
    dual_coef_ : array of shape (n_samples,) or (n_samples, n_targets), or with a row for each center
    length_scale_ : array of shape (n_features,)
    signal_variances_ : array of shape (n_targets,)
    signal_variance_ : float, the mean of those
    ridge_, residual_ : float
    n_iter_, n_features_in_ : int
    """

    def __init__(
        self,
        kernel: str = "gaussian",
        *,
        length_scale: ArrayLike | None = None,
        ridge: float = 0.1,
        nu: float = 1.5,
        power: float = 2.0,
        polynomial_scale: float = 1.0,
        polynomial_offset: float = 1.0,
        trend: str = "auto",
        standardize: bool = False,
        centers: int | None = None,
        signal_variance: ArrayLike = 1.0,
        maximize_likelihood: bool = False,
        rtol: float = 1e-6,
        tol: float | None = None,
        method: str = "auto",
        random_state: RandomState = 0,
    ) -> None:
        self.kernel = kernel
        self.length_scale = length_scale
        self.ridge = ridge
        self.nu = nu
        self.power = power
        self.polynomial_scale = polynomial_scale
        self.polynomial_offset = polynomial_offset
        self.trend = trend
        self.standardize = standardize
        self.centers = centers
        self.signal_variance = signal_variance
        self.maximize_likelihood = maximize_likelihood
        self.rtol = rtol
        self.tol = tol
        self.method = method
        self.random_state = random_state

    def fit(
        self, X: ArrayLike, y: ArrayLike, *, ridge_factors: ArrayLike | None = None
    ) -> KernelRegressor:
        """Sample i gets the ridge times ridge_factors[i], which is 1 over its weight."""
        self._model: _core.Regression | None = None
        require(str, trend=self.trend)
        require(float, ridge=self.ridge, rtol=self.rtol)
        require(int, or_none=True, centers=self.centers)
        points, values = _validate(self, X, y, multi_output=True, y_numeric=True)
        count, dimension = points.shape
        has_scale = self.length_scale is not None
        if count == 1 and not has_scale:
            raise ValueError("1 sample has no median distance; give a length_scale")
        scales = as_length_scales(1 if self.length_scale is None else self.length_scale, dimension)
        factors = None if ridge_factors is None else as_vector("ridge_factors", ridge_factors, count)
        model = _core.fit(
            _core.Matrix(points, None, self._settings(scales)),
            values=np.asarray(values, dtype=np.float64).reshape(count, -1),
            ridge_factors=factors,
            ridge=self.ridge,
            trend=self.trend,
            centers=self.centers or 0,
            standardize=self.standardize,
            signal_variances=_as_variances(self.signal_variance),
            rtol=self.rtol,
            median_scale=not has_scale,
            maximize_likelihood=self.maximize_likelihood,
        )
        self._adopt(model, is_flat=values.ndim == 1)
        return self

    @overload
    def predict(self, X: ArrayLike, return_std: Literal[False] = False) -> Floats: ...
    @overload
    def predict(self, X: ArrayLike, return_std: Literal[True]) -> tuple[Floats, Floats]: ...
    def predict(self, X: ArrayLike, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """With `return_std`, also the standard deviation of the function, without the noise.

        That is in the units of y only if `signal_variance` is, or `maximize_likelihood` chose it.
        """
        values, variances = self._fitted().predict(_validate(self, X, reset=False), return_std)
        shape = (len(values), *self.dual_coef_.shape[1:])
        if not return_std:
            return values.reshape(shape)
        return values.reshape(shape), np.sqrt(variances).reshape(shape)

    def sample_y(
        self,
        X: ArrayLike,
        n_samples: int = 1,
        random_state: RandomState = 0,
        *,
        accuracy: float = 1e-2,
    ) -> Floats:
        """Fields with the mean and the covariance of the predictions, along the last axis."""
        model = self._fitted()
        points = _validate(self, X, reset=False)
        require(int, n_samples=n_samples)
        require(float, accuracy=accuracy)
        fields = _core.sample_model(model, points, n_samples, accuracy, _seed_of(random_state))
        return np.moveaxis(fields.reshape(len(points), n_samples, *self.dual_coef_.shape[1:]), 1, -1)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model file that `farfield predict` and KRRLoad read."""
        os.stat(Path(path).parent)  # for Python's own error if it is not there
        self._fitted().save(os.fsencode(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> KernelRegressor:
        """Reads a model file, such as one from `farfield fit`."""
        os.stat(path)  # for Python's own error if it is not there
        result = cls()
        model = _core.load(os.fsencode(path), result._settings([1.0]))
        found = model.describe()
        variances = found["signal_variances"]
        result.set_params(
            **{name: found[name] for name in result.get_params().keys() & found.keys()},
            length_scale=found["length_scales"],
            signal_variance=variances if len(variances) > 1 else variances[0],
            centers=len(found["weights"]) if found["has_centers"] else None,
            standardize=any(scale != 1 for scale in found["input_scales"]),
        )
        result._adopt(model, is_flat=found["weights"].shape[1] == 1)
        return result

    def __sklearn_is_fitted__(self) -> bool:
        return getattr(self, "_model", None) is not None

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if self.__sklearn_is_fitted__():
            with tempfile.TemporaryDirectory() as folder:
                self.save(Path(folder, "model.h5"))
                state["_model"] = Path(folder, "model.h5").read_bytes()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(dict(state))
        if state.get("_model") is not None:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "model.h5")
                path.write_bytes(state["_model"])
                self._model = _core.load(os.fsencode(path), self._settings([1.0]))

    def _settings(self, length_scales: list[float]) -> _core.Settings:
        require(str, kernel=self.kernel, method=self.method)
        require(float, nu=self.nu, power=self.power, polynomial_scale=self.polynomial_scale)
        require(float, polynomial_offset=self.polynomial_offset)
        require(float, or_none=True, tol=self.tol)
        return _core.Settings(
            kernel=self.kernel,
            length_scales=length_scales,
            nu=self.nu,
            power=self.power,
            polynomial_scale=self.polynomial_scale,
            polynomial_offset=self.polynomial_offset,
            poisson=0.3,
            tol=self.tol,
            method=self.method,
            products=None,
            seed=_seed_of(self.random_state),
        )

    def _fitted(self) -> _core.Regression:
        validation.check_is_fitted(self)
        assert self._model is not None
        return self._model

    def _adopt(self, model: _core.Regression, is_flat: bool) -> None:
        found = model.describe()
        self._model = model
        self.n_features_in_: int = found["dimension"]
        self.dual_coef_: Floats = found["weights"][:, 0] if is_flat else found["weights"]
        self.length_scale_: Floats = np.ones(found["dimension"]) * found["length_scales"]
        self.ridge_: float = found["ridge"]
        self.signal_variances_: Floats = np.ones(found["weights"].shape[1]) * found["signal_variances"]
        self.signal_variance_: float = float(np.mean(found["signal_variances"]))
        self.n_iter_: int = found["iterations"]
        self.residual_: float = found["residual"]
