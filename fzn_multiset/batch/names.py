"""Paths made short enough to read, and still different from each other."""

import posixpath
import re
from collections.abc import Iterable
from pathlib import PureWindowsPath

# Those before a file's name in a message. Results may come from Windows, wherever they are read.
FOLDERS = r"(?:[A-Za-z]:)?[^\n:]*[/\\]"
_FOLDERS_OF_A_PLACE = re.compile(rf"^{FOLDERS}(?=[^/\\\n:]+:(?:\d+:)* )", re.MULTILINE)
_FOLDERS_OF_A_FLAG = re.compile(r"(?<![\w./\\])(?:[A-Za-z]:)?[/\\](?:[^\s/\\]+[/\\]){2,}(?=[^\s/\\])")


def short_paths(paths: Iterable[str]) -> dict[str, str]:
    """Without the folders that all the absolute ones share, and those that all the others do."""
    distinct = set(paths)
    short: dict[str, str] = {}
    for is_absolute in (True, False):
        group = [path for path in distinct if bool(PureWindowsPath(path).root) == is_absolute]
        shared = posixpath.commonprefix(group).rfind("/") + 1
        short |= {path: path[shared:] for path in group}
    return _unless_confused(short)


def short_labels(labels: Iterable[str]) -> dict[str, str]:
    """A configuration is named by its flags, and those may hold paths."""
    return _unless_confused({label: _FOLDERS_OF_A_FLAG.sub("…/", label) for label in labels})


def short_error(error: str) -> str:
    return _FOLDERS_OF_A_PLACE.sub("", error)


def _unless_confused(short: dict[str, str]) -> dict[str, str]:
    return short if len(set(short.values())) == len(short) else {name: name for name in short}
