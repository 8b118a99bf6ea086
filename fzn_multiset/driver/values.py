"""Python's values as MiniZinc's JSON data, and back."""

import json
import math
from collections.abc import Mapping, Sequence, Set
from enum import Enum
from typing import Any


def as_json(data: Mapping[str, object]) -> str:
    """Raises ValueError for a value that MiniZinc has no form of."""
    # MiniZinc's JSON reader does not decode \u escapes in every version.
    return json.dumps(_fields(data, "data"), ensure_ascii=False)


def _fields(data: Mapping[Any, object], place: str) -> dict[str, object]:
    for name in data:
        if not isinstance(name, str):
            raise ValueError(f"{place} has the key {name!r}; keys must be names, and an array is a list")
    return {name: _encoded(value, f"{place}[{name!r}]") for name, value in data.items()}


def _encoded(value: object, place: str) -> object:
    if isinstance(value, Enum):
        return {"e": value.name}
    if isinstance(value, type) and issubclass(value, Enum):
        return [{"e": member.name} for member in value]
    if hasattr(value, "tolist") and not isinstance(value, type):  # numpy and pandas
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{place} is {value}, which MiniZinc data cannot hold")
    if isinstance(value, int) and not -(2**63) < value < 2**63:
        raise ValueError(f"{place} is {value}, which is beyond 64 bits")
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, range) and value.step == 1:
        return {"set": [[value.start, value.stop - 1]] if value else []}
    if isinstance(value, Set | range):
        return {"set": [_encoded(member, f"a member of {place}") for member in value]}
    if isinstance(value, Mapping):
        return _fields(value, place)
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return [_encoded(item, f"{place}[{index}]") for index, item in enumerate(value)]
    raise ValueError(f"{place} is of type {type(value).__name__}, which MiniZinc data cannot hold")


def flattened(value: Any, dimensions: int) -> tuple[Any, tuple[int, ...]]:
    """An output's value, as a flat list if it is an array, and its length in each dimension."""
    if not dimensions:
        return _decoded(value), ()
    cells, lengths = [value], []
    for _ in range(dimensions):
        lengths.append(len(cells[0]) if cells else 0)
        cells = [item for cell in cells for item in cell]
    return [_decoded(cell) for cell in cells], tuple(lengths)


def shown(value: Any, dimensions: int = 0) -> str:
    """An output's value much as MiniZinc writes it, with an array as lists within lists."""
    if dimensions:
        return f"[{', '.join(shown(item, dimensions - 1) for item in value)}]"
    value = _decoded(value)
    if isinstance(value, tuple):
        return f"({', '.join(map(shown, value))})"
    if isinstance(value, frozenset):
        return f"{{{','.join(map(shown, sorted(value)))}}}"
    if isinstance(value, dict):
        return f"({', '.join(f'{name}: {shown(field)}' for name, field in value.items())})"
    return "<>" if value is None else json.dumps(value) if isinstance(value, bool) else str(value)


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    if not isinstance(value, dict):
        return value
    if value.keys() == {"set"}:
        return frozenset(
            member
            for item in value["set"]
            for member in (range(item[0], item[1] + 1) if isinstance(item, list) else [_decoded(item)])
        )
    if value.keys() == {"e"} and isinstance(value["e"], str):
        return value["e"]
    if value.keys() == {"c", "e"} and isinstance(value["c"], str):
        return f"{value['c']}({_decoded(value['e'])})"
    if value.keys() == {"e", "i"} and isinstance(value["e"], str):
        return f"to_enum({value['e']},{value['i']})"
    return {name: _decoded(field) for name, field in value.items()}
