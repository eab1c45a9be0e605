"""The kernel matrix as a SciPy operator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator

from farfield import _core
from farfield._arrays import Floats, as_length_scales, as_points, as_reals, refuse_masks, require

if TYPE_CHECKING:
    from petsc4py import PETSc


class Report(NamedTuple):
    """What set-up chose and measured."""

    method: str
    estimated_error: float
    tolerance_met: bool
    setup_seconds: float


def thread_count() -> int:
    """The threads of a product: OMP_NUM_THREADS or all cores, and 1 with a serial Kokkos."""
    return _core.thread_count()


def _as_columns(array: NDArray[Any]) -> NDArray[Any]:
    """A view, in which a vector is one column."""
    return array[:, np.newaxis] if array.ndim == 1 else array


class KernelMatrix(LinearOperator):
    """K[i, j] = kernel(targets[i], points[j]), which multiplies in linear time.

    The points are copied. The plan is built and checked at the first product.

    Parameters
    ----------
    points : array of shape (n, d), or (n,) on a line
    kernel : str
        "gaussian", "exponential", "matern", "laplace", "inverse_power", "multiquadric",
        "inverse_multiquadric", "cauchy", "thin_plate", "spherical" or "polynomial"; or, with a
        block of 3 by 3 for each pair of points, "stokeslet" or "kelvin".
    targets : array of shape (m, d), optional
        By default the points.
    length_scale : float, or one for each dimension
    nu : float
        The smoothness of "matern".
    power, polynomial_scale, polynomial_offset : float
        p of "inverse_power", and p, h and c of "polynomial", (x.y / h + c)^p.
    poisson : float
        Poisson's ratio of "kelvin".
    shift : float
        Is added to the diagonal.
    tol : float, optional
        The relative error of a product, from 1e-12 to 1e-2. By default 1e-6, or in `eig`, `svd`,
        `sample` and `mds` what their accuracy needs.
    method : str
        "auto", "direct", "uniform", "chebyshev", "smooth", "f3m", "skeleton", "lattice" or "split".
    products : int, optional
        How many products will follow, to weigh set-up against them.
    seed : int
        Fixes every random draw.
    """

    def __init__(
        self,
        points: ArrayLike,
        kernel: str = "gaussian",
        *,
        targets: ArrayLike | None = None,
        length_scale: ArrayLike = 1.0,
        nu: float = 1.5,
        power: float = 2.0,
        polynomial_scale: float = 1.0,
        polynomial_offset: float = 1.0,
        poisson: float = 0.3,
        shift: float = 0.0,
        tol: float | None = None,
        method: str = "auto",
        products: int | None = None,
        seed: int = 0,
    ) -> None:
        if not isinstance(kernel, str):
            raise TypeError("kernel must be a name; give other targets as targets=...")
        require(str, method=method)
        require(float, nu=nu, power=power, poisson=poisson, shift=shift)
        require(float, polynomial_scale=polynomial_scale, polynomial_offset=polynomial_offset)
        require(float, or_none=True, tol=tol)
        require(int, or_none=True, products=products)
        require(int, seed=seed)
        sources = as_points("points", points)
        settings = {
            "kernel": kernel,
            "length_scales": as_length_scales(length_scale, sources.shape[1]),
            "nu": nu,
            "power": power,
            "polynomial_scale": polynomial_scale,
            "polynomial_offset": polynomial_offset,
            "poisson": poisson,
            "shift": shift,
            "tol": tol,
            "method": method,
            "products": products,
            "seed": seed,
        }
        self._start(sources, None if targets is None else as_points("targets", targets), settings)

    @property
    def report(self) -> Report:
        """Builds the plan if there is none."""
        return Report(*self._matrix.report())

    def diagonal(self) -> Floats:
        """The exact K[i, i]."""
        return self._matrix.diagonal()[:, 0] + self._shift

    def product_error(self, weights: ArrayLike, result: ArrayLike) -> float:
        """The relative error of `result` as the product with `weights`, from about 256 exact rows.

        Of several columns, it is the largest.
        """
        blocks = [as_reals("the weights", weights), as_reals("the result", result)]
        if any(block.ndim not in (1, 2) for block in blocks):
            raise ValueError("the weights and the result must be vectors or matrices")
        return self._matrix.product_error(*(_as_columns(block) for block in blocks))

    def to_petsc(self, comm: PETSc.Comm | None = None) -> PETSc.Mat:
        """An assembled petsc4py Mat of the type "fmm", whose changes leave this matrix as it is.

        On one rank it shares this matrix's plan. With a communicator of several, the call is
        collective, and the Mat is that of all the ranks' points.
        """
        from petsc4py import PETSc

        _core.require_our_petsc(PETSc.__file__)
        mat = PETSc.Mat().create(PETSc.COMM_SELF if comm is None else comm)
        self._matrix.fill(mat.handle)
        mat.assemble()
        return mat

    def dot(self, x: Any) -> Any:
        """K @ x, which keeps the tolerance for these very weights, or warns.

        Where their sums cancel, it checks exact rows, and multiplies again with a tighter plan.
        `matvec` and `matmat`, which SciPy's solvers call, always use the one plan.
        """
        refuse_masks("the weights", x)
        result = super().dot(x)
        if not isinstance(result, np.ndarray) or result.size == 0:
            return result
        weights = _as_columns(x.toarray() if issparse(x) else np.asarray(x))
        sums = _as_columns(np.asarray(result))
        for part in (np.real, np.imag) if np.iscomplexobj(sums) else (np.real,):
            part(sums)[...] = self._matrix.held_to_tolerance(part(weights), part(sums))
        return result

    def __getstate__(self) -> dict[str, Any]:
        """The points and the settings, without the plan."""
        return {"points": self._matrix.points(), "settings": self._settings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        sources, targets = state["points"]
        self._start(sources, targets, state["settings"])

    def _start(self, sources: Floats, targets: Floats | None, settings: dict[str, Any]) -> None:
        self._settings = settings
        self._shift: float = settings.get("shift", 0.0)
        self._matrix = _core.Matrix(sources, targets, _core.Settings(**settings))
        super().__init__(np.dtype(np.float64), self._matrix.shape())
        if self._shift and self.shape[0] != self.shape[1]:
            raise ValueError(f"a shift needs a square matrix, not one of the shape {self.shape}")

    def _multiply(self, block: Any, transposed: bool) -> NDArray[Any]:
        block = block.toarray() if issparse(block) else block
        if np.iscomplexobj(block):
            real, imaginary = (self._multiply(part, transposed) for part in (block.real, block.imag))
            result: NDArray[Any] = real + 1j * imaginary
            return result
        weights = as_reals("the weights", block)
        sums = self._matrix.multiply(weights, transposed)
        return sums + self._shift * weights if self._shift else sums

    def _matmat(self, block: Any) -> NDArray[Any]:
        return self._multiply(block, False)

    def _rmatmat(self, block: Any) -> NDArray[Any]:
        return self._multiply(block, True)

    def _matvec(self, vector: Any) -> NDArray[Any]:
        return self._multiply(vector.reshape(-1, 1), False).reshape(-1)

    def _rmatvec(self, vector: Any) -> NDArray[Any]:
        return self._multiply(vector.reshape(-1, 1), True).reshape(-1)
