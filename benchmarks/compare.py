"""Runs the benchmarks of two builds in turn, and prints the ratios of their figures.

scripts/compare builds the two and calls this.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TypeVar

from jobs import JOBS, Job, JobFigures

BENCHMARK = "farfield-benchmark"


@dataclass
class Figures:
    """The seconds of a product and of the first result, the peak memory, and the product's error."""

    product: float
    first_result: float
    megabytes: float
    error: float


def run(benchmark: Path, options: list[str]) -> dict[str, float]:
    done = subprocess.run([benchmark, "-json", *options], stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.exit(f"farfield: {benchmark} {' '.join(options)} failed")
    figures: dict[str, float] = json.loads(done.stdout)
    return figures


def measure(benchmark: Path, options: list[str]) -> Figures:
    """The first result is set-up and one product, when the planner knows that only one follows."""
    usual = run(benchmark, options)
    once = run(benchmark, [*options, "-repeats", "1", "-mat_fmm_products", "1"])
    first_result = once["setup_seconds"] + once["seconds"]
    return Figures(usual["seconds"], first_result, usual["megabytes"], usual["error"])


Measured = TypeVar("Measured", Figures, JobFigures)


def best_of(rounds: list[Measured]) -> Measured:
    """Other work on the machine only ever adds to a time."""
    return type(rounds[0])(*map(min, zip(*map(astuple, rounds))))


def in_turn(arguments: argparse.Namespace, measure_in: Callable[[Path], Measured]) -> tuple[Measured, Measured]:
    """The best figures of this tree's programs, and of the earlier ones."""
    now, then = [], []
    for _ in range(arguments.rounds):
        then.append(measure_in(arguments.earlier))
        now.append(measure_in(arguments.programs))
    return best_of(now), best_of(then)


def choose(benchmark: Path, wanted: str) -> tuple[list[dict[str, str]], list[Job]]:
    """The workloads and the jobs. The benchmark knows the names of the first, and refuses any other."""
    names = wanted.split(",") if wanted else []
    jobs = [job for job in JOBS if job.name in names or job.code in names]
    others = [name for name in names if not any(name in (job.name, job.code) for job in jobs)]
    if jobs and not others:
        return [], jobs
    options = ["-workloads", ",".join(others)] if others else []
    done = subprocess.run([benchmark, "-list", "-json", *options], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        causes = [line.split("ERROR: ")[-1] for line in done.stderr.splitlines() if "workload" in line]
        cause = causes[0] if causes else done.stderr
        sys.exit(f"farfield: {cause}\nThe whole jobs are {', '.join(job.name for job in JOBS)}.")
    return [json.loads(line) for line in done.stdout.splitlines()], jobs


def row(name: str, now: Figures, then: Figures) -> str:
    return (
        f"{name:28}"
        f" | {now.product / then.product:5.2f} {now.product:7.3f} {then.product:7.3f}"
        f" | {now.first_result / then.first_result:5.2f} {now.first_result:6.2f} {then.first_result:6.2f}"
        f" | {now.megabytes / then.megabytes:5.2f} {now.megabytes:5.0f} {then.megabytes:5.0f}"
        f" | {now.error:7.1e} {then.error:7.1e}"
    )


def compare_workload(arguments: argparse.Namespace, workload: dict[str, str]) -> str:
    # Every commit knows a workload by its code.
    options = ["-workloads", workload["code"], *(["-n", str(arguments.points)] if arguments.points else [])]
    return row(workload["name"], *in_turn(arguments, lambda programs: measure(programs / BENCHMARK, options)))


def compare_job(arguments: argparse.Namespace, job: Job) -> str:
    now, then = in_turn(arguments, lambda programs: job.measure(programs / job.program, arguments.points))
    return (
        f"{job.name:28}"
        f" | {now.seconds / then.seconds:5.2f} {now.seconds:7.2f} {then.seconds:7.2f}"
        f" | {now.megabytes / then.megabytes:5.2f} {now.megabytes:5.0f} {then.megabytes:5.0f}"
        f" | {now.error:7.1e} {then.error:7.1e}"
    )


def positive(word: str) -> int:
    if int(word) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(word)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/compare", description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of this tree's programs")
    parser.add_argument("workloads", nargs="?", default="", help="names of workloads and jobs, with commas between them")
    parser.add_argument("--earlier", type=Path, help="the folder of the other commit's programs")
    parser.add_argument("--label", default="the other build", help="what to call that commit")
    parser.add_argument("--rounds", type=positive, default=2, help="how often each build runs each workload")
    parser.add_argument("--points", type=positive, help="another number of points")
    parser.add_argument("--targets", action="store_true", help="only print what both builds must make")
    arguments = parser.parse_args()
    workloads, jobs = choose(arguments.programs / BENCHMARK, arguments.workloads)
    if arguments.targets:
        print(*sorted({job.target for job in jobs} | ({"benchmark"} if workloads else set())))
        return
    if not arguments.earlier:
        parser.error("--earlier is missing")

    print(f"This tree (now) against {arguments.label} (then), best of {arguments.rounds} in turn.")
    if workloads:
        print(f"{'':28} | {'one product, s':21} | {'first result, s':19} | {'peak MB':17} | error")
        print(f"{'workload':28} | ratio     now    then | ratio    now   then | ratio   now  then |     now    then")
    for workload in workloads:
        print(compare_workload(arguments, workload), flush=True)
    if jobs:
        print(f"{'':28} | {'the whole job, s':21} | {'peak MB':17} | error")
        print(f"{'job':28} | ratio     now    then | ratio   now  then |     now    then")
    for job in jobs:
        print(compare_job(arguments, job), flush=True)


if __name__ == "__main__":
    main()
