import os
import subprocess

import numpy as np
import pytest


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the farfield command in an empty folder, which is also the test's own."""
    program = os.environ.get("FARFIELD_COMMAND")
    if not program:
        pytest.skip("FARFIELD_COMMAND does not name the farfield command")
    monkeypatch.chdir(tmp_path)

    def run(words, status=0, ranks=1, stdin=None):
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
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
