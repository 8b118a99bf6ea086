import subprocess
import sys

import pytest


@pytest.fixture
def command(tmp_path, minizinc_environment):
    """Runs `fzn-multiset` for a user with an empty home folder, and returns all that it printed."""
    environment = {**minizinc_environment, "HOME": str(tmp_path), "MZN_SOLVER_PATH": ""}

    def run(*arguments, status=0, **changes):
        done = subprocess.run(
            [sys.executable, "-m", "fzn_multiset", *map(str, arguments)],
            env=environment | {name: str(value) for name, value in changes.items()},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run
