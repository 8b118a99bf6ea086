"""JSON as MiniZinc takes it, in data, parameter files and preferences, with every number kept exact."""

import json
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from fzn_multiset.errors import InputError

# An object, as pairs, since a key may be given twice. An array is a list, and a float is a Decimal.
Members = tuple[tuple[str, Any], ...]

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[-+.\w]+|\S', re.DOTALL)
_BACKSLASH = re.compile(r'(\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})|\\')
_ARRAY_END = re.compile(r"[\s,]*\]")
_NUMBER = re.compile(r"(-?)0*([0-9]+)(\.?)([0-9]*)(.*)")


def read_object(text: str, source: str) -> Members:
    try:
        members = _parsed(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", source, error.lineno, error.colno) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("a number is too long, or arrays are nested too deeply", source) from None
    if not isinstance(members, tuple):
        raise InputError("this must be a JSON object, with a key for each name", source)
    return members


def json_tokens(text: str) -> list[re.Match[str]]:
    return list(_TOKEN.finditer(text))


def _parsed(text: str) -> object:
    decoder = json.JSONDecoder(
        object_pairs_hook=tuple, parse_float=Decimal, parse_constant=Decimal, strict=False
    )
    with suppress(json.JSONDecodeError):
        return decoder.decode(text)
    return decoder.decode(_made_strict(text))


def _made_strict(text: str) -> str:
    """MiniZinc overlooks commas in arrays, takes `007` and `1.`, and keeps an escape that it doesn't know."""
    openers: list[str] = []
    previous = ""

    def strict(match: re.Match[str]) -> str:
        nonlocal previous
        token, in_array = match[0], openers[-1:] == ["["]
        is_after_value = previous not in ("[", ",")
        if in_array and token == "," and (not is_after_value or _ARRAY_END.match(text, match.end())):
            return " "
        comma = "," * (in_array and is_after_value and token not in ("]", "}", ","))
        previous = token
        if token in ("[", "{"):
            openers.append(token)
        elif token in ("]", "}"):
            del openers[-1:]
        elif token.startswith('"'):
            token = _BACKSLASH.sub(lambda escape: escape[1] or "\\\\", token)
        elif number := _NUMBER.fullmatch(token):
            sign, whole, point, fraction, rest = number.groups()
            token = sign + whole + point + (fraction or "0" * len(point)) + rest
        return comma + token

    return _TOKEN.sub(strict, text)
