"""What MiniZinc does for a model but not for a FlatZinc file: the objective, and solutions as JSON."""

import json
import math
import re
from typing import Any

from fzn_multiset.driver.stream import finite_or_text

_GOAL = re.compile(rb"\b(satisfy|minimize|maximize)\b\s*([^;\s]*)\s*;(?:\s|%[^\n]*)*+\Z")
_ASSIGNMENT = re.compile(r"(\w+)\s*=\s*([^;]*);")
_ARRAY = re.compile(r"array\d+d\((.*?)\[(.*)\]\s*\)", re.DOTALL)
_RANGE = re.compile(r"(-?\d+)\s*\.\.\s*(-?\d+)")
_ELEMENT = re.compile(r"\{[^}]*\}|[^,\s]+")


def find_goal(flatzinc: bytes) -> tuple[str | None, str]:
    """The solve item's method, and the text of its objective."""
    match = _GOAL.search(flatzinc)
    return (match[1].decode(), match[2].decode(errors="replace")) if match else (None, "")


def printing(flatzinc: bytes, variable: str) -> bytes:
    """The same model with `variable` among those printed, on the same lines."""
    declaration = re.compile(rb"\bvar\b[^:;]*:\s*%b\b(?![^;]*\boutput_var\b)" % re.escape(variable.encode()))
    return declaration.sub(rb"\g<0> :: output_var", flatzinc, count=1)


def parse_solution(text: str) -> dict[str, Any]:
    """Values take the shapes of `minizinc --output-mode json`."""
    return {name: _value(value.strip()) for name, value in _ASSIGNMENT.findall(text)}


def value_of(objective: str, solution: dict[str, Any], statistics: dict[str, Any]) -> Any:
    """An objective that is not a variable of its own is known only if the solver reports it."""
    return solution.get(objective, statistics.get("objective", _value(objective)))


def _value(text: str) -> Any:
    if array := _ARRAY.fullmatch(text):
        values = _elements(array[2])
        sizes = [int(last) - int(first) + 1 for first, last in _RANGE.findall(array[1])]
        if values and math.prod(sizes) == len(values):
            for size in reversed(sizes[1:]):
                values = [values[start : start + size] for start in range(0, len(values), size)]
        return values
    if text.startswith("["):
        return _elements(text[1:-1])
    if text.startswith("{"):
        return {"set": _elements(text[1:-1])}
    if interval := _RANGE.fullmatch(text):
        first, last = int(interval[1]), int(interval[2])
        return {"set": [[first, last]] if first <= last else []}
    try:
        return json.loads(text, parse_constant=str, parse_float=finite_or_text)
    except ValueError:
        return text


def _elements(text: str) -> list[Any]:
    return [_value(element) for element in _ELEMENT.findall(text)]
