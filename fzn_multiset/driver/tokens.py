"""MiniZinc text as tokens: enough to tell code from comments and strings, and to find where things end."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | %[^\n]* | /\*.*?(?:\*/|\Z) )
      | '[^'\n]*' | `[^`\n]*` | \w+ | <-> | -> | <?\.\.<? | <- | /\\ | \\/ | :: | [<>=!]= | .""",
    re.VERBOSE | re.DOTALL,
)
_STRING_MARK = re.compile(r'\\.|["\n]')
_ESCAPED = {"n": "\n", "t": "\t"}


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


def quoted(text: str) -> str:
    """A MiniZinc string literal."""
    for character, escape in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("\t", "\\t")):
        text = text.replace(character, escape)
    return f'"{text}"'


def unquoted(literal: str) -> str:
    """The text of a string literal. An interpolation stays as it is written."""
    return re.sub(r"""\\([nt"'\\])""", lambda match: _ESCAPED.get(match[1], match[1]), literal[1:-1])
