"""FlatZinc-JSON as FlatZinc text, since MiniZinc writes the first but reads only the second."""

import json
import re
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any

from fzn_multiset.errors import InputError

_NAME = re.compile(r"_*[A-Za-z][A-Za-z0-9_]*|'[^'\n]+'")
_TYPES = ("bool", "int", "float", "set of int")


def as_flatzinc(content: bytes, source: str) -> bytes:
    try:
        document = json.loads(content, strict=False)
        version = str(document.get("version", "1.0"))
        if version.partition(".")[0] != "1":
            raise InputError(f"FlatZinc-JSON version {version!r} is not supported; only 1.x is", source)
        return "".join(f"{item};\n" for item in _Writer(document).items()).encode()
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON ({error.msg})", source, error.lineno, error.colno) from None
    except KeyError as error:
        raise InputError(f"this is not FlatZinc-JSON: {error} is missing", source) from None
    except ValueError as error:
        raise InputError(f"this is not FlatZinc-JSON: {error.args[0]}", source) from None
    except (TypeError, AttributeError, RecursionError):
        raise InputError("this is not FlatZinc-JSON: a value has the wrong type", source) from None


class _Writer:
    def __init__(self, document: dict[str, Any]) -> None:
        self._variables: dict[str, Any] = document["variables"]
        self._arrays: dict[str, Any] = document.get("arrays", {})
        self._constraints: list[Any] = document["constraints"]
        self._output = set(document.get("output", ()))
        self._solve: dict[str, Any] = document["solve"]

    def items(self) -> Iterator[str]:
        for name in self._output - self._variables.keys() - self._arrays.keys():
            raise KeyError(name)
        yield from self._predicates()
        # FlatZinc wants constants before variables, and a variable before its aliases.
        constants = {name: None for name, array in self._arrays.items() if not _has_variables(array["a"])}
        yield from map(self._array, constants)
        order: TopologicalSorter[str] = TopologicalSorter()
        for name, variable in self._variables.items():
            order.add(name, *([variable["rhs"]] if isinstance(variable.get("rhs"), str) else []))
        yield from map(self._variable, order.static_order())
        yield from (self._array(name) for name in self._arrays if name not in constants)
        for constraint in self._constraints:
            defines = f" :: defines_var({_name(constraint['defines'])})" if "defines" in constraint else ""
            yield f"constraint {_term(constraint)}{_annotations(constraint)}{defines}"
        method = self._solve["method"]
        if method not in ("satisfy", "minimize", "maximize"):
            raise ValueError(f"{method!r} is not a method")
        objective = "" if method == "satisfy" else f" {_term(self._solve['objective'])}"
        yield f"solve{_annotations(self._solve)} {method}{objective}"

    def _predicates(self) -> Iterator[str]:
        """The JSON declares none, and MiniZinc refuses a call that it cannot match."""
        signatures = dict.fromkeys(
            (constraint["id"], tuple(map(self._type, constraint["args"]))) for constraint in self._constraints
        )
        for name, types in signatures:
            parameters = ", ".join(f"{each}: x{position}" for position, each in enumerate(types))
            yield f"predicate {_name(name)}({parameters})"

    def _type(self, value: Any) -> str:
        if isinstance(value, str) and value in self._arrays:
            value = self._arrays[value]["a"]
        if isinstance(value, list):
            return f"array [int] of {self._element_type(value)}"
        return self._element_type([value])

    def _element_type(self, values: list[Any]) -> str:
        kinds = {self._kind(value) for value in values} or {"int"}
        kind = "float" if "float" in kinds else min(kinds)
        return f"var {kind}" if _has_variables(values) else kind

    def _kind(self, value: Any) -> str:
        if isinstance(value, str):
            return str(self._variables[value]["type"])
        if isinstance(value, dict):
            return (
                "string" if "string" in value else f"set of {'float' if _has_floats(value['set']) else 'int'}"
            )
        return type(value).__name__

    def _variable(self, name: str) -> str:
        variable = self._variables[name]
        kind, ranges, value = variable["type"], variable.get("domain"), variable.get("rhs")
        if kind not in _TYPES:
            raise ValueError(f"{kind!r} is not a type")
        if ranges is None:
            domain = kind
        elif kind == "bool":
            domain, truths = kind, {bool(end) for pair in ranges for end in pair}
            value = truths.pop() if len(truths) == 1 and value is None else value
        elif kind == "float":
            domain = _set([[float(low), float(high)] for low, high in ranges])
        else:
            domain = kind.removesuffix("int") + _set(ranges)
        marks = [
            (name in self._output, "output_var"),
            (variable.get("introduced"), "var_is_introduced"),
            (variable.get("defined"), "is_defined_var"),
        ]
        annotations = "".join(f" :: {mark}" for holds, mark in marks if holds) + _annotations(variable)
        return f"var {domain}: {_name(name)}{annotations}" + ("" if value is None else f" = {_term(value)}")

    def _array(self, name: str) -> str:
        array = self._arrays[name]
        indices, element = f"1..{len(array['a'])}", self._element_type(array["a"])
        annotations = _annotations(array)
        if name in self._output:
            # Solvers print only variables.
            element = "var " + element.removeprefix("var ")
            annotations += f" :: output_array([{indices}])"
        return f"array [{indices}] of {element}: {_name(name)}{annotations} = {_term(array['a'])}"


def _has_variables(values: list[Any]) -> bool:
    return any(isinstance(value, str) for value in values)


def _has_floats(ranges: list[Any]) -> bool:
    return any(isinstance(end, float) for pair in ranges for end in pair)


def _annotations(owner: dict[str, Any]) -> str:
    return "".join(f" :: {_term(annotation)}" for annotation in owner.get("ann", ()))


def _term(value: Any) -> str:
    if isinstance(value, str):
        return _name(value)
    if isinstance(value, list):
        return f"[{','.join(map(_term, value))}]"
    if isinstance(value, int | float):
        return json.dumps(value)
    if "set" in value:
        return _set(value["set"])
    if "string" in value:
        return json.dumps(str(value["string"]), ensure_ascii=False)
    return f"{_name(value['id'])}({','.join(map(_term, value['args']))})"


def _set(ranges: list[Any]) -> str:
    if len(ranges) == 1 or _has_floats(ranges):
        return " union ".join(f"{_term(low)}..{_term(high)}" for low, high in ranges)
    return "{" + ",".join(str(each) for low, high in ranges for each in range(low, high + 1)) + "}"


def _name(text: str) -> str:
    if not _NAME.fullmatch(text):
        raise ValueError(f"{text!r} is not a name")
    return text
