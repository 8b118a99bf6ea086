import subprocess
import sys

import pytest

from fzn_multiset.driver.locations import find_minizinc, solver_command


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


@pytest.fixture
def new_user(tmp_path, minizinc_environment):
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


@pytest.fixture
def pretend_version(tmp_path):
    """Puts the real MiniZinc in `tmp_path`, under another version number."""

    def pretend(version):
        script = f'case "$1" in --version) echo version {version} ;; *) exec {find_minizinc()} "$@" ;; esac'
        (tmp_path / "minizinc").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "minizinc").chmod(0o755)

    return pretend
