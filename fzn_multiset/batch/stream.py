"""Reads the output of `minizinc --json-stream` into a record."""

import json
import re
from collections.abc import Iterable
from typing import Any

from fzn_multiset.batch.checker import Message, note_verdict
from fzn_multiset.batch.flat import finite_or_text, parse_solution
from fzn_multiset.batch.record import STATUSES, Record

# MiniZinc prints these words bare, which JSON does not allow. Strings are matched to be passed over.
_NOT_FINITE = re.compile(r'("(?:[^"\\]|\\.)*+")|[-+]?\b(?:infinity|inf|nan)\b', re.DOTALL)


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
    # A checker is a model too: a status or an error that a solution follows is the checker's, not the run's.
    pending: list[Message] = []
    for line in lines:
        if line.startswith('{"type": "solution"'):
            record.solutions += 1
            last_solution = line
            if solutions is not None and (message := _message(line)):
                solutions.append(message.get("output", {}))
            if has_checker and (pending or record.checker is None):
                note_verdict(pending, record)
                pending = []
        elif (message := _message(line)) is None:
            continue
        elif message.get("type") == "statistics":
            record.statistics |= message["statistics"]
        elif message.get("type") in ("status", "error", "checker"):
            pending.append(message)
    errors = [_describe_error(message) for message in pending if message["type"] == "error"]
    for message in pending:
        if message.get("status") in STATUSES:
            record.status = message["status"]
    if last_solution is not None:
        if (message := _message(last_solution)) is None:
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
    return list(dict.fromkeys(errors))


def as_number(value: object) -> int | float | None:
    return int(value) if isinstance(value, bool) else value if isinstance(value, int | float) else None


def never_reached_a_solver(record: Record) -> bool:
    """MiniZinc empties a model that it refutes by itself, and then reports its method as `satisfy`."""
    sizes = [name for name in record.statistics if name.startswith("flat") and name != "flatTime"]
    is_refuted = record.status == "UNSATISFIABLE" and record.method == "satisfy"
    return is_refuted and "flatTime" in record.statistics and not sizes


def _message(line: str) -> Message | None:
    """None for text that is not a message, such as the usage summary."""
    if "inf" in line or "nan" in line:
        line = _NOT_FINITE.sub(lambda match: match[1] or f'"{match[0]}"', line)
    try:
        message = json.loads(line, strict=False, parse_constant=str, parse_float=finite_or_text)
    except ValueError:
        return None
    return message if isinstance(message, dict) else None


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


def _describe_error(message: Message) -> str:
    what, cause = message.get("what", "error"), str(message.get("message", "")).strip()
    text = cause if cause.startswith(what) else f"{what}: {cause or ', '.join(message.get('cycle', ()))}"
    place = message.get("location") or {}
    if not place.get("filename"):
        return text
    return f"{place['filename']}:{place.get('firstLine')}:{place.get('firstColumn')}: {text}"
