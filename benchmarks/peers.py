"""Times PyPI's fmm3dpy beside farfield on 1/r, and plots time against measured error.

    python3 -m venv build/peers
    build/peers/bin/pip install numpy matplotlib fmm3dpy
    build/peers/bin/python benchmarks/peers.py build/bin/farfield --plot docs/time-by-error.svg

Both run on one thread, since that wheel has no more. One call of fmm3dpy does its set-up and its
product, so it stands beside our first result, which includes set-up too.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
from figures import new_figure, save
from numpy.typing import NDArray

Array = NDArray[np.float64]

OUR_TOLERANCES = [10.0**-digits for digits in range(2, 13)]
THEIR_TOLERANCES = [1e-2, 1e-5, 1e-8]
EXACT_ROWS = 300


class Problem:
    """Points in the unit cube, normal weights, and the exact sums of the first rows."""

    def __init__(self, count: int) -> None:
        generator = np.random.default_rng(1)
        self.points = generator.random((count, 3))
        self.weights = generator.standard_normal(count)
        self.exact = np.array([self._row(i) @ self.weights for i in range(min(count, EXACT_ROWS))])

    def _row(self, index: int) -> Array:
        distances: Array = np.linalg.norm(self.points - self.points[index], axis=1)
        distances[index] = np.inf
        return 1 / distances

    def error_of(self, sums: Array) -> float:
        difference = np.ravel(sums)[: len(self.exact)] - self.exact
        return float(np.linalg.norm(difference) / np.linalg.norm(self.exact))


@dataclass
class Run:
    tolerance: float
    error: float
    first_result: float
    product: float


def best_of_two(run: Callable[[float], Run], tolerances: list[float]) -> list[Run]:
    return [min(run(each), run(each), key=lambda one: one.first_result) for each in tolerances]


def run_farfield(command: Path, problem: Problem) -> list[Run]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "x.npy", problem.points)
        np.save(folder / "w.npy", problem.weights)
        files = ["-points", "x.npy", "-weights", "w.npy", "-o", "u.npy", "-report", "r.json"]
        arguments = [str(command), "apply", *files, "-kernel", "laplace", "-mat_fmm_products", "1"]

        def run(tolerance: float) -> Run:
            subprocess.run([*arguments, "-tol", str(tolerance)], cwd=folder, check=True)
            report = json.loads((folder / "r.json").read_text())
            error = problem.error_of(np.load(folder / "u.npy"))
            return Run(tolerance, error, report["setup_seconds"] + report["apply_seconds"], report["apply_seconds"])

        return best_of_two(run, OUR_TOLERANCES)


def run_fmm3d(problem: Problem) -> list[Run]:
    fmm3dpy = import_module("fmm3dpy")
    sources = np.asfortranarray(problem.points.T)

    def run(tolerance: float) -> Run:
        start = time.perf_counter()
        sums = fmm3dpy.lfmm3d(eps=tolerance, sources=sources, charges=problem.weights, pg=1).pot
        seconds = time.perf_counter() - start
        return Run(tolerance, problem.error_of(4 * np.pi * sums), seconds, seconds)

    return best_of_two(run, THEIR_TOLERANCES)


def print_table(theirs: list[Run], ours: list[Run]) -> None:
    """Each of their runs stands beside the fastest of ours whose error is no larger."""
    print("| fmm3dpy's eps | its error | its call, s | our error | our first result, s | our product, s |")
    print("|---" * 6 + "|")
    for peer in theirs:
        equal = min((run for run in ours if run.error <= peer.error), key=lambda run: run.first_result, default=None)
        own = f"{equal.error:.1e} | {equal.first_result:.2f} | {equal.product:.2f}" if equal else "none as accurate | |"
        print(f"| {peer.tolerance:.0e} | {peer.error:.1e} | {peer.first_result:.2f} | {own} |")


def plot(theirs: list[Run], ours: list[Run], title: str, output: str) -> None:
    figure = new_figure(6, 4)
    axes = figure.subplots()
    errors = [run.error for run in ours]
    axes.loglog([run.error for run in theirs], [run.first_result for run in theirs], "s-", label="fmm3dpy, one call")
    axes.loglog(errors, [run.first_result for run in ours], "o-", label="farfield, set-up and product")
    axes.loglog(errors, [run.product for run in ours], "^--", label="farfield, product alone")
    axes.set(title=title, xlabel="measured error", ylabel="seconds")
    axes.legend()
    save(figure, output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", type=Path, help="the farfield command")
    parser.add_argument("--points", type=int, default=100_000, help="how many, in the unit cube")
    parser.add_argument("--plot", help="an SVG or PNG file to write")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    problem = Problem(options.points)
    theirs = run_fmm3d(problem)
    ours = run_farfield(options.command.resolve(), problem)
    print_table(theirs, ours)
    if options.plot:
        plot(theirs, ours, f"1/r on {options.points:,} points, one thread", options.plot)


if __name__ == "__main__":
    main()
