"""Several results files as one set of records, with none lost to another of the same name."""

import os
import posixpath
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from fzn_multiset.batch.names import short_paths
from fzn_multiset.batch.record import Key, Record


def merged(files: Mapping[Path, list[Record]]) -> list[Record]:
    """A label that two files use for the same run, with different results, gains the name of each file."""
    names = _Names()
    renamed = {
        path: names.unify(records, Path(os.path.realpath(path)).parent) for path, records in files.items()
    }
    first: dict[Key, Record] = {}
    contested = {
        record.configuration
        for records in renamed.values()
        for record in records
        if first.setdefault(record.key, record) != record
    }
    short = short_paths(path.as_posix() for path in files)
    result: dict[Key, Record] = {}
    for path, records in renamed.items():
        for record in records:
            if record.configuration in contested:
                record = replace(record, configuration=f"{record.configuration} ({short[path.as_posix()]})")
            result[record.key] = record
    return list(result.values())


class _Names:
    """A file names paths from its own folder, and may come from another machine. The first name is kept."""

    def __init__(self) -> None:
        self._by_place: dict[Path, str] = {}
        self._by_content: dict[tuple[str, str], set[tuple[str, str]]] = defaultdict(set)

    def unify(self, records: list[Record], folder: Path) -> list[Record]:
        unified = [self._renamed(record, folder) for record in records]
        # Copies of one problem in two folders of a batch must stay apart.
        if len({record.key for record in unified}) < len(records):
            unified = records
        for before, after in zip(records, unified, strict=True):
            self._by_place.setdefault(folder / before.model, after.model)
            self._by_place.setdefault(folder / before.instance, after.instance)
            if after.problem_hash:
                self._by_content[_content(after)].add((after.model, after.instance))
        return unified

    def _renamed(self, record: Record, folder: Path) -> Record:
        known = self._by_content.get(_content(record), ())
        names: Iterable[str] = (
            self._by_place.get(folder / name, name) for name in (record.model, record.instance)
        )
        model, instance = next(iter(known)) if len(known) == 1 else names
        return replace(record, model=model, instance=instance)


def _content(record: Record) -> tuple[str, str]:
    return record.problem_hash, posixpath.basename(record.instance)
