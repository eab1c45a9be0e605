"""Whole jobs for compare.py, run by options and read from output that every commit has."""

from __future__ import annotations

import array
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

GRID_POINTS = 1_000_000
MEGABYTES_IN_KIBIBYTE = 1024 / 1e6
# A line of farfield-spectra-benchmark, after the name of what it has timed.
SPECTRA_FIGURES = r"\s+(?P<seconds>\S+) s\s+(?P<megabytes>\d+) MB .* error (?P<error>\S+)"


@dataclass
class JobFigures:
    """With set-up. The error is the job's own estimate: of a fit, that is its residual."""

    seconds: float
    megabytes: float
    error: float


@dataclass
class Job:
    name: str
    code: str
    target: str
    program: str
    measure: Callable[[Path, int | None], JobFigures]


def read_figures(program: Path, options: list[str], points: int | None, pattern: str) -> JobFigures:
    command = [str(program), *options, *(["-n", str(points)] if points else [])]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    found = re.search(pattern, done.stdout)
    if done.returncode != 0 or not found:
        sys.exit(f"farfield: {' '.join(command)} failed")
    return JobFigures(**{name: float(number) for name, number in found.groupdict().items()})


def fit(program: Path, points: int | None) -> JobFigures:
    return read_figures(program, [], points, r"residual (?P<error>\S+), (?P<seconds>\S+) s, (?P<megabytes>\d+) MB")


def square_root(program: Path, points: int | None) -> JobFigures:
    return read_figures(program, ["-jobs", "J3"], points, "root for fields" + SPECTRA_FIGURES)


def eigenvalues(program: Path, points: int | None) -> JobFigures:
    return read_figures(program, ["-jobs", "J4"], points, "(?:eigenvalues|J4)" + SPECTRA_FIGURES)


def write_grid(path: Path, side: int) -> None:
    """The nodes of the unit square, as a .npy file."""
    order = "<" if sys.byteorder == "little" else ">"
    header = f"{{'descr': '{order}f8', 'fortran_order': False, 'shape': ({side * side}, 2), }}".ljust(117) + "\n"
    with path.open("wb") as file:
        file.write(b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header.encode())
        for row in range(side):
            array.array("d", (index / side for column in range(side) for index in (row, column))).tofile(file)


def grid_field(program: Path, points: int | None) -> JobFigures:
    """The whole command on one thread, with its reading and writing."""
    with tempfile.TemporaryDirectory() as name:
        grid, field, report = (Path(name) / file for file in ("grid.npy", "field.npy", "report.json"))
        write_grid(grid, math.isqrt(points or GRID_POINTS))
        command = [str(program), "sample", "-kernel", "exponential", "-length_scale", "0.1"]
        command += ["-points", str(grid), "-o", str(field), "-report", str(report)]
        start = time.perf_counter()
        _, status, usage = os.wait4(os.posix_spawn(program, command, {**os.environ, "OMP_NUM_THREADS": "1"}), 0)
        seconds = time.perf_counter() - start
        if status != 0:
            sys.exit(f"farfield: {' '.join(command)} failed")
        error = json.loads(report.read_text())["estimated_error"]
    return JobFigures(seconds, usage.ru_maxrss * MEGABYTES_IN_KIBIBYTE, error)


JOBS = [
    Job("fit", "J2", "regression_benchmark", "farfield-regression-benchmark", fit),
    Job("square-root", "J3", "spectra_benchmark", "farfield-spectra-benchmark", square_root),
    Job("eigenvalues", "J4", "spectra_benchmark", "farfield-spectra-benchmark", eigenvalues),
    Job("grid-field", "J9", "farfield", "farfield", grid_field),
]
