"""Gathers a run's files into a bundle, and fingerprints them."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fzn_multiset.batch.bundle import Bundle, path_between
from fzn_multiset.batch.plan import Run
from fzn_multiset.driver.arguments import Argument, read_flags
from fzn_multiset.driver.data import assignments_in, unknown_keys
from fzn_multiset.driver.encoding import as_bytes, as_text, read_utf8, require_utf8
from fzn_multiset.driver.exact_json import has_wide_integer
from fzn_multiset.driver.sources import (
    SourceFile,
    declarations,
    included_path,
    is_installed,
    library_folder,
    source_files,
)
from fzn_multiset.driver.tokens import edited, includes_in, quoted
from fzn_multiset.driver.workspace import Inputs
from fzn_multiset.errors import InputError

_ESCAPE = re.compile(rb"((?:\\u[0-9a-fA-F]{4})+)|\\.")
_DATA = (".dzn", ".json")


class Fingerprints(NamedTuple):
    """`early_settings` leaves out the names of library files, as the first release did."""

    problem: str
    data: str
    settings: str
    early_settings: str


def pack(run: Run, warn: Callable[[InputError], None] = lambda _: None) -> tuple[Bundle, Fingerprints]:
    packer = _Packer(run, warn)
    try:
        packer.add_everything()
    except InputError as error:
        packer.bundle.unreadable = str(error)
        packer.problem.append(os.fsencode(str(error)))
    parts = (packer.problem, packer.data, packer.settings + packer.library_names, packer.settings)
    return packer.bundle, Fingerprints(*map(_digest, parts))


class _Packer:
    """Recorded results are kept only while these lists, and their order, stay as they are."""

    def __init__(self, run: Run, warn: Callable[[InputError], None]) -> None:
        self.bundle = Bundle()
        self.problem = [as_bytes(run.instance.parameters)]
        self.data = [as_bytes(run.instance.parameters)]
        self.settings = [json.dumps([run.configuration.solver, run.configuration.flags]).encode()]
        self.library_names: list[bytes] = []
        self._run = run
        self._warn = warn
        # With their paths from the current folder.
        self._arguments: list[Argument] = []

    def add_everything(self) -> None:
        instance = self._run.instance
        for path in filter(None, (instance.model, instance.data)):
            self._add(Argument("problem", "", str(path)))
        if not self.problem[1].strip():
            self.bundle.unreadable = f"{instance.model}: this file is empty"
        if instance.parameters:
            # MiniZinc must get UTF-8, whatever the locale.
            self.bundle.arguments += ["-D", os.fsdecode(as_bytes(instance.parameters))]
        if instance.checker:
            self._add(Argument("checker", "", str(instance.checker)))
        for argument in read_flags(self._run.configuration.flags):
            self._add(argument)
        if not instance.is_flatzinc:
            files = source_files(self._arguments)
            self._add_other_includes(files)
            with suppress(InputError):  # which the run will report
                self._look_at_json(files)

    def _add(self, argument: Argument) -> None:
        role = argument.role
        is_path = role in ("problem", "checker")
        self._arguments.append(Argument(role, "", str(argument.path)) if is_path else argument)
        if role == "parameters":
            self.settings.append(read_utf8(argument.path))
        elif role == "problem":
            contents = self._add_named_file(argument)
            self.problem += contents
            if argument.value.lower().endswith(_DATA):
                self.data += contents
        elif role in ("checker", "solver file"):
            self.settings += self._add_named_file(argument)
        elif role in ("library", "globals") and (folder := self._users_folder(argument)):
            self._add_library(argument, folder)
        else:
            self.bundle.arguments += argument.words
            if role == "data text":
                self.problem.append(os.fsencode(argument.value))
                self.data.append(os.fsencode(argument.value))

    def _add_named_file(self, argument: Argument) -> list[bytes]:
        source = argument.path
        place = Path(os.path.realpath(source))
        # MiniZinc tells a file's kind by its suffix, in lower case.
        suffix = ".mzc.mzn" if source.name.lower().endswith(".mzc.mzn") else source.suffix.lower()
        if not place.name.endswith(suffix):
            place = place.with_suffix(suffix)
        # MiniZinc 2.6 has no flag for a checker.
        self._add_path(argument._replace(flag="") if argument.role == "checker" else argument, place)
        is_text = argument.role != "solver file" and suffix != ".fzn"
        return self._add_file(source, place, must_be_utf8=is_text)

    def _add_path(self, argument: Argument, place: Path) -> None:
        self.bundle.arguments += argument._replace(value=str(place)).words
        self.bundle.paths[len(self.bundle.arguments) - 1] = argument.role

    def _users_folder(self, argument: Argument) -> Path | None:
        """None for a missing folder, of which MiniZinc complains, and for one of its own."""
        folder = library_folder(argument)
        is_by_name = argument.role == "globals" and not argument.value.startswith((".", "/"))
        return None if not folder or (is_by_name and is_installed(folder)) else folder.resolve()

    def _add_library(self, argument: Argument, folder: Path) -> None:
        self._add_path(argument, folder)
        self.bundle.folders.append(str(folder))
        for file in sorted(_models_below(folder)):
            # A library's file takes effect by its name.
            self.library_names.append(os.fsencode(file.relative_to(folder)))
            self.settings += self._add_file(file, file, must_be_utf8=False)

    def _add_other_includes(self, files: dict[str, SourceFile]) -> None:
        """Those of a compiled checker, and those that lead out of a library."""
        is_only_the_model = set(self.bundle.paths.values()) == {"problem"}
        parts = self.problem if is_only_the_model else self.settings
        known = {os.path.realpath(name) for name in self.bundle.files}
        named = {os.path.realpath(each.value) for each in self._arguments}
        for path in sorted(map(Path, files.keys() - known - named)):
            parts += self._add_file(path, path, must_be_utf8=True)

    def _look_at_json(self, files: dict[str, SourceFile]) -> None:
        assignments = list(assignments_in(Inputs(self._arguments)))
        declared = declarations(files.values()) if assignments else {}
        for fault in unknown_keys(assignments, declared):
            self._warn(fault)
        # Earlier releases solved these runs with the integers cut to 32 bits: another problem.
        if has_wide_integer([each.value for each in assignments if each.key in declared]):
            self.problem.append(b"64 bits")
            self.data.append(b"64 bits")

    def _add_file(self, source: Path, place: Path, *, must_be_utf8: bool) -> list[bytes]:
        """Adds a file and those it includes from beside it; returns the contents added."""
        if str(place) in self.bundle.files:
            return []
        content = read_utf8(source)
        if must_be_utf8:
            require_utf8(as_text(content), source, has_comments=place.suffix != ".json")
        self.bundle.files[str(place)] = content
        if place.suffix in (*_DATA, ".fzn"):
            return [_without_unicode_escapes(content) if place.suffix == ".json" else content]
        added, text, edits = [content], as_text(content), []
        for token in includes_in(text):
            name = included_path(token)
            included = source.resolve().parent / name
            if os.path.isfile(included):
                beside = Path(os.path.normpath(place.parent / name))
                added += self._add_file(included, beside, must_be_utf8=must_be_utf8)
                if os.path.isabs(name) and not is_installed(name):  # it would lead out of the bundle
                    between = path_between(str(place.parent), os.path.abspath(name))
                    relative = os.fsencode(os.path.join(".", between))
                    edits.append((token.start, token.end, quoted(as_text(relative))))
        self.bundle.files[str(place)] = as_bytes(edited(text, edits))
        return added


def _without_unicode_escapes(content: bytes) -> bytes:
    r"""JSON has one fingerprint, whether it spells é so or as \u00e9."""

    def plain(match: re.Match[bytes]) -> bytes:
        if not match[1]:
            return match[0]
        text = json.dumps(json.loads(b'"%b"' % match[1]), ensure_ascii=False)
        return text[1:-1].encode(errors="backslashreplace")

    return _ESCAPE.sub(plain, content)


def _models_below(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder, followlinks=True):
        above = {os.path.realpath(each) for each in (Path(parent), *Path(parent).parents)}
        # A link to a folder above would never end.
        folders[:] = [name for name in folders if os.path.realpath(Path(parent, name)) not in above]
        yield from (Path(parent, name) for name in files if name.endswith(".mzn"))


def _digest(parts: list[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:16]
