"""Signals, threads, child processes and ranks."""

import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.gaussian_process.kernels import RBF

import farfield

# Each would take hours, so that it ends only if it is stopped.
LONG_WORK = [
    "farfield.KernelMatrix(x, 'matern', nu=0.7, method='direct') @ x[:, 0]",
    "farfield.KernelRegressor('exponential', length_scale=1, method='direct').fit(x, x[:, 0])",
    "farfield.eig(farfield.KernelMatrix(x, 'exponential', method='direct'), 20)",
]


def python(program, launcher=()):
    start = "import numpy as np, farfield\n"
    return subprocess.Popen(
        [*launcher, sys.executable, "-c", start + textwrap.dedent(program)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ,  # without what petsc4py's start of MPI has added
    )


def output_of(child):
    try:
        out, err = child.communicate(timeout=300)
    finally:
        child.kill()
    assert (child.returncode, err) == (0, "")
    return out.split()


def test_ctrl_c_stops_long_work():
    child = python(f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        x = np.random.default_rng(0).random((1_000_000, 3))
        for work in {", ".join("lambda: " + work for work in LONG_WORK)}:
            threading.Timer(1.5, print, ["busy"], dict(flush=True)).start()
            try:
                work()
            except KeyboardInterrupt:
                print("stopped", flush=True)
        print(*farfield.KernelMatrix([0, 2], "laplace") @ [1, 2])
    """)
    for _ in LONG_WORK:
        assert child.stdout.readline() == "busy\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.readline() == "stopped\n"
    assert [float(word) for word in output_of(child)] == pytest.approx([-4, -2])


def test_a_matrix_serves_after_an_interruption(random):
    def stop(*_):
        raise TimeoutError

    points = random.random((20_000, 2))
    K = farfield.KernelMatrix(points, length_scale=0.01, tol=1e-9)
    before = signal.signal(signal.SIGALRM, stop)
    with pytest.raises(TimeoutError):
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        farfield.eig(K, 1000)
    signal.signal(signal.SIGALRM, before)
    np.testing.assert_allclose((K @ points[:, 0])[:9], RBF(0.01)(points[:9], points) @ points[:, 0])


def test_any_thread_may_call(random):
    points = random.random((2000, 2))
    weights = random.standard_normal(2000)

    def product(scale):
        return farfield.KernelMatrix(points, length_scale=scale, method="uniform") @ weights

    scales = [0.1, 0.2, 0.3, 0.4]
    expected = [product(scale) for scale in scales]
    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(list(pool.map(product, scales)), expected)


def test_child_processes_work_or_say_why_not(on_ranks):
    child = python(f"""
        import multiprocessing, subprocess, threading
        first = threading.Thread(target=farfield.thread_count)
        first.start()
        first.join()
        kept = farfield.KernelMatrix([0, 2])
        kept @ [1, 1]
        subprocess.run({[*on_ranks(1), "true"]}, check=True)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.apply(farfield.thread_count) > 0)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                pool.apply(farfield.thread_count)
            except RuntimeError as error:
                print("spawn" in str(error))
    """)
    assert output_of(child) == ["True", "True"]


def test_ranks_join_their_points_for_petsc4py(on_ranks):
    pytest.importorskip("petsc4py")
    program = """
        from petsc4py import PETSc
        comm = PETSc.COMM_WORLD
        mat = farfield.KernelMatrix([[0.0], [2.0]][comm.rank], "laplace").to_petsc(comm)
        weights, sums = mat.createVecs()
        weights.set(1)
        mat.mult(weights, sums)
        PETSc.Sys.Print(mat.size[0], round(sums.sum(), 9))
    """
    assert output_of(python(program, on_ranks(2))) == ["2", "-4.0"]
