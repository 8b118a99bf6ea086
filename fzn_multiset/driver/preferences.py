"""Our one entry in the user's Preferences.json. The text is edited, so all the rest stays as it is."""

import json
import os
import re
from pathlib import Path

from fzn_multiset.driver.configuration import SOLVER_ID
from fzn_multiset.driver.encoding import as_bytes, as_text, as_utf8
from fzn_multiset.driver.files import naming, write_atomically
from fzn_multiset.driver.json_text import json_tokens, read_object
from fzn_multiset.driver.solvers import NO_CHAIN_COMPRESSION
from fzn_multiset.errors import InputError

_ENTRY = [SOLVER_ID, NO_CHAIN_COMPRESSION, ""]
_KEY = "solverDefaults"
_OUR_ENTRY = r"\[\s*" + r"\s*,\s*".join(re.escape(json.dumps(word)) for word in _ENTRY) + r"\s*\]"
_EMPTY_MEMBER = rf'"{_KEY}"\s*:\s*\[\s*\]'


def add_entry(path: Path) -> None:
    text = _read(path)
    text = text if text.strip() else "{}\n"
    if any(entry[:2] == _ENTRY[:2] for entry in _entries(text, path)):
        return
    tokens = json_tokens(text)
    words = [token[0] for token in tokens]
    depth, opener, addition = 0, 0, f'"{_KEY}": [{json.dumps(_ENTRY)}]'
    for at, word in enumerate(words):
        depth += (word == "{") - (word == "}")
        if depth == 1 and words[at : at + 3] == [f'"{_KEY}"', ":", "["]:
            opener, addition = at + 2, json.dumps(_ENTRY)
    comma = "" if words[opener + 1] in ("]", "}") else ", "
    end = tokens[opener].end()
    _write(path, text[:end] + addition + comma + text[end:])


def remove_entry(path: Path) -> bool:
    """Whether it was there."""
    text = _read(path)
    if not re.search(_OUR_ENTRY, text) or _ENTRY not in _entries(text, path):
        return False
    text = _without(_OUR_ENTRY, text)
    rest = _without(_EMPTY_MEMBER, text)
    # MiniZinc would warn of an empty object at every start.
    if read_object(rest, str(path)):
        _write(path, rest)
    elif path.is_symlink():
        _write(path, text)
    else:
        path.unlink()
    return True


def _without(item: str, text: str) -> str:
    return re.sub(rf"{item}\s*, ?|,\s*{item}|{item}", "", text)


def _read(path: Path) -> str:
    with naming(path, "read the file"):
        return as_text(path.read_bytes()) if path.exists() else ""


def _entries(text: str, path: Path) -> list[list[str]]:
    if as_utf8(content := as_bytes(text) + b"\n") != content:
        raise InputError("MiniZinc reads this file only as UTF-8 without a byte-order mark", str(path))
    lists = [value for key, value in read_object(text, str(path)) if key == _KEY]
    entries = [entry for each in lists for entry in (each if isinstance(each, list) else [each])]
    if not all(isinstance(entry, list) and list(map(type, entry)) == [str] * 3 for entry in entries):
        raise InputError(f"{_KEY} must be a list of [solver, flag, value], all strings", str(path))
    return entries


def _write(path: Path, text: str) -> None:
    real = Path(os.path.realpath(path))  # settings are often links into a repository
    real.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(real, text)
