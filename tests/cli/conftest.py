import subprocess

import pytest

from fzn_multiset.driver.locations import solver_command


@pytest.fixture
def command():
    """Runs the solve command. Whatever happens, it must not end in a traceback or a crash."""

    def run(*args, data=b"", **options):
        done = subprocess.run(
            [*solver_command(), *map(str, args)], input=data, capture_output=True, timeout=120, **options
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert "Traceback" not in done.stderr and done.returncode >= 0, done.stderr
        return done

    return run
