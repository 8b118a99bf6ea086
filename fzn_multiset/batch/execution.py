"""Carries out one run on this machine."""

import functools
import json
import math
import os
import re
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from fzn_multiset.batch import flat
from fzn_multiset.batch.bundle import Bundle
from fzn_multiset.batch.flat_json import as_flatzinc
from fzn_multiset.batch.record import Record, Times
from fzn_multiset.batch.recording import as_number, failure, never_reached_a_solver, read_output
from fzn_multiset.driver.arguments import Argument, names_solver, read_flags, solutions_wanted, words_of
from fzn_multiset.driver.configuration import SOLVER_ID
from fzn_multiset.driver.data import ExactData
from fzn_multiset.driver.encoding import as_bytes, as_text
from fzn_multiset.driver.locations import portable_folder
from fzn_multiset.driver.solvers import describe_solver
from fzn_multiset.driver.sources import for_our_library
from fzn_multiset.driver.stream import with_goals
from fzn_multiset.driver.supervisor import Cancelled, supervise
from fzn_multiset.driver.workspace import Inputs, Workspace
from fzn_multiset.errors import InputError, SolverError

# What MiniZinc is asked about the data, before and after a run, has no limit of its own.
_SECONDS_FOR_QUESTIONS = 60
_MINIZINCS_FILE = re.compile(r"\bmznfile\w+|\btmp[0-9A-Fa-f]+\.tmp(?=\.)")
_METHODS = {"sat": "satisfy", "min": "minimize", "max": "maximize"}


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

    solver_id: str
    solver_version: str
    default_flags: list[str]


@functools.lru_cache
def find_tools(solver: str, batch: str) -> Tools:
    """Looks anew for each batch, since a worker outlives an upgrade."""
    with Workspace() as workspace:
        described = describe_solver(workspace.command[0], solver, workspace.environment)
    defaults = described.get("extraInfo", {}).get("defaultFlags", [])
    return Tools(described["id"], described["version"], defaults)


def execute(job: Job, cancelled: Callable[[], bool]) -> Record:
    """A fault of the run goes into its record. One of this machine, such as a missing solver, is raised."""
    tools = find_tools(job.solver, job.batch)
    record = replace(
        job.blank,
        solver=f"{tools.solver_id}@{tools.solver_version}",
        host=socket.gethostname(),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        times=Times(),
        statistics={},
        solutions_wanted=solutions_wanted([*tools.default_flags, *job.bundle.arguments]),
    )

    deadline = monotonic() + 2 * (record.time_limit or math.inf) + _SECONDS_FOR_QUESTIONS

    def tick() -> None:
        if cancelled():
            raise Cancelled
        if monotonic() > deadline:
            raise TimeoutError("hung: MiniZinc was still reading the data long after the time limit")

    # The batch gave its warnings when it planned the run.
    with Workspace(tick, job.solver, warn=lambda _: None) as workspace:
        record.minizinc = workspace.version
        if tools.solver_id != SOLVER_ID:
            record.proof = None
        if job.bundle.unreadable:
            return replace(record, status="ERROR", error=job.bundle.unreadable)
        try:
            _run_in(workspace, job, tools, record, cancelled)
        except (InputError, TimeoutError) as error:
            record.status, record.error = "ERROR", str(error)
    if record.error:
        # Temporary names would make one error look like many.
        cause = job.bundle.with_own_paths(
            workspace.with_users_names(record.error), workspace.folder / "files"
        )
        record.error = _MINIZINCS_FILE.sub("mznfile", cause.replace(f"{workspace.folder}{os.sep}", ""))
    return record


def _run_in(
    workspace: Workspace, job: Job, tools: Tools, record: Record, cancelled: Callable[[], bool]
) -> None:
    folder = workspace.folder
    unpacked = read_flags(job.bundle.unpack(folder / "files"))
    # A parameter file may name the solver in other words, and MiniZinc would take that for a second one.
    given = [each for each in unpacked if not names_solver(each, tools.solver_id)]
    data, method, objective = None, None, ""
    if job.is_flatzinc:
        path, method, objective = _prepare_flatzinc(given[0].path)
        arguments = [path, *words_of(given[1:])]
    else:
        if tools.solver_id == SOLVER_ID:
            given = workspace.in_one_pass(given)
            for model in (folder / "files").rglob("*.mzn"):
                model.write_bytes(as_bytes(for_our_library(as_text(model.read_bytes()))))
        else:
            given.insert(0, Argument("library", "-I", str(portable_folder())))
        data = ExactData(workspace, Inputs(given))
        arguments = words_of(data.arguments)
    command = [*workspace.command, "--json-stream", "--statistics", *arguments, *_last_flags(job, record)]
    ending = supervise(command, folder, record.time_limit, cancelled)
    errors = read_output(folder, record, has_checker=job.bundle.has_checker)
    record.times.wall = round(ending.wall, 4)
    record.times.cpu = ending.cpu and round(ending.cpu, 4)
    if cause := failure(record, ending, errors, folder / "stderr"):
        record.status, record.error = "ERROR", cause
        if errors and data and (fault := data.fault()):
            raise fault
    if job.is_flatzinc:
        record.method = method or record.method
    elif never_reached_a_solver(record):
        record.method = None
        with suppress(SolverError):
            record.method = _METHODS[workspace.interface(arguments)["method"]]
    if objective and record.solution is not None:
        record.objective = as_number(flat.value_of(objective, record.solution, record.statistics))
    elif tools.solver_id == SOLVER_ID and record.method == "satisfy" and "objective" in record.statistics:
        record.status, record.objective = with_goals(record.status), as_number(record.statistics["objective"])


def _prepare_flatzinc(path: Path) -> tuple[str, str | None, str]:
    """A text file that prints its objective; the method; and the objective."""
    flatzinc = path.read_bytes()
    if path.suffix == ".json":
        flatzinc = as_flatzinc(flatzinc, str(path))
        path = path.with_name(f"{path.name}.fzn")
    method, objective = flat.find_goal(flatzinc)
    path.write_bytes(flat.printing(flatzinc, objective) if objective.isidentifier() else flatzinc)
    return str(path), method, objective


def _last_flags(job: Job, record: Record) -> list[str]:
    """The last of two flags wins, so those that the record depends on come after the user's."""
    flags = [] if job.is_flatzinc else ["--output-mode", "json", "--output-objective", "--output-output-item"]
    if record.solutions_wanted == 1:
        flags.append("--disable-all-satisfaction")  # or MiniZinc would drop the limit from -a -n 1
    if record.time_limit is not None:
        pairs = pairwise(job.bundle.arguments)
        theirs = [int(value) for flag, value in pairs if flag == "--time-limit" and value.isdecimal()]
        ours = max(1, round(record.time_limit * 1000))
        flags += ["--time-limit", str(min([ours, *filter(None, theirs[-1:])]))]
    if record.proof is not None:
        flags += ["--proof", record.proof]
    if record.seed is not None:
        flags += ["--random-seed", str(record.seed)]
    return flags
