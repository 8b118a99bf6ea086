"""What a user may have meant by a word that we do not know."""

import os
from collections.abc import Iterable
from difflib import get_close_matches


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message, or nothing if no known word is close."""
    close = get_close_matches(word.lower(), list(known), n=1, cutoff=0.7)
    return f"; did you mean {close[0]}?" if close else ""


def no_such_command(word: str, commands: Iterable[str]) -> str | None:
    """None if the word is best taken as the name of a file."""
    if word in ("solve", "run"):
        return f"there is no command {word!r}; to solve, just name the files: fzn-multiset model.mzn data.dzn"
    hint = suggestion(word, [*commands, "--help", "--version"])
    if not hint or (os.path.exists(word) and not os.path.isdir(word)):
        return None
    return f"there is no command or file {word!r}{hint}"
