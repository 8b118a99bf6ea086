"""Carries out one run on this machine."""

import functools
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from fzn_multiset.batch import flat, supervisor
from fzn_multiset.batch.bundle import Bundle
from fzn_multiset.batch.flat_json import as_flatzinc
from fzn_multiset.batch.record import Record, Times
from fzn_multiset.batch.stream import as_number, never_reached_a_solver, read_stream
from fzn_multiset.driver.arguments import solutions_wanted
from fzn_multiset.driver.configuration import SOLVER_ID, environment_with, write_configuration
from fzn_multiset.driver.locations import find_minizinc, portable_folder
from fzn_multiset.driver.solvers import describe_solver, minizinc_version
from fzn_multiset.errors import InputError, SolverError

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
    batch: str

    def to_plain(self) -> dict[str, Any]:
        return asdict(self) | {"blank": self.blank.to_line()}

    @staticmethod
    def from_plain(plain: dict[str, Any]) -> "Job":
        blank, bundle = Record.from_json(json.loads(plain["blank"])), Bundle(**plain["bundle"])
        return Job(blank, bundle, plain["solver"], plain["is_flatzinc"], plain["batch"])


class Tools(NamedTuple):
    """`default_flags` are those that the user's MiniZinc preferences give the solver."""

    minizinc: str
    minizinc_version: str
    solver_id: str
    solver_version: str
    default_flags: list[str]


@functools.lru_cache
def find_tools(solver: str, batch: str) -> Tools:
    """Looks anew for each batch, since a worker outlives an upgrade."""
    minizinc = find_minizinc()
    version = minizinc_version(minizinc)
    with tempfile.TemporaryDirectory(prefix="fzn-multiset-") as folder:
        write_configuration(Path(folder))
        described = describe_solver(minizinc, solver, environment_with(Path(folder)))
    defaults = described.get("extraInfo", {}).get("defaultFlags", [])
    return Tools(minizinc, version, described["id"], described["version"], defaults)


def execute(job: Job, cancelled: Callable[[], bool]) -> Record:
    """A fault of the run goes into its record. One of this machine, such as a missing solver, is raised."""
    tools = find_tools(job.solver, job.batch)
    record = replace(
        job.blank,
        solver=f"{tools.solver_id}@{tools.solver_version}",
        minizinc=tools.minizinc_version,
        host=socket.gethostname(),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        times=Times(),
        statistics={},
        solutions_wanted=solutions_wanted([*tools.default_flags, *job.bundle.arguments]),
    )
    if job.bundle.unreadable:
        return replace(record, status="ERROR", error=job.bundle.unreadable)
    with tempfile.TemporaryDirectory(prefix="fzn-multiset-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        try:
            _run_in(folder, job, tools, record, cancelled)
        except InputError as error:
            record.status, record.error = "ERROR", str(error)
    if record.error:
        # Temporary names would make one error look like many.
        cause = record.error.replace(str(folder / "files"), "").replace(f"{folder}{os.sep}", "")
        record.error = re.sub(r"\bmznfile\w+", "mznfile", cause)
    return record


def _run_in(folder: Path, job: Job, tools: Tools, record: Record, cancelled: Callable[[], bool]) -> None:
    write_configuration(folder)
    arguments = job.bundle.unpack(folder / "files")
    method, objective = None, ""
    if job.is_flatzinc:
        arguments[0], method, objective = _prepare_flatzinc(Path(arguments[0]))
    command = _command(job, tools, arguments)
    ending = supervise(command, folder, record.time_limit, cancelled)
    errors = read_output(folder, record, has_checker=job.bundle.has_checker)
    if cause := failure(record, ending, errors, folder / "stderr"):
        record.status, record.error = "ERROR", cause
    record.times.wall = round(ending["wall"], 4)
    record.times.cpu = ending["cpu"] and round(ending["cpu"], 4)
    if job.is_flatzinc:
        record.method = method or record.method
    elif never_reached_a_solver(record):
        record.method = _ask_method(command, folder, record.time_limit, cancelled)
    if objective and record.solution is not None:
        record.objective = as_number(flat.value_of(objective, record.solution, record.statistics))


def _prepare_flatzinc(path: Path) -> tuple[str, str | None, str]:
    """A text file that prints its objective; the method; and the objective."""
    flatzinc = path.read_bytes()
    if path.suffix == ".json":
        flatzinc = as_flatzinc(flatzinc, str(path))
        path = path.with_name(f"{path.name}.fzn")
    method, objective = flat.find_goal(flatzinc)
    path.write_bytes(flat.printing(flatzinc, objective) if objective.isidentifier() else flatzinc)
    return str(path), method, objective


def _ask_method(
    command: list[str], folder: Path, time_limit: float | None, cancelled: Callable[[], bool]
) -> str | None:
    supervise([*command, "--model-interface-only"], folder, time_limit, cancelled)
    found = re.search(rb'"method": "(sat|min|max)"', (folder / "stdout").read_bytes())
    return found and {b"sat": "satisfy", b"min": "minimize", b"max": "maximize"}[found[1]]


def _command(job: Job, tools: Tools, arguments: list[str]) -> list[str]:
    """The last of two flags wins, so those that the record depends on come after the user's."""
    command = [tools.minizinc, "--solver", job.solver, "--json-stream", "--statistics"]
    if not job.is_flatzinc and tools.solver_id != SOLVER_ID:
        command += ["-I", str(portable_folder())]
    command += arguments
    if not job.is_flatzinc:
        command += ["--output-mode", "json", "--output-objective", "--output-output-item"]
    if job.blank.time_limit is not None:
        theirs = [
            int(value) for flag, value in pairwise(arguments) if flag == "--time-limit" and value.isdecimal()
        ]
        ours = max(1, round(job.blank.time_limit * 1000))
        command += ["--time-limit", str(min([ours, *filter(None, theirs[-1:])]))]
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


def read_output(
    folder: Path, record: Record, solutions: list[dict[str, Any]] | None = None, *, has_checker: bool = False
) -> list[str]:
    """`read_stream` on what a supervised MiniZinc printed."""
    with (folder / "stdout").open(encoding="utf-8", errors="replace", newline="\n") as lines:
        return read_stream(lines, record, solutions, has_checker=has_checker)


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
