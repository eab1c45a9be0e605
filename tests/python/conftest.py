import os
import shlex
import subprocess

import numpy as np
import pytest


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.fixture
def on_ranks():
    """The words that start a program on so many ranks."""
    words = shlex.split(os.environ.get("FARFIELD_LAUNCHER", "mpiexec -n"))
    return lambda ranks: [*words, str(ranks)]


@pytest.fixture
def command(tmp_path, monkeypatch, on_ranks):
    """Runs the farfield command in an empty folder, which is also the test's own."""
    program = os.environ.get("FARFIELD_COMMAND")
    if not program:
        pytest.skip("FARFIELD_COMMAND does not name the farfield command")
    monkeypatch.chdir(tmp_path)

    def run(words, status=0, ranks=1, stdin=None):
        launcher = on_ranks(ranks) if ranks > 1 else []
        done = subprocess.run(
            [*launcher, program, *words.split()],
            input=stdin,
            capture_output=True,
            text=True,
            check=False,
            env=os.environ,  # without what petsc4py's start of MPI has added
        )
        assert done.returncode == status, done.stderr
        return done

    return run
