"""Trains a classifier on all 60,000 images of Fashion-MNIST, and tests it on the other 10,000.

Needs numpy, Debian's package dataset-fashion-mnist, and 10 GB of memory. The images and their labels
are Xiao, Rasul and Vollgraf's (2017). Any further options go to `farfield fit`.
Usage: python3 examples/fashion_mnist.py build/bin/farfield [OPTION...]
"""

import gzip
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

DATA = Path("/usr/share/datasets/fashion-mnist")
# Pixels run from 0 to 255. The products of a long solve are worth storing.
FIT = (
    "fit -points train.npy -labels labels.npy -o model.h5 -report report.json -length_scale 1800"
    " -ridge 0.01 -centers 5000 -ksp_rtol 1e-2 -mat_fmm_storage 2500"
)


def read(name: str, header: int) -> NDArray[np.uint8]:
    with gzip.open(DATA / f"{name}-ubyte.gz") as file:
        return np.frombuffer(file.read(), dtype=np.uint8, offset=header)


def timed(command: list[str], folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True)
    return time.perf_counter() - start


def main(command: str, options: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "train.npy", read("train-images-idx3", 16).reshape(-1, 784))
        np.save(folder / "labels.npy", read("train-labels-idx1", 8))
        np.save(folder / "test.npy", read("t10k-images-idx3", 16).reshape(-1, 784))
        fitting = timed([command, *FIT.split(), *options], folder)
        predicting = timed([command, "predict", "-model", "model.h5", "-points", "test.npy", "-o", "p.npy"], folder)
        iterations = json.loads((folder / "report.json").read_text())["iterations"]
        accuracy = np.mean(np.load(folder / "p.npy") == read("t10k-labels-idx1", 8))
    print(f"fit in {fitting:.0f} s and {iterations} iterations, tested in {predicting:.1f} s: {accuracy:.2%} right")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if not DATA.exists():
        sys.exit(f"{DATA} is missing; install Debian's package dataset-fashion-mnist")
    main(str(Path(sys.argv[1]).resolve()), sys.argv[2:])
