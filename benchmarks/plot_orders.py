"""Plots the error of each scheme against its order. Needs matplotlib.

Usage: python3 benchmarks/plot_orders.py build/bin/farfield docs/error-by-order.svg
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from figures import new_figure, save

POINTS = 20_000
LAPLACE = "-kernel laplace -mat_fmm_leaf_size 400"
SMOOTH = "-method smooth -mat_fmm_leaf_size 100 -length_scale 0.5"
CURVES = [
    ("uniform, 1/r", f"{LAPLACE} -method uniform -mat_fmm_precision double", 20),
    ("uniform in single precision, 1/r", f"{LAPLACE} -method uniform -mat_fmm_precision single", 10),
    ("chebyshev, 1/r", f"{LAPLACE} -method chebyshev", 15),
    ("smooth at level 2, cauchy, ℓ = 0.5", f"{SMOOTH} -kernel cauchy -mat_fmm_smooth_level 2", 16),
    ("smooth on one grid, gaussian, ℓ = 0.5", f"{SMOOTH} -kernel gaussian -mat_fmm_smooth_level 0", 16),
]


def estimated_error(command: str, folder: Path, options: str, order: int) -> float:
    """What set-up measures for points in the unit cube, at a tolerance that leaves no shortcuts."""
    arguments = f"apply -points x.csv -weights x.csv:0 -o u.npy -report r.json -tol 1e-12 {options}"
    run = subprocess.run(
        [command, *arguments.split(), "-mat_fmm_order", str(order)],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode not in (0, 3):  # 3 says that this order misses the tolerance
        sys.exit(run.stderr)
    return float(json.loads((folder / "r.json").read_text())["estimated_error"])


def main(command: str, output: str) -> None:
    draw = random.Random(1).random
    figure = new_figure(7.5, 4.6)
    axes = figure.subplots()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "x.csv").write_text("".join(f"{draw()},{draw()},{draw()}\n" for _ in range(POINTS)))
        for (label, options, highest), marker in zip(CURVES, "oxs^v", strict=True):
            orders = range(2, highest + 1)
            errors = [estimated_error(command, folder, options, order) for order in orders]
            axes.semilogy(orders, errors, marker=marker, markersize=4, label=label)
    axes.set(xlabel="order (nodes a dimension)", ylabel="estimated relative error", xticks=range(2, 21, 2))
    axes.legend()
    save(figure, output)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(str(Path(sys.argv[1]).resolve()), sys.argv[2])
