"""Reads the solution that `--check-against` names."""

import json
import re
from typing import Any

from fzn_multiset.batch.flat import parse_solution
from fzn_multiset.driver.encoding import read_text
from fzn_multiset.errors import InputError

_COMMENT_OR_STATUS = re.compile(r"(?m)^[ \t]*(%|=====).*$")
_SEPARATOR = re.compile(r"(?m)^[ \t]*-{10}[ \t\r]*$")
_ASSIGNMENTS = re.compile(r"(?:\s*+\w++\s*+=[^;=]*+;)*+\s*+")


def read_solution(path: str) -> dict[str, Any]:
    """The last solution in a solver's output, as FlatZinc assignments or as JSON."""
    text = _COMMENT_OR_STATUS.sub("", read_text(path))
    parts = _SEPARATOR.sub("\0", text).split("\0")
    while parts and not parts[-1].strip():
        parts.pop()
    if not parts:
        raise InputError("there is no solution in this file", path)
    last, lines_before = parts[-1], sum(part.count("\n") for part in parts[:-1])
    try:
        if last.lstrip().startswith("{"):
            return dict(json.loads(last))
        read = _ASSIGNMENTS.match(last)
        assert read is not None
        if read.end() < len(last):
            line = lines_before + last.count("\n", 0, read.end()) + 1
            raise InputError("expected `name = value;`, or a JSON object", path, line)
        return parse_solution(last)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", path, lines_before + error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError("a number is too long, or arrays are nested too deeply", path) from None
