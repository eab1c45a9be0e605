"""The problem that peers.py poses, and how each peer is called on it."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Setting = TypeVar("Setting")


class Problem:
    """Points in the unit cube, normal weights, and the exact sums of the first rows."""

    def __init__(self, kernel: str, length_scale: float, count: int) -> None:
        generator = np.random.default_rng(1)
        self.kernel = kernel
        self.length_scale = length_scale
        self.points = generator.random((count, 3))
        self.weights = generator.standard_normal(count)
        axes = np.ascontiguousarray(self.points.T) / length_scale
        self.exact = np.array([self._row(axes, i) @ self.weights for i in range(min(count, 300))])

    def _row(self, axes: Array, index: int) -> Array:
        squares: Array = np.sum((axes - axes[:, index, None]) ** 2, axis=0)
        if self.kernel == "laplace":
            squares[index] = np.inf
            return 1 / np.sqrt(squares)
        return np.exp(-squares / 2 if self.kernel == "gaussian" else -np.sqrt(squares))

    def error_of(self, sums: Array) -> float:
        difference = np.ravel(sums)[: len(self.exact)] - self.exact
        return float(np.linalg.norm(difference) / np.linalg.norm(self.exact))


@dataclass
class Run:
    setting: str
    error: float
    setup: float
    product: float


def best_of(run: Callable[[Setting], Run], setting: Setting) -> Run:
    """Of three runs, or of as many as start within four seconds."""
    start = time.perf_counter()
    runs = [run(setting)]
    while len(runs) < 3 and time.perf_counter() - start < 4:
        runs.append(run(setting))
    return min(runs, key=lambda one: one.product)


def run_fmm3d(problem: Problem) -> Iterator[Run]:
    """One call does both the set-up and the product."""
    if problem.kernel != "laplace":
        return
    fmm3dpy = import_module("fmm3dpy")
    sources = np.asfortranarray(problem.points.T)

    def run(eps: float) -> Run:
        start = time.perf_counter()
        sums = fmm3dpy.lfmm3d(eps=eps, sources=sources, charges=problem.weights, pg=1).pot
        seconds = time.perf_counter() - start
        return Run(f"eps {eps:.0e}", problem.error_of(4 * np.pi * sums), 0, seconds)

    for eps in (1e-2, 1e-5, 1e-8):
        yield best_of(run, eps)


def run_ferreus(problem: Problem) -> Iterator[Run]:
    """Its kernels are 1/r, exp(-3r) and exp(-3r²), so the points are scaled to match."""
    ferreus = import_module("ferreus_bbfmm")
    name, factor = {
        "laplace": ("Laplacian", 1),
        "exponential": ("ExponentialRbf", 1 / 3),
        "gaussian": ("GaussianRbf", 6**-0.5),
    }[problem.kernel]
    points = problem.points * (factor / problem.length_scale)
    weights = problem.weights[:, None]

    def run(order: int) -> Run:
        start = time.perf_counter()
        tree = ferreus.FmmTree(points, order, ferreus.KernelParams(getattr(ferreus.FmmKernelType, name)), True)
        built = time.perf_counter()
        tree.set_weights(weights)
        sums = tree.evaluate(weights, points)
        seconds = time.perf_counter() - built
        return Run(f"order {order}", problem.error_of(sums), built - start, seconds)

    for order in (4, 7):
        yield best_of(run, order)


def run_keops(problem: Problem) -> Iterator[Run]:
    """A direct sum in single precision. It is timed on some rows, and the time scaled to all."""
    rows = min(len(problem.points), 1000)
    points = (problem.points / problem.length_scale).astype(np.float32)
    weights = problem.weights.astype(np.float32)[:, None]
    with contextlib.redirect_stdout(sys.stderr):  # it tells of its compilations
        lazy = import_module("pykeops.numpy").LazyTensor

        def multiply(count: int) -> Array:
            squares = lazy(points[:count, None, :]).sqdist(lazy(points[None, :, :]))
            matrix = {
                "laplace": squares.rsqrt,  # 0 at 0
                "exponential": lambda: (-squares.sqrt()).exp(),
                "gaussian": lambda: (-squares / 2).exp(),
            }[problem.kernel]()
            return np.asarray(matrix @ weights, dtype=np.float64)

        multiply(2)

    def run(count: int) -> Run:
        start = time.perf_counter()
        sums = multiply(count)
        seconds = (time.perf_counter() - start) * len(points) / count
        return Run(f"float, from {count:,} rows", problem.error_of(sums), 0, seconds)

    yield best_of(run, rows)


PEERS = {"fmm3dpy": run_fmm3d, "ferreus-bbfmm": run_ferreus, "pykeops": run_keops}
