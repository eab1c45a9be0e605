"""Times `farfield mds` on a table of floats, beside scikit-bio's pcoa with the method fsvd.

Needs numpy and scikit-bio, and 8 GB of memory. The distances are Euclidean, between points in 200
dimensions whose k-th axis has the deviation 1/sqrt(k).
Usage: python3 benchmarks/scaling.py build/bin/farfield [ITEMS]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RANK = 50


def write_table(path: Path, count: int) -> NDArray[np.float64]:
    """Returns the exact eigenvalues."""
    points = np.random.default_rng(1).standard_normal((count, 200)) / np.sqrt(np.arange(1, 201))
    squares = np.sum(points**2, axis=1)
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": (count, count)})
        for first in range(0, count, 100):
            rows = squares[first : first + 100, None] + squares - 2 * points[first : first + 100] @ points.T
            np.fill_diagonal(rows[:, first:], 0)
            np.sqrt(rows).astype(np.float32).tofile(file)
    values: NDArray[np.float64] = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[:RANK] ** 2
    return values


def run_farfield(command: str, folder: Path) -> tuple[float, float]:
    """The seconds of the whole command, and its peak memory in bytes."""
    arguments = f"mds -distances d.npy -rank {RANK} -o x.npy -eigenvalues e.npy -report r.json"
    start = time.perf_counter()
    process = subprocess.Popen([command, *arguments.split()], cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit("farfield failed")
    return time.perf_counter() - start, 1024.0 * usage.ru_maxrss


def main(command: str, count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        exact = write_table(folder / "d.npy", count)
        ours, peak = min(run_farfield(command, folder) for _ in range(3))
        error = np.max(np.abs(np.load(folder / "e.npy") / exact - 1))
        report = json.loads((folder / "r.json").read_text())
        table = np.load(folder / "d.npy")
    print(f"farfield: {ours:.2f} s for the whole command, {peak / count**2:.2f} bytes an entry,", end=" ")
    print(f"{report['iterations']} iterations, worst eigenvalue off by {error:.1e}", flush=True)

    skbio = import_module("skbio")
    matrix = skbio.DistanceMatrix(table, validate=False)
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        result = skbio.stats.ordination.pcoa(matrix, method="fsvd", dimensions=RANK)
        runs.append(time.perf_counter() - start)
    error = np.max(np.abs(np.asarray(result.eigvals) / exact - 1))
    print(f"scikit-bio {skbio.__version__}: {min(runs):.2f} s for pcoa alone,", end=" ")
    print(f"{min(runs) / ours:.1f} times as long, worst eigenvalue off by {error:.1e}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(str(Path(sys.argv[1]).resolve()), int(sys.argv[2]) if len(sys.argv) == 3 else 20_000)
