"""Plots the time of a product against the number of points, and prints its figures.

Needs matplotlib.
Usage: python3 benchmarks/plot_sizes.py build/bin/farfield-benchmark docs/time-by-size.svg
"""

import json
import subprocess
import sys

from figures import new_figure, save

# Several sizes to a factor of eight, where a tree's cost repeats.
SIZES = [10_000, 17_000, 30_000, 55_000, 100_000, 170_000, 300_000, 550_000, 1_000_000, 3_000_000]
CURVES = [
    ("laplace-cube-1e-6", "1/r in a cube, 1e-6", [*SIZES, 1_700_000, 5_500_000, 10_000_000]),
    ("laplace-sphere", "1/r on a sphere, 1e-6", SIZES[::2]),
    ("gaussian-cube", "Gaussian in a cube, 1e-6", SIZES[::2]),
]


def measure(benchmark: str, workload: str, size: int) -> dict[str, float]:
    command = [benchmark, "-json", "-workloads", workload, "-n", str(size)]
    figures: dict[str, float] = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    print(
        f"{workload:18} {size:9} {figures['seconds']:8.4f}"
        f" {figures['setup_seconds']:7.2f} {figures['error']:8.1e} {figures['megabytes']:7.0f}",
        flush=True,
    )
    return figures


def main(benchmark: str, output: str) -> None:
    print("workload              points  seconds  set-up    error peak MB")
    figure = new_figure(9, 4)
    total, each = figure.subplots(1, 2)
    for (workload, label, sizes), marker in zip(CURVES, "os^", strict=True):
        rising = sorted(sizes)
        seconds = [measure(benchmark, workload, size)["seconds"] for size in rising]
        total.loglog(rising, seconds, marker=marker, markersize=4, label=label)
        each.semilogx(rising, [1e6 * s / n for s, n in zip(seconds, rising)], marker=marker, markersize=4)
    total.set(xlabel="points", ylabel="seconds for a product")
    each.set(xlabel="points", ylabel="microseconds a point", ylim=0)
    total.legend()
    save(figure, output)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
