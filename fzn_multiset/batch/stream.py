"""Reads the output of `minizinc --json-stream` into a record."""

import json
from collections.abc import Iterable
from typing import Any

from fzn_multiset.batch.flat import parse_solution
from fzn_multiset.batch.record import STATUSES, Record


def read_stream(
    lines: Iterable[str], record: Record, solutions: list[dict[str, Any]] | None = None
) -> list[str]:
    """Fills in status, solution and statistics, and returns the errors that MiniZinc reported.

    The record keeps the last solution. `solutions`, if given, gets the output sections of each.
    """
    errors = []
    last_solution = None
    for line in lines:
        if line.startswith('{"type": "solution"'):
            record.solutions += 1
            last_solution = line
            if solutions is not None and (message := _message(line)):
                solutions.append(message.get("output", {}))
        elif (message := _message(line)) is None:
            continue
        elif message.get("type") == "statistics":
            record.statistics |= message["statistics"]
        elif message.get("type") == "status" and message["status"] in STATUSES:
            record.status = message["status"]
        elif message.get("type") == "error":
            errors.append(_describe_error(message))
    if last_solution is not None:
        if (message := _message(last_solution)) is None:
            errors.append(f"MiniZinc printed a solution that is not JSON: {last_solution[:200].strip()}")
        else:
            _keep_solution(message.get("output", {}), record)
            if (milliseconds := as_number(message.get("time"))) is not None:
                record.statistics["lastSolutionTime"] = milliseconds / 1000
        if record.status == "UNKNOWN":
            record.status = "SATISFIED"
    record.method = record.statistics.get("method")
    record.times.compile = as_number(record.statistics.get("flatTime"))
    record.times.solve = as_number(record.statistics.get("solveTime"))
    return errors


def as_number(value: object) -> int | float | None:
    return int(value) if isinstance(value, bool) else value if isinstance(value, int | float) else None


def _message(line: str) -> dict[str, Any] | None:
    """None for text that is not a message, such as the usage summary."""
    try:
        message = json.loads(line, strict=False, parse_constant=str)
    except ValueError:
        return None
    return message if isinstance(message, dict) else None


def _keep_solution(sections: dict[str, Any], record: Record) -> None:
    if isinstance(sections.get("json"), dict):
        record.solution = dict(sections["json"])
        record.objective = as_number(record.solution.pop("_objective", None))
        record.output = record.solution.pop("_output", None) or None
    elif "dzn" in sections:
        record.solution = parse_solution(sections["dzn"])
    else:
        record.solution, record.output = {}, sections.get("raw")


def _describe_error(message: dict[str, Any]) -> str:
    what, cause = message.get("what", "error"), str(message.get("message", "")).strip()
    text = cause if cause.startswith(what) else f"{what}: {cause or ', '.join(message.get('cycle', ()))}"
    place = message.get("location") or {}
    if not place.get("filename"):
        return text
    return f"{place['filename']}:{place.get('firstLine')}:{place.get('firstColumn')}: {text}"
