"""Reads the output of `minizinc --json-stream` into a record."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fzn_multiset.batch.checker import note_verdict
from fzn_multiset.batch.flat import parse_solution
from fzn_multiset.batch.record import STATUSES, Record
from fzn_multiset.driver.process import decoded, describe_exit
from fzn_multiset.driver.stream import SOLUTION_START, Message, fault_in, finite_or_text, message_in
from fzn_multiset.driver.supervisor import SECONDS_UNTIL_HUNG, Ending

_LONGEST_ERROR = 2000
_SOLUTION_TIMES = "solutionTimes"


def read_output(
    folder: Path, record: Record, solutions: list[dict[str, Any]] | None = None, *, has_checker: bool = False
) -> list[str]:
    """`read_stream` on what a supervised MiniZinc printed."""
    with (folder / "stdout").open("rb") as lines:
        return read_stream(map(decoded, lines), record, solutions, has_checker=has_checker)


def read_stream(
    lines: Iterable[str],
    record: Record,
    solutions: list[dict[str, Any]] | None = None,
    *,
    has_checker: bool = False,
) -> list[str]:
    """Fills in status, solution, verdict and statistics, and returns the errors that MiniZinc reported.

    The record keeps the last solution. `solutions`, if given, gets the output sections of each.
    """
    last_solution = None
    timed: list[tuple[float, float]] = []
    # A checker is a model too: a status or an error that a solution follows is the checker's, not the run's.
    pending: list[Message] = []
    for line in lines:
        if line.startswith(SOLUTION_START):
            record.solutions += 1
            last_solution = line
            timed += _time_and_objective(line)
            if solutions is not None and (message := _message(line)):
                solutions.append(message.get("output", {}))
            if has_checker and (pending or record.checker is None):
                note_verdict(pending, record)
                pending = []
        elif (message := _message(line)).get("type") == "statistics":
            record.statistics |= message["statistics"]
        elif message.get("type") in ("status", "error", "checker"):
            pending.append(message)
    errors = [str(fault_in(message)) for message in pending if message["type"] == "error"]
    for message in pending:
        if message.get("status") in STATUSES:
            record.status = message["status"]
    if last_solution is not None:
        if not (message := _message(last_solution)):
            errors.append(f"MiniZinc printed a solution that is not JSON: {last_solution[:200].strip()}")
        else:
            _keep_solution(message.get("output", {}), record)
            if (milliseconds := as_number(message.get("time"))) is not None:
                record.statistics["lastSolutionTime"] = milliseconds / 1000
        if record.status == "UNKNOWN":
            record.status = "SATISFIED"
    if record.checker == "incorrect":
        errors.append(f"the solution checker rejects a solution: {record.checker_output}")
    record.method = record.statistics.get("method")
    record.times.compile = as_number(record.statistics.get("flatTime"))
    record.times.solve = as_number(record.statistics.get("solveTime"))
    if timed:
        flattening = record.times.compile or 0
        record.statistics |= as_solution_times((time - flattening, value) for time, value in timed)
    return list(dict.fromkeys(errors))


def _time_and_objective(line: str) -> list[tuple[float, float]]:
    # Only --output-time ends a solution with its time, and the others need not be parsed.
    message = _message(line) if '"time"' in line[-40:] else {}
    solution = message.get("output", {}).get("json")
    objective = as_number(solution.get("_objective")) if isinstance(solution, dict) else None
    milliseconds = as_number(message.get("time"))
    return [] if objective is None or milliseconds is None else [(milliseconds / 1000, objective)]


def as_solution_times(pairs: Iterable[tuple[float, float]]) -> dict[str, str]:
    """The statistic for each solution's second and objective. It is text, so a solver can print it too."""
    return {_SOLUTION_TIMES: " ".join(f"{max(0, time):.3f}:{objective}" for time, objective in pairs)}


def solution_times(record: Record) -> list[tuple[float, float]]:
    pairs = (word.split(":") for word in record.statistics.get(_SOLUTION_TIMES, "").split())
    return [(float(time), float(objective)) for time, objective in pairs]


def as_number(value: object) -> int | float | None:
    return int(value) if isinstance(value, bool) else value if isinstance(value, int | float) else None


def never_reached_a_solver(record: Record) -> bool:
    """MiniZinc empties a model that it refutes by itself, and then reports its method as `satisfy`."""
    sizes = [name for name in record.statistics if name.startswith("flat") and name != "flatTime"]
    is_refuted = record.status == "UNSATISFIABLE" and record.method == "satisfy"
    return is_refuted and "flatTime" in record.statistics and not sizes


def _message(line: str) -> Message:
    return message_in(line, finite_or_text)


def _keep_solution(sections: dict[str, Any], record: Record) -> None:
    if isinstance(sections.get("json"), dict):
        record.solution = dict(sections["json"])
        record.output = record.solution.pop("_output", None) or None
    elif "dzn" in sections:
        record.solution = parse_solution(sections["dzn"])
    else:
        record.solution, record.output = {}, sections.get("raw")
    objective = record.solution.pop("_objective", None)
    # An enum is printed by name, and only the solver knows its number.
    record.objective = as_number(record.statistics.get("objective") if type(objective) is dict else objective)


def failure(record: Record, ending: Ending, errors: list[str], stderr: Path) -> str | None:
    if ending.overran:
        return f"hung: still running {SECONDS_UNTIL_HUNG} s after the time limit, and was stopped"
    if errors:
        return "\n".join(errors)
    if not ending.exit_status and not record.failed:
        return None
    lines = stderr.read_text(encoding="utf-8", errors="replace").splitlines()
    said = "\n".join(line for line in lines if line.strip() and not line.startswith("Warning:"))
    if ending.exit_status < 0:
        return f"MiniZinc {describe_exit(ending.exit_status)}\n{said[-_LONGEST_ERROR:]}".strip()
    return (
        said[-_LONGEST_ERROR:]
        or f"the solver failed without a message: MiniZinc {describe_exit(ending.exit_status)}"
    )
