"""Writes a value as JSON that MiniZinc reads exactly, or refuses it with a ValueError.

MiniZinc's reader holds integers in 32 bits, and knows few exponents and escapes. It alone applies the
declared index sets, enums and records, so the data stays JSON. A wider integer is written as the name of a
constant, in the form that is meant for an enum's member, and a model of ours declares that constant.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from fzn_multiset.driver.tokens import quoted

# A type as `minizinc --model-types-only` describes it; empty if it is not known.
Type = dict[str, Any]

_NARROW = 2**31
_WIDE = 2**63


def has_wide_integer(value: object) -> bool:
    return any(map(_is_wide, _numbers_in(value)))


def depends_on_type(value: object) -> bool:
    """Whether it holds a number that is written in one way for an int and in another for a float."""
    return any(
        _is_wide(number) if isinstance(number, int) else number == number.to_integral_value()
        for number in _numbers_in(value)
    )


class Writer:
    def __init__(self) -> None:
        self._constants: dict[tuple[str, str], str] = {}

    def declarations(self) -> str:
        return "".join(f"{kind}: {name} = {value};\n" for (kind, value), name in self._constants.items())

    def text(self, value: object, declared: Type) -> str:
        if value is None or isinstance(value, bool):
            return "null" if value is None else str(value).lower()
        if isinstance(value, int | Decimal):
            number = _as_declared(value, declared)
            return self._constant("int", str(number)) if _is_wide(number) else _digits(number)
        if isinstance(value, str):
            return _string(value)
        if isinstance(value, list) and _are_narrow(value):
            return str(value)
        if isinstance(value, list):
            return f"[{','.join(map(self.text, value, _types_within(declared, len(value))))}]"
        if not isinstance(value, tuple):
            raise ValueError("labels cannot be matched inside a record; pass a list")
        if len(value) == 1 and value[0][0] == "set" and isinstance(value[0][1], list):
            return self._set(value[0][1], declared)
        fields = declared["field_types"] if declared.get("type") == "record" else {}
        members = (f"{_string(name)}:{self.text(field, fields.get(name, {}))}" for name, field in value)
        return f"{{{','.join(members)}}}"

    def _set(self, items: list[Any], declared: Type) -> str:
        element = {"type": declared.get("type")}
        numbers = [_as_declared(number, element) for number in _numbers_in(items)]
        if not any(map(_is_wide, numbers)):
            return f'{{"set":{self.text(items, element)}}}'
        # MiniZinc takes no name among a set's numbers, so the constant is the whole set.
        intervals = [item if isinstance(item, list) else [item, item] for item in items]
        if not all(len(ends) == 2 and all(type(end) in (int, Decimal) for end in ends) for ends in intervals):
            raise ValueError("a set of numbers holds only numbers and pairs of them")
        ranges = ["..".join(_digits(_as_declared(end, element)) for end in ends) for ends in intervals]
        return self._constant("set of int", f"array_union([{', '.join(ranges)}])")

    def _constant(self, kind: str, value: str) -> str:
        name = self._constants.setdefault((kind, value), f"fzn_multiset_data_{len(self._constants)}")
        return f'{{"e":"{name}"}}'


def _numbers_in(value: object) -> Iterator[int | Decimal]:
    """At least those that are not narrow integers."""
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if isinstance(value, int | Decimal):
            yield value
        elif isinstance(value, dict):
            waiting += value.values()
        elif isinstance(value, list | tuple) and not _are_narrow(value):
            waiting += value


def _is_wide(number: int | Decimal) -> bool:
    return isinstance(number, int) and not -_NARROW <= number < _NARROW


def _are_narrow(values: Sequence[Any]) -> bool:
    """Most data is rows of small integers, which need no Python code for each."""
    return set(map(type, values)) == {int} and not _is_wide(min(values)) and not _is_wide(max(values))


def _types_within(declared: Type, length: int) -> list[Type]:
    if declared.get("dim"):
        return [declared | {"dim": declared["dim"] - 1}] * length
    if declared.get("type") == "tuple":
        return [*declared["field_types"], *[{}] * length]
    return [declared] * length


def _as_declared(number: int | Decimal, declared: Type) -> int | Decimal:
    """An int of at most 64 bits, or a Decimal within the range of floats."""
    if declared.get("type") == "float" and _is_wide(number):
        number = Decimal(number)
    if isinstance(number, Decimal):
        nearest = float(number)
        if not math.isfinite(nearest) or (number and not nearest):
            raise ValueError(f"{number} is not a number that MiniZinc's floats can hold")
        if declared.get("type") != "int":
            return number
        if number != number.to_integral_value():
            raise ValueError(f"{number} is not a whole number, and the model declares an int")
        if number != nearest:
            raise ValueError(f"{number} may have been rounded as a float; write it as an integer")
        number = int(number)
    if abs(number) >= _WIDE:
        raise ValueError(f"{number} is beyond 64 bits")
    return number


def _digits(number: int | Decimal) -> str:
    if isinstance(number, int):
        return str(int(number))
    digits = format(number or Decimal(float(number)), "f")  # a zero can have any exponent
    return digits if "." in digits else f"{digits}.0"


def _string(text: str) -> str:
    if "\0" in text or text.encode(errors="replace").decode() != text:
        raise ValueError(f"{text!r} holds a character that MiniZinc's strings cannot")
    return quoted(text)
