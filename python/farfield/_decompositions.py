"""Eigenpairs, singular triplets, random fields and multidimensional scaling."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from farfield import _core
from farfield._arrays import Floats, as_reals, as_vector, require
from farfield._matrix import KernelMatrix


class Eigenpairs(NamedTuple):
    """By falling magnitude. `vectors` has a column for each value."""

    values: Floats
    vectors: Floats


class SingularTriplets(NamedTuple):
    """K is about (u * s) @ vt, as with numpy.linalg.svd."""

    u: Floats
    s: Floats
    vt: Floats


class Embedding(NamedTuple):
    """A map, with a row of coordinates for each item.

    `distortion` is the relative error of its squared distances. `negative_part` is the share of
    the negative eigenvalues' squares, which is 0 for Euclidean distances.
    """

    coordinates: Floats
    eigenvalues: Floats
    distortion: float
    negative_part: float


def _core_of(matrix: KernelMatrix) -> _core.Matrix:
    if not isinstance(matrix, KernelMatrix):
        raise TypeError(
            f"the matrix must be a farfield.KernelMatrix, not {type(matrix).__name__};"
            " make one of the points"
        )
    return matrix._matrix


def _sketch(
    rank: int | None,
    accuracy: float | None,
    solver: str,
    oversampling: int | None,
    iterations: int | None,
    seed: int | None,
) -> _core.Sketch:
    if (rank is None) == (accuracy is None):
        raise ValueError("give a rank or an accuracy, and not both")
    require(str, solver=solver)
    require(float, or_none=True, accuracy=accuracy)
    require(int, or_none=True, rank=rank, oversampling=oversampling, iterations=iterations, seed=seed)
    return _core.Sketch(rank, accuracy, solver, oversampling, iterations, seed)


def eig(
    matrix: KernelMatrix,
    rank: int | None = None,
    *,
    accuracy: float | None = None,
    center: bool = False,
    weights: ArrayLike | None = None,
    solver: str = "auto",
    oversampling: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
) -> Eigenpairs:
    """The eigenvalues of largest magnitude, with their signs and their vectors.

    Give the `rank`, or the relative `accuracy` in the Frobenius norm. `center` takes the means out
    of the rows and the columns, as kernel PCA does. With quadrature `weights` W it solves
    K W v = value v. The solver is "auto", "slepc", "randomized" or "nystrom", and `oversampling`
    and `iterations` are for the randomized one. The seed is by default the matrix's.

    Each pair is accurate relative to its own value, or a FarfieldWarning says that it is not.
    """
    core = _core_of(matrix)
    sketch = _sketch(rank, accuracy, solver, oversampling, iterations, seed)
    quadrature = None if weights is None else as_vector("weights", weights, matrix.shape[0])
    values, vectors, _ = _core.eig(core, sketch, center, quadrature)
    return Eigenpairs(np.array(values), vectors)


def svd(
    matrix: KernelMatrix,
    rank: int | None = None,
    *,
    accuracy: float | None = None,
    solver: str = "auto",
    oversampling: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
) -> SingularTriplets:
    """The largest singular values and their vectors. The arguments are those of `eig`."""
    core = _core_of(matrix)
    sketch = _sketch(rank, accuracy, solver, oversampling, iterations, seed)
    values, left, right = _core.svd(core, sketch)
    return SingularTriplets(left, np.array(values), right.T)


def sample(
    matrix: KernelMatrix,
    count: int = 1,
    *,
    accuracy: float = 1e-2,
    solver: str = "auto",
    seed: int | None = None,
) -> Floats:
    """Gaussian random fields of mean 0 with the matrix as their covariance, a column for each.

    `accuracy` is the relative error of each point's variance, and of the covariance in the
    Frobenius norm. The solver is "auto", "low_rank", "krylov" or "circulant". The seed is by
    default the
    matrix's, so a call that is repeated gives the same fields.
    """
    require(int, count=count)
    require(int, or_none=True, seed=seed)
    require(float, accuracy=accuracy)
    require(str, solver=solver)
    return _core.sample(_core_of(matrix), count, accuracy, solver, seed)


def mds(
    distances: ArrayLike | KernelMatrix,
    rank: int = 2,
    *,
    solver: str = "auto",
    oversampling: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
) -> Embedding:
    """Classical multidimensional scaling: coordinates whose distances come closest to given ones.

    `distances` is a symmetric table, which is not copied if it is contiguous and of float64,
    float32 or uint16. Or it is a KernelMatrix, for the distances that its kernel induces. The other
    arguments are those of `eig`.
    """
    sketch = _sketch(rank, None, solver, oversampling, iterations, seed)
    if isinstance(distances, KernelMatrix):
        found = _core.map_kernel(_core_of(distances), sketch)
    else:
        if type(distances) is np.ndarray or isinstance(distances, np.memmap):
            is_kept = distances.dtype in (np.float32, np.uint16) and distances.flags.aligned
        else:
            is_kept = False
        table = np.asarray(distances) if is_kept else as_reals("distances", distances)
        if table.ndim != 2 or table.shape[0] != table.shape[1]:
            raise ValueError(
                f"distances must be a square table, not of the shape {table.shape}; for a condensed"
                " one use scipy.spatial.distance.squareform, and for points a KernelMatrix"
            )
        rows = table.T if table.flags.f_contiguous else table
        found = _core.map_distances(np.ascontiguousarray(rows), sketch)
    coordinates, values, distortion, negative_part = found
    return Embedding(coordinates, np.array(values), distortion, negative_part)
