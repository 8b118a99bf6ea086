"""Carries out one run on this machine."""

import functools
import json
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from fzn_multiset.batch import flat, supervisor
from fzn_multiset.batch.bundle import Bundle
from fzn_multiset.batch.record import Record, Times
from fzn_multiset.batch.stream import as_number, read_stream
from fzn_multiset.driver.configuration import SOLVER_ID, environment_with, write_configuration
from fzn_multiset.driver.locations import find_minizinc, portable_folder
from fzn_multiset.driver.solvers import describe_solver, minizinc_version
from fzn_multiset.errors import SolverError

# MiniZinc ends a solver about a second after the limit; a run still going after this has hung.
_GRACE_SECONDS = 5
_POLL_SECONDS = 0.1
_LONGEST_ERROR = 2000


class Cancelled(Exception):
    """The batch no longer wants this run."""


@dataclass(frozen=True)
class Job:
    """A run that needs nothing else from the machine that planned it. `blank` is its record, unfilled."""

    blank: Record
    bundle: Bundle
    solver: str
    is_flatzinc: bool


class Tools(NamedTuple):
    minizinc: str
    minizinc_version: str
    solver_id: str
    solver_version: str


@functools.cache
def find_tools(solver: str) -> Tools:
    minizinc = find_minizinc()
    version = minizinc_version(minizinc)
    with tempfile.TemporaryDirectory(prefix="fzn-multiset-") as folder:
        write_configuration(Path(folder))
        described = describe_solver(minizinc, solver, environment_with(Path(folder)))
    return Tools(minizinc, version, described["id"], described["version"])


def execute(job: Job, cancelled: Callable[[], bool]) -> Record:
    """A fault of the run goes into its record. One of this machine, such as a missing solver, is raised."""
    tools = find_tools(job.solver)
    record = replace(
        job.blank,
        solver=f"{tools.solver_id}@{tools.solver_version}",
        minizinc=tools.minizinc_version,
        host=socket.gethostname(),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        times=Times(),
        statistics={},
    )
    if job.bundle.unreadable:
        return replace(record, status="ERROR", error=job.bundle.unreadable)
    with tempfile.TemporaryDirectory(prefix="fzn-multiset-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        write_configuration(folder)
        root = folder / "files"
        arguments = job.bundle.unpack(root)
        method, objective = _print_objective(Path(arguments[0])) if job.is_flatzinc else (None, "")
        ending = supervise([*_command(job, tools), *arguments], folder, record.time_limit, cancelled)
        errors = read_output(folder, record)
        if cause := failure(record, ending, errors, folder / "stderr"):
            record.status, record.error = "ERROR", cause.replace(str(root), "")
    record.times.wall = round(ending["wall"], 4)
    record.times.cpu = ending["cpu"] and round(ending["cpu"], 4)
    record.method = method or record.method
    if objective and record.solution is not None:
        record.objective = as_number(flat.value_of(objective, record.solution, record.statistics))
    return record


def _print_objective(path: Path) -> tuple[str | None, str]:
    flatzinc = path.read_bytes()
    method, objective = flat.find_goal(flatzinc)
    if objective.isidentifier():
        path.write_bytes(flat.printing(flatzinc, objective))
    return method, objective


def _command(job: Job, tools: Tools) -> list[str]:
    command = [tools.minizinc, "--solver", job.solver, "--json-stream", "--statistics"]
    if not job.is_flatzinc:
        command += ["--output-mode", "json", "--output-objective", "--output-output-item"]
        if tools.solver_id != SOLVER_ID:
            command += ["-I", str(portable_folder())]
    if job.blank.time_limit is not None:
        command += ["--time-limit", str(max(1, round(job.blank.time_limit * 1000)))]
    if job.blank.seed is not None:
        command += ["--random-seed", str(job.blank.seed)]
    return command


def supervise(
    command: list[str],
    folder: Path,
    time_limit: float | None,
    cancelled: Callable[[], bool],
    grace: float = _GRACE_SECONDS,
) -> dict[str, Any]:
    """Leaves `stdout` and `stderr` in the folder, and stops a command `grace` seconds after its limit."""
    patience = 0 if time_limit is None else time_limit + grace
    # Our end of this pipe closes however this process dies, and the supervisor then ends the run.
    their_end, our_end = os.pipe()
    with open(their_end, "rb") as theirs, open(our_end, "wb") as lifeline:
        process = subprocess.Popen(
            [sys.executable, "-P", supervisor.__file__, str(folder), str(patience), *command],
            stdin=theirs,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # A MiniZinc that is killed leaves its temporary files behind.
            env=environment_with(folder) | {"TMPDIR": str(folder)},
            start_new_session=True,
        )
        while not cancelled():
            with suppress(subprocess.TimeoutExpired):
                report, complaint = process.communicate(timeout=_POLL_SECONDS)
                break
        else:
            lifeline.close()
            process.communicate()
            raise Cancelled
    if process.returncode:
        cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise SolverError(f"could not run {command[0]}: {cause or _describe_exit(process.returncode)}")
    ending: dict[str, Any] = json.loads(report)
    return ending


def read_output(folder: Path, record: Record, solutions: list[dict[str, Any]] | None = None) -> list[str]:
    """`read_stream` on what a supervised MiniZinc printed."""
    with (folder / "stdout").open(encoding="utf-8", errors="replace", newline="\n") as lines:
        return read_stream(lines, record, solutions)


def failure(record: Record, ending: dict[str, Any], errors: list[str], stderr: Path) -> str | None:
    if ending["overran"]:
        return f"hung: still running {_GRACE_SECONDS} s after the time limit, and was stopped"
    if errors:
        return "\n".join(errors)
    if not ending["exit_status"] and not record.failed:
        return None
    lines = stderr.read_text(encoding="utf-8", errors="replace").splitlines()
    said = "\n".join(line for line in lines if line.strip() and not line.startswith("Warning:"))
    if ending["exit_status"] < 0:
        return f"MiniZinc {_describe_exit(ending['exit_status'])}\n{said[-_LONGEST_ERROR:]}".strip()
    return (
        said[-_LONGEST_ERROR:]
        or f"the solver failed without a message: MiniZinc {_describe_exit(ending['exit_status'])}"
    )


def _describe_exit(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"ended with exit status {status}"
