"""MiniZinc text as tokens: enough to tell code from comments and strings, and to find where things end."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | %[^\n]* | /\*.*?(?:\*/|\Z) )
      | '[^'\n]*' | `[^`\n]*` | \w+ | <-> | -> | <?\.\.<? | <- | /\\ | \\/ | :: | [<>=!]= | .""",
    re.VERBOSE | re.DOTALL,
)
_STRING_MARK = re.compile(r'\\.|["\n]')
_ESCAPED = {"n": "\n", "t": "\t"}
_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
# A batch meets the same model and its includes for every run.
_TEXTS_REMEMBERED = 32

# From one place in a text to another, and what to put there instead.
Edit = tuple[int, int, str]


class Token(NamedTuple):
    text: str
    start: int
    end: int


def tokens_of(text: str, position: int = 0) -> Iterator[Token]:
    """A string is one token, with whatever it interpolates."""
    while match := _TOKEN.match(text, position):
        end = _string_end(text, match.end()) if match[0] == '"' else match.end()
        if not match["blank"]:
            yield Token(text[position:end], position, end)
        position = end


def _string_end(text: str, position: int) -> int:
    while mark := _STRING_MARK.search(text, position):
        position = mark.end()
        if mark[0] in '"\n':
            return position
        if mark[0] == "\\(":
            depth = 1
            for token in tokens_of(text, position):
                depth += (token.text == "(") - (token.text == ")")
                position = token.end
                if not depth:
                    break
    return len(text)


@lru_cache(_TEXTS_REMEMBERED)
def includes_in(text: str) -> list[Token]:
    """The string in each include item."""
    pairs = pairwise(tokens_of(text))
    return [name for keyword, name in pairs if keyword.text == "include" and name.text.startswith('"')]


def has_solve_item(text: str) -> bool:
    return any(token.text == "solve" for token in tokens_of(text))


@lru_cache(_TEXTS_REMEMBERED)
def declarations_in(text: str) -> dict[str, list[str]]:
    """Each name that is declared at the top level, with the words of its type."""
    declared = {}
    words: list[str] = []
    depth, is_named = 0, False
    for token in tokens_of(text):
        depth += _NESTING.get(token.text, 0)
        if not depth and token.text == ";":
            words, is_named = [], False
        elif not is_named:
            is_named = not depth and (words[-1:] == [":"] or words == ["enum"])
            if is_named:
                declared[token.text.strip("'")] = words
            else:
                words.append(token.text)
    return declared


def index_sets_in(words: list[str]) -> list[list[str]]:
    """The words of each index set in the words of a type; none unless it starts with `array`."""
    index_sets: list[list[str]] = []
    depth = 0
    for word in words[1:] if words[0] == "array" else ():
        depth += _NESTING.get(word, 0)
        if not depth:
            break
        if not index_sets or (depth, word) == (1, ","):
            index_sets.append([])
        else:
            index_sets[-1].append(word)
    return index_sets


def edited(text: str, edits: Iterable[Edit]) -> str:
    pieces, position = [], 0
    for start, end, replacement in sorted(edits):
        pieces += [text[position:start], replacement]
        position = end
    return " ".join([*pieces, text[position:]])


def quoted(text: str) -> str:
    """A MiniZinc string literal."""
    for character, escape in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("\t", "\\t")):
        text = text.replace(character, escape)
    return f'"{text}"'


def unquoted(literal: str) -> str:
    """The text of a string literal. An interpolation stays as it is written."""
    return re.sub(r"""\\([nt"'\\])""", lambda match: _ESCAPED.get(match[1], match[1]), literal[1:-1])
