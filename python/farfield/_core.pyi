from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from farfield._arrays import Floats

version: str

class Settings:
    def __init__(
        self,
        kernel: str,
        length_scales: Sequence[float],
        nu: float,
        power: float,
        polynomial_scale: float,
        polynomial_offset: float,
        poisson: float,
        tol: float | None,
        method: str,
        products: int | None,
        seed: int,
        shift: float = ...,
    ) -> None: ...

class Matrix:
    def __init__(self, points: Floats, targets: Floats | None, settings: Settings, /) -> None: ...
    def shape(self) -> tuple[int, int]: ...
    def points(self) -> tuple[Floats, Floats | None]: ...
    def multiply(self, weights: Floats, transposed: bool, /) -> Floats: ...
    def product_error(self, weights: Floats, result: Floats, /) -> float: ...
    def held_to_tolerance(self, weights: Floats, result: Floats, /) -> Floats: ...
    def diagonal(self) -> Floats: ...
    def report(self) -> tuple[str, float, bool, float]: ...
    def fill(self, address: int, /) -> None: ...

class Regression:
    def predict(self, targets: Floats, with_variances: bool, /) -> tuple[Floats, Floats]: ...
    def describe(self) -> dict[str, Any]: ...
    def save(self, path: bytes, /) -> None: ...

class Sketch:
    def __init__(
        self,
        rank: int | None,
        accuracy: float | None,
        solver: str,
        oversampling: int | None,
        iterations: int | None,
        seed: int | None,
        /,
    ) -> None: ...

def require_our_petsc(library: str, /) -> None: ...
def thread_count() -> int: ...
def fit(
    matrix: Matrix,
    values: Floats,
    ridge_factors: Floats | None,
    ridge: float,
    trend: str,
    centers: int,
    standardize: bool,
    signal_variances: Sequence[float],
    rtol: float,
    median_scale: bool,
    maximize_likelihood: bool,
) -> Regression: ...
def load(path: bytes, settings: Settings, /) -> Regression: ...
def eig(
    matrix: Matrix, sketch: Sketch, center: bool, weights: Floats | None, /
) -> tuple[list[float], Floats, Floats]: ...
def svd(matrix: Matrix, sketch: Sketch, /) -> tuple[list[float], Floats, Floats]: ...
def sample(
    matrix: Matrix, count: int, accuracy: float, solver: str, seed: int | None, /
) -> Floats: ...
def sample_model(
    model: Regression, targets: Floats, count: int, accuracy: float, seed: int, /
) -> Floats: ...
def map_kernel(matrix: Matrix, sketch: Sketch, /) -> tuple[Floats, list[float], float, float]: ...
def map_distances(
    table: NDArray[np.generic], sketch: Sketch, /
) -> tuple[Floats, list[float], float, float]: ...
