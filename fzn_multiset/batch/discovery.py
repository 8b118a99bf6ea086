"""Turns the paths on the command line into instances."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from fzn_multiset.batch.plan import Instance
from fzn_multiset.errors import InputError

_DATA = (".dzn", ".json")
_FLATZINC = (".fzn",)


def natural_order(text: str) -> list[str | int]:
    """A sort key that puts n9 before n10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", text))]


def find_instances(arguments: Sequence[str], ignoring: Path) -> list[Instance]:
    """`ignoring` is the results file, which could pass for data if its name ends in .json."""
    paths = [path for argument in arguments for path in _existing(argument)]
    models = list(dict.fromkeys(path for path in paths if path.suffix.lower() == ".mzn" and path.is_file()))
    if len(models) > 1:
        raise InputError(
            f"a batch takes one model, and has {models[0]}; run it again for this one, with the same --out",
            str(models[1]),
        )
    model = models[0] if models else None
    files = [file for path in paths if path != model for file in _files(path, _DATA if model else _FLATZINC)]
    if model and not files:
        return [Instance(model)]
    return [_instance(model, file) for file in files if os.path.realpath(file) != os.path.realpath(ignoring)]


def _existing(argument: str) -> list[Path]:
    if Path(argument).exists():
        return [Path(argument)]
    # The shells of Windows leave patterns to the program.
    if matches := sorted(glob.glob(argument), key=natural_order):
        return [Path(match) for match in matches]
    raise InputError("no such file or folder", argument)


def _files(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = [
        file
        for file in path.rglob("*")
        if file.suffix.lower() in suffixes
        and not file.is_dir()
        and not file.name.lower().endswith(".fzn.json")
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
    ]
    if not found:
        advice = "; to run data files, name their model too" if suffixes == _FLATZINC else ""
        raise InputError(f"this folder holds no {' or '.join(suffixes)} file{advice}", str(path))
    return sorted(found, key=lambda file: natural_order(str(file)))


def _instance(model: Path | None, file: Path) -> Instance:
    suffix = file.suffix.lower()
    if suffix in _FLATZINC:
        return Instance(file)
    if file.name.lower().endswith(".fzn.json"):
        raise InputError("a batch takes FlatZinc as text (.fzn), not as JSON", str(file))
    if suffix not in _DATA:
        raise InputError("expected a .mzn, .dzn, .json or .fzn file, or a folder", str(file))
    if model is None:
        raise InputError("a data file needs a model: fzn-multiset batch MODEL.mzn DATA...", str(file))
    return Instance(model, file)
