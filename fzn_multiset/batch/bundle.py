"""Every file that a run reads, held in memory: what is fingerprinted is what is solved, on any machine."""

import hashlib
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from fzn_multiset.batch.encoding import as_utf8
from fzn_multiset.batch.plan import Run

# Comments and strings are matched so that an `include` inside one is passed over.
_INCLUDE = re.compile(
    rb'\binclude(?:\s|%[^\n]*\n|/\*.*?\*/)*+"([^"\n]+)"|%[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*+"', re.DOTALL
)
_FOLDER_FLAGS = ("-I", "--search-dir")
_TEXT_DATA_FLAGS = ("-D", "--cmdline-data", "--cmdline-json-data")
_PROBLEM_SUFFIXES = (".mzn", ".dzn", ".json")


@dataclass
class Bundle:
    """`arguments` are MiniZinc's; those that are paths, and the keys of `files`, are relative to a root."""

    files: dict[PurePosixPath, bytes] = field(default_factory=dict)
    arguments: list[str | PurePosixPath] = field(default_factory=list)
    problem_hash: str = ""
    settings_hash: str = ""
    unreadable: str | None = None

    def unpack(self, root: Path) -> list[str]:
        """Writes the files under `root`, and returns the arguments that refer to them."""
        for path, content in self.files.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(content)
        return [each if isinstance(each, str) else str(root / each) for each in self.arguments]


def pack(run: Run) -> Bundle:
    bundle = Bundle()
    problem: list[bytes] = [os.fsencode(run.instance.parameters)]
    settings: list[bytes] = [json.dumps([run.configuration.solver, run.configuration.flags]).encode()]
    try:
        for path in filter(None, (run.instance.model, run.instance.data)):
            problem += _add_argument(bundle, path)
        if not problem[1].strip():
            bundle.unreadable = f"{run.instance.model}: this file is empty"
        if run.instance.parameters:
            bundle.arguments += ["-D", run.instance.parameters]
        flags = _with_separate_values(run.configuration.flags)
        for previous, flag in zip(["", *flags], flags, strict=False):
            if previous in _FOLDER_FLAGS and os.path.isdir(flag):
                settings += _add_library(bundle, Path(flag).resolve())
            elif flag.lower().endswith(_PROBLEM_SUFFIXES) and os.path.isfile(flag):
                problem += _add_argument(bundle, Path(flag))
            else:
                bundle.arguments.append(flag)
                if previous in _TEXT_DATA_FLAGS:
                    problem.append(os.fsencode(flag))
    except OSError as error:
        bundle.unreadable = f"{error.filename}: {error.strerror}"
        problem.append(os.fsencode(bundle.unreadable))
    bundle.problem_hash, bundle.settings_hash = _digest(problem), _digest(settings)
    return bundle


def _with_separate_values(flags: tuple[str, ...]) -> list[str]:
    """MiniZinc takes `-Dn=3` for `-D n=3`."""
    joined = ("-D", "-I")
    return [
        part for flag in flags for part in ((flag[:2], flag[2:]) if flag[:2] in joined else (flag,)) if part
    ]


def _add_argument(bundle: Bundle, path: Path) -> list[bytes]:
    real = Path(os.path.realpath(path))
    # MiniZinc tells a file's kind by its suffix, in lower case.
    place = real.with_suffix(path.suffix.lower())
    bundle.arguments.append(_rootless(place))
    return _add_file(bundle, real, place)


def _add_library(bundle: Bundle, folder: Path) -> list[bytes]:
    bundle.arguments.append(_rootless(folder))
    return [content for file in sorted(folder.rglob("*.mzn")) for content in _add_file(bundle, file, file)]


def _add_file(bundle: Bundle, source: Path, place: Path) -> list[bytes]:
    """Adds a file and those it includes from beside it; returns the contents added."""
    if _rootless(place) in bundle.files:
        return []
    content = bundle.files[_rootless(place)] = as_utf8(source.read_bytes())
    added = [content]
    if place.suffix not in (".dzn", ".json", ".fzn"):
        for name in map(os.fsdecode, filter(None, _INCLUDE.findall(content))):
            included = source.resolve().parent / name
            if os.path.isfile(included):
                added += _add_file(bundle, included, Path(os.path.normpath(place.parent / name)))
    return added


def _rootless(path: Path) -> PurePosixPath:
    return PurePosixPath(*path.parts[1:])


def _digest(parts: list[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:16]
