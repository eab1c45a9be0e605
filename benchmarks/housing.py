"""Times a fit of the California housing data beside scikit-learn's dense solve.

Needs numpy and scikit-learn, and 7 GB of memory. The table has the columns longitude, latitude and
median_house_value. Every fifth row is held out.
Usage: python3 benchmarks/housing.py build/bin/farfield california_housing.csv
"""

import json
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

import numpy as np


def main(command: str, table: str) -> None:
    rows = np.genfromtxt(table, delimiter=",", names=True)
    points = np.column_stack([rows["longitude"], rows["latitude"]])
    held_out = np.arange(len(rows)) % 5 == 4
    known, values = points[~held_out], rows["median_house_value"][~held_out]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for stem, array in [("x", known), ("y", values), ("t", points[held_out])]:
            np.save(folder / f"{stem}.npy", array)
        fit = "fit -points x.npy -values y.npy -kernel matern -length_scale 0.2 -ridge 0.1 -ksp_rtol 1e-8"
        start = time.perf_counter()
        subprocess.run([command, *f"{fit} -o m.h5 -report r.json".split()], cwd=folder, check=True)
        ours = time.perf_counter() - start
        predict = "predict -model m.h5 -points t.npy -o p.npy"
        subprocess.run([command, *predict.split()], cwd=folder, check=True)
        report = json.loads((folder / "r.json").read_text())
        predictions = np.load(folder / "p.npy")
    print(f"farfield: {ours:.2f} s for the whole command, {report['iterations']} iterations,", end=" ")
    print(f"residual {report['residual']:.1e}", flush=True)

    processes = import_module("sklearn.gaussian_process")
    dense = processes.GaussianProcessRegressor(processes.kernels.Matern(0.2, nu=1.5), alpha=0.1, optimizer=None)
    start = time.perf_counter()
    dense.fit(known, values - values.mean())
    theirs = time.perf_counter() - start
    exact = dense.predict(points[held_out]) + values.mean()
    difference = np.linalg.norm(predictions - exact) / np.linalg.norm(exact)
    print(f"scikit-learn: {theirs:.1f} s, {theirs / ours:.0f} times as long; predictions differ by {difference:.1e}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(str(Path(sys.argv[1]).resolve()), sys.argv[2])
