"""Times peers from PyPI beside farfield, at equal measured error, and plots time against error.

    python3 -m venv build/peers
    build/peers/bin/pip install numpy matplotlib fmm3dpy ferreus-bbfmm pykeops
    build/peers/bin/python benchmarks/peers.py build/bin/farfield --plot docs/time-by-error.svg

A peer that is not installed is left out.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from figures import new_figure, save
from peer_runs import PEERS, Problem, Run, best_of

TOLERANCES = [10.0**-digits for digits in range(2, 13)]


def run_farfield(command: str, problem: Problem) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "x.npy", problem.points)
        np.save(folder / "w.npy", problem.weights)
        files = "-points x.npy -weights w.npy -o u.npy -report r.json"
        arguments = f"apply {files} -kernel {problem.kernel} -length_scale {problem.length_scale}".split()

        def apply(tolerance: float) -> Run:
            subprocess.run([command, *arguments, "-tol", str(tolerance)], cwd=folder, check=True)
            report = json.loads((folder / "r.json").read_text())
            error = problem.error_of(np.load(folder / "u.npy"))
            return Run(f"tol {tolerance:.0e}", error, report["setup_seconds"], report["apply_seconds"])

        for tolerance in TOLERANCES:
            yield best_of(apply, tolerance)


def print_row(problem: Problem, peer: str, theirs: Run, ours: list[Run]) -> None:
    """Beside the fastest of our runs whose error is no larger."""
    row = f"| {problem.kernel} | {peer}, {theirs.setting} | {theirs.error:.1e} | {theirs.setup:.1f} | {theirs.product:.1f} |"
    equal = min((run for run in ours if run.error <= theirs.error), key=lambda run: run.product, default=None)
    if equal is None:
        print(row, "none as accurate | | | |", flush=True)
        return
    ratio = theirs.product / equal.product
    print(row, f"{equal.error:.1e} | {equal.setup:.1f} | {equal.product:.2f} | {ratio:.0f} |", flush=True)


def compare(command: str, problem: Problem) -> dict[str, list[Run]]:
    runs = {"farfield": list(run_farfield(command, problem))}
    for peer, run_peer in PEERS.items():
        try:
            for theirs in run_peer(problem):
                print_row(problem, peer, theirs, runs["farfield"])
                runs.setdefault(peer, []).append(theirs)
        except ImportError as error:
            print(f"{peer} is left out: {error}", file=sys.stderr)
    return runs


def plot(results: list[tuple[Problem, dict[str, list[Run]]]], output: str) -> None:
    figure = new_figure(10, 4)
    panels = figure.subplots(1, len(results), sharey=True)
    for axes, (problem, runs) in zip(panels, results, strict=True):
        for index, (name, marker) in enumerate(zip(["farfield", *PEERS], "os^v", strict=True)):
            if name in runs:
                errors, seconds = [run.error for run in runs[name]], [run.product for run in runs[name]]
                axes.loglog(errors, seconds, marker=marker, markersize=4, color=f"C{index}", label=name)
        axes.set(title=f"{problem.kernel}, {len(problem.points):,} points", xlabel="measured error")
    panels[0].set(ylabel="seconds for a product")
    panels[0].legend()
    save(figure, output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", type=Path, help="the farfield command")
    parser.add_argument("--points", type=int, default=1_000_000, help="how many, in the unit cube")
    parser.add_argument("--plot", help="an SVG or PNG file to write")
    options = parser.parse_args()
    print("| kernel | peer | error | set-up, s | product, s | our error | set-up, s | product, s | ratio |")
    print("|---" * 9 + "|")
    results = []
    for kernel, length_scale in [("laplace", 1.0), ("exponential", 1.0), ("gaussian", 0.1)]:
        problem = Problem(kernel, length_scale, options.points)
        results.append((problem, compare(str(options.command.resolve()), problem)))
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
