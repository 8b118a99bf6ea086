"""The longer error messages, which an error-free run never imports."""

from fzn_multiset.flatzinc import meanings
from fzn_multiset.flatzinc._tables import TOKENS
from fzn_multiset.model.variables import IntSet, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc._tables import Tables

MINIZINC_HINT = "; this looks like MiniZinc, not FlatZinc: run `minizinc --solver multiset MODEL.mzn`"
_MINIZINC_WORDS = {"include", "output", "enum", "function", "test", "annotation", "forall", "in", "let", "if"}
_TOKEN_NOUNS = {
    "NAME": "a name",
    "INT": "an integer",
    "FLOAT": "a float",
    "BOOL": "a Boolean",
    "STRING": "a string",
    "$end": "the end of the file",
}
_NOUNS = {"int": "integer", "bool": "Boolean", "set": "set", "float": "float", "set_of_float": "float set"}


def stray_character(character: str) -> str:
    if character == "\ufffd":
        return "found bytes that are not UTF-8 text outside a comment"
    cause = f"unexpected character {character!r}"
    if not character.isascii():
        return f"{cause} (U+{ord(character):04X})"
    return cause + MINIZINC_HINT if character in "+*/\\<>|!" else cause


def unexpected_token(tables: "Tables", states: list[int], token: str, spelling: str) -> str:
    if token == "$end" and _can_follow(tables, states, TOKENS.index('"solve"')):
        return "the file ends without a solve item; it is empty, cut short, or not FlatZinc"
    expected = [
        _TOKEN_NOUNS.get(candidate) or repr(candidate.strip('"'))
        for kind, candidate in enumerate(TOKENS)
        if _can_follow(tables, states, kind)
    ]
    wanted = "a declaration, a constraint or the solve item" if "'solve'" in expected else _either(expected)
    if token == "$end":
        return f"the file ends in the middle of an item and may be cut short: expected {wanted}"
    shown = spelling if len(spelling) <= 60 else spelling[:60] + "..."
    return f"expected {wanted} but found {shown!r}" + (MINIZINC_HINT if spelling in _MINIZINC_WORDS else "")


def no_such_predicate(name: str, arity: int) -> str:
    arities = sorted(meanings.overloads(name))
    if arities:
        noun = "argument" if arities == [1] else "arguments"
        return f"{name} takes {_either([str(count) for count in arities])} {noun}, not {arity}"
    return (
        f"unknown predicate {name!r}; if this file was compiled for another solver,"
        " compile the model again with `minizinc --solver multiset`"
    )


def wrong_type(what: str, word: str, value: object) -> str:
    """`word` is as in a signature."""
    kind = word.removeprefix("var ").removesuffix("[]")
    noun = _NOUNS[kind] if word.startswith("var ") else f"fixed {_NOUNS[kind]}"
    if not word.endswith("[]"):
        return f"{what} must be {_with_article(noun)}, but it is {_describe(value)}"
    if isinstance(value, tuple):
        for position, item in enumerate(value, 1):
            if not _is_of_kind(item, kind, word.startswith("var ")):
                return f"{what} must be an array of {noun}s, but its element {position} is {_describe(item)}"
    return f"{what} must be an array of {noun}s, but it is {_describe(value)}"


def _is_of_kind(value: object, kind: str, may_vary: bool) -> bool:
    if isinstance(value, Variable):
        return may_vary and (value.kind == kind or (value.kind, kind) == ("int", "float"))
    return _kind_of(value) == kind or (_kind_of(value), kind) in (("int", "float"), ("set", "set_of_float"))


def _kind_of(constant: object) -> str:
    return {bool: "bool", int: "int", float: "float", IntSet: "set", tuple: "array"}.get(
        type(constant), "set_of_float"
    )


def _describe(value: object) -> str:
    if isinstance(value, Variable):
        return f"the {_NOUNS[value.kind]} variable {value.name!r}"
    kind = _kind_of(value)
    if isinstance(value, int | float):
        return f"the {_NOUNS[kind]} {str(value).lower()}"
    return _with_article(_NOUNS.get(kind, kind))


def _with_article(noun: str) -> str:
    return ("an " if noun[0] in "ai" else "a ") + noun


def _either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


def _can_follow(tables: "Tables", states: list[int], kind: int) -> bool:
    """Tries the reductions, because LALR tables also reduce on tokens that then fail."""
    moves, width, rules = tables
    while (move := ord(moves[states[-1] * width + kind]) - len(rules)) < -1:
        head, length, _, _ = rules[-move - 1]
        states = states[: len(states) - length]
        states = [*states, ord(moves[states[-1] * width + head]) - len(rules)]
    return move != 0
