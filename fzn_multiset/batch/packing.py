"""Gathers a run's files into a bundle, and fingerprints them."""

import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fzn_multiset.batch.bundle import Bundle, path_argument
from fzn_multiset.batch.includes import Installation, included_names, with_includes_renamed
from fzn_multiset.batch.plan import Run
from fzn_multiset.driver.arguments import Argument, read_flags
from fzn_multiset.driver.encoding import read_text_bytes, require_utf8, without_unicode_escapes
from fzn_multiset.errors import InputError

_DATA = (".dzn", ".json")


class Fingerprints(NamedTuple):
    """`early_settings` leaves out the names of library files, as the first release did."""

    problem: str
    data: str
    settings: str
    early_settings: str


def pack(run: Run, installation: Installation) -> tuple[Bundle, Fingerprints]:
    packer = _Packer(run, installation)
    try:
        packer.add_everything()
    except InputError as error:
        packer.bundle.unreadable = str(error)
        packer.problem.append(os.fsencode(str(error)))
    parts = (packer.problem, packer.data, packer.settings + packer.library_names, packer.settings)
    return packer.bundle, Fingerprints(*map(_digest, parts))


class _Packer:
    """Recorded results are kept only while these lists, and their order, stay as they are."""

    def __init__(self, run: Run, installation: Installation) -> None:
        self.bundle = Bundle()
        self.problem = [os.fsencode(run.instance.parameters)]
        self.data = [os.fsencode(run.instance.parameters)]
        self.settings = [json.dumps([run.configuration.solver, run.configuration.flags]).encode()]
        self.library_names: list[bytes] = []
        self._run = run
        self._installation = installation
        # The arguments that decide which models MiniZinc opens.
        self._question: list[str] = []
        self._may_include = False

    def add_everything(self) -> None:
        instance = self._run.instance
        for path in filter(None, (instance.model, instance.data)):
            self._add(Argument("problem", "", str(path)))
        if not self.problem[1].strip():
            self.bundle.unreadable = f"{instance.model}: this file is empty"
        if instance.parameters:
            self.bundle.arguments += ["-D", instance.parameters]
        if instance.checker:
            self._add(Argument("checker", "", str(instance.checker)))
        for argument in read_flags(self._run.configuration.flags):
            self._add(argument)
        if self._may_include and not instance.is_flatzinc:
            self._add_what_minizinc_reads()

    def _add(self, argument: Argument) -> None:
        role = argument.role
        if role == "parameters":
            self.settings.append(read_text_bytes(argument.path))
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
        is_model = argument.role != "solver file" and suffix not in _DATA
        # MiniZinc 2.6 has no flag for a checker.
        self._add_path(
            argument._replace(flag="") if argument.role == "checker" else argument, place, is_model
        )
        is_text = argument.role != "solver file" and suffix != ".fzn"
        return self._add_file(source, place, must_be_utf8=is_text)

    def _add_path(self, argument: Argument, place: Path, decides_includes: bool) -> None:
        self.bundle.arguments += argument._replace(value=str(place)).words
        self.bundle.paths[len(self.bundle.arguments) - 1] = argument.role
        if decides_includes:
            self._question += argument._replace(value=path_argument(place, argument.role)).words

    def _users_folder(self, argument: Argument) -> Path | None:
        """None for a missing folder, of which MiniZinc complains, and for one of its own."""
        choices = [argument.path]
        if argument.role == "globals" and (library := self._installation.library):
            beside = library / argument.value
            choices.insert(argument.value.startswith(("./", "../")), beside)
        folder = next((each.resolve() for each in choices if os.path.isdir(each)), None)
        is_by_name = argument.role == "globals" and not argument.value.startswith((".", "/"))
        return None if folder and is_by_name and self._installation.owns(folder) else folder

    def _add_library(self, argument: Argument, folder: Path) -> None:
        self._add_path(argument, folder, decides_includes=True)
        self._may_include = True
        self.bundle.folders.append(str(folder))
        for file in sorted(_models_below(folder)):
            # A library's file takes effect by its name.
            self.library_names.append(os.fsencode(file.relative_to(folder)))
            self.settings += self._add_file(file, file, must_be_utf8=False)

    def _add_what_minizinc_reads(self) -> None:
        """Reading misses the includes of a compiled checker, and those that lead out of a library."""
        is_only_the_model = set(self.bundle.paths.values()) == {"problem"}
        parts = self.problem if is_only_the_model else self.settings
        known = {os.path.realpath(name) for name in self.bundle.files}
        for path in self._installation.files_read(self._question):
            if os.path.realpath(path) not in known and os.path.isfile(path):
                parts += self._add_file(path, Path(os.path.normpath(path)), must_be_utf8=True)

    def _add_file(self, source: Path, place: Path, *, must_be_utf8: bool) -> list[bytes]:
        """Adds a file and those it includes from beside it; returns the contents added."""
        if str(place) in self.bundle.files:
            return []
        content = read_text_bytes(source)
        if must_be_utf8:
            require_utf8(content, source, has_comments=place.suffix != ".json")
        if place.suffix == ".json":
            content = without_unicode_escapes(content)
        self.bundle.files[str(place)] = content
        added = [content]
        if place.suffix in (*_DATA, ".fzn"):
            return added
        self._may_include |= b"include" in content or place.suffix == ".mzc"
        for name in included_names(content):
            included = source.resolve().parent / name
            if os.path.isfile(included):
                beside = Path(os.path.normpath(place.parent / name))
                added += self._add_file(included, beside, must_be_utf8=must_be_utf8)
        self.bundle.files[str(place)] = with_includes_renamed(content, lambda name: self._packed(name, place))
        return added

    def _packed(self, name: str, includer: Path) -> str:
        """An absolute include would lead out of the bundle."""
        is_users = os.path.isabs(name) and os.path.isfile(name) and not self._installation.owns(Path(name))
        return os.path.join(".", os.path.relpath(name, includer.parent)) if is_users else name


def _models_below(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder, followlinks=True):
        above = {os.path.realpath(each) for each in (Path(parent), *Path(parent).parents)}
        # A link to a folder above would never end.
        folders[:] = [name for name in folders if os.path.realpath(Path(parent, name)) not in above]
        yield from (Path(parent, name) for name in files if name.endswith(".mzn"))


def _digest(parts: list[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:16]
