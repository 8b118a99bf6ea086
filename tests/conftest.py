import signal
import subprocess
from pathlib import Path

import pytest

from fzn_multiset.driver.configuration import environment_with, write_configuration
from fzn_multiset.driver.locations import find_minizinc

MODELS = Path(__file__).parents[1] / "instances" / "benchmark"


def pytest_configure():
    # A shell's background job starts with SIGINT ignored, and the tests of Ctrl-C would wait for ever.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def minizinc_environment(tmp_path_factory):
    """An environment in which MiniZinc finds this checkout's solver and none of the user's settings."""
    home = tmp_path_factory.mktemp("home")
    folder = write_configuration(home / "solvers").parent
    return {**environment_with(folder), "HOME": str(home)}


@pytest.fixture(scope="session")
def minizinc(minizinc_environment):
    """Runs the real driver: `minizinc("-a", model).stdout`."""
    executable = find_minizinc()

    def run(*args, solver="multiset", check=True):
        command = [executable, "--solver", solver, *map(str, args)]
        done = subprocess.run(
            command,
            env=minizinc_environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        if check and done.returncode:
            pytest.fail(f"{' '.join(command)} exited with {done.returncode}\n{done.stdout}\n{done.stderr}")
        return done

    return run


@pytest.fixture(scope="module")
def flattened(minizinc, tmp_path_factory):
    def flatten(model, *data):
        path = tmp_path_factory.mktemp("flat") / "model.fzn"
        minizinc("-c", MODELS / model, *data, "--fzn", path, "-O-")
        return path

    return flatten
