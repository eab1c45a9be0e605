"""Runs two builds of farfield-benchmark in turn, and prints the ratios of their figures.

scripts/compare builds the two and calls this.
"""

import argparse
import json
import subprocess
import sys
from dataclasses import astuple, dataclass


@dataclass
class Figures:
    """The seconds of a product and of the first result, the peak memory, and the product's error."""

    product: float
    first_result: float
    megabytes: float
    error: float


def run(benchmark: str, options: list[str]) -> dict[str, float]:
    done = subprocess.run([benchmark, "-json", *options], stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.exit(f"farfield: {benchmark} {' '.join(options)} failed")
    figures: dict[str, float] = json.loads(done.stdout)
    return figures


def measure(benchmark: str, options: list[str]) -> Figures:
    """The first result is set-up and one product, when the planner knows that only one follows."""
    usual = run(benchmark, options)
    once = run(benchmark, [*options, "-repeats", "1", "-mat_fmm_products", "1"])
    first_result = once["setup_seconds"] + once["seconds"]
    return Figures(usual["seconds"], first_result, usual["megabytes"], usual["error"])


def best_of(rounds: list[Figures]) -> Figures:
    """Other work on the machine only ever adds to a time."""
    return Figures(*map(min, zip(*map(astuple, rounds))))


def chosen_workloads(benchmark: str, wanted: str) -> list[dict[str, str]]:
    """The benchmark knows the names, and refuses any other."""
    options = ["-workloads", wanted] if wanted else []
    done = subprocess.run([benchmark, "-list", "-json", *options], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        causes = [line.split("ERROR: ")[-1] for line in done.stderr.splitlines() if "workload" in line]
        sys.exit("farfield: " + (causes[0] if causes else done.stderr))
    return [json.loads(line) for line in done.stdout.splitlines()]


def row(name: str, now: Figures, then: Figures) -> str:
    return (
        f"{name:28}"
        f" | {now.product / then.product:5.2f} {now.product:7.3f} {then.product:7.3f}"
        f" | {now.first_result / then.first_result:5.2f} {now.first_result:6.2f} {then.first_result:6.2f}"
        f" | {now.megabytes / then.megabytes:5.2f} {now.megabytes:5.0f} {then.megabytes:5.0f}"
        f" | {now.error:7.1e} {then.error:7.1e}"
    )


def positive(word: str) -> int:
    if int(word) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(word)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/compare", description=__doc__)
    parser.add_argument("benchmark", help="this tree's farfield-benchmark")
    parser.add_argument("workloads", nargs="?", default="", help="names, with commas between them")
    parser.add_argument("--earlier", help="the other commit's farfield-benchmark")
    parser.add_argument("--label", default="the other build", help="what to call that commit")
    parser.add_argument("--rounds", type=positive, default=2, help="how often each build runs each workload")
    parser.add_argument("--points", type=positive, help="another number of points")
    parser.add_argument("--check-arguments", action="store_true", help="stop before the first run")
    arguments = parser.parse_args()
    workloads = chosen_workloads(arguments.benchmark, arguments.workloads)
    if arguments.check_arguments:
        return
    if not arguments.earlier:
        parser.error("--earlier is missing")

    print(f"This tree (now) against {arguments.label} (then), best of {arguments.rounds} in turn.")
    print(f"{'':28} | {'one product, s':21} | {'first result, s':19} | {'peak MB':17} | error")
    print(f"{'workload':28} | ratio     now    then | ratio    now   then | ratio   now  then |     now    then")
    for workload in workloads:
        # Every commit knows a workload by its code.
        options = ["-workloads", workload["code"], *(["-n", str(arguments.points)] if arguments.points else [])]
        now, then = [], []
        for _ in range(arguments.rounds):
            then.append(measure(arguments.earlier, options))
            now.append(measure(arguments.benchmark, options))
        print(row(workload["name"], best_of(now), best_of(then)), flush=True)


if __name__ == "__main__":
    main()
