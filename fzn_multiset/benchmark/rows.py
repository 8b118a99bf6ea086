"""The benchmark's instances, and what is known of their answers."""

import os
import re
import sys
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from fzn_multiset.batch.sheet import Sheet
from fzn_multiset.errors import InputError

_STEINER = ("t", "k", "v", "b", "min_variety")
_TEMPLATE = ("templates", "max_variety")
_NUMBER = "[0-9]+"
_ANSWERS = {"optimum": "(-?[0-9]+)?|unsat", "best_known": "(-?[0-9]+)?"}


@dataclass(frozen=True)
class Row:
    """One problem, whichever model or solver is put to it. `listed` holds its line of the CSV file."""

    name: str
    parameters: str = ""
    data: Path | None = None
    method: str | None = None
    listed: dict[str, str] = field(default_factory=dict, compare=False)
    model: Path | None = None

    @property
    def unsatisfiable(self) -> bool:
        return self.listed.get("optimum") == "unsat"

    @property
    def closed(self) -> bool:
        return bool(self.listed.get("optimum"))

    @property
    def best_known(self) -> int | None:
        text = self.listed.get("optimum") or self.listed.get("best_known", "")
        return int(text) if text.removeprefix("-").isdecimal() else None


def steiner_rows(path: Path) -> list[Row]:
    return [
        Row(",".join(line[name] for name in _STEINER), _assignments(line, _STEINER), None, "maximize", line)
        for line in _read(path, dict.fromkeys(_STEINER, _NUMBER)).values()
    ]


def template_rows(path: Path) -> list[Row]:
    return [
        Row(
            f"{line['order']} {line['templates']},{line['max_variety']}",
            _assignments(line, _TEMPLATE),
            path.with_name(f"{line['order']}.dzn"),
            "minimize",
            line,
        )
        for line in _read(path, dict.fromkeys(_TEMPLATE, _NUMBER) | {"order": ".+"}).values()
    ]


def model_rows(path: Path) -> list[Row]:
    """Rows that each name a model, and perhaps a data file and `parameters`, from the file's own folder."""
    rows: list[Row] = []
    for number, line in _read(path, {"name": ".+", "model": ".+", "data": ".*"}).items():
        model, data = (_file(path, number, line[name]) for name in ("model", "data"))
        row = Row(" ".join(line["name"].split()), line.get("parameters", ""), data, None, line, model)
        for other in rows:
            if other.name == row.name:
                raise InputError(f"an earlier row is also called {row.name!r}", str(path), number)
            if (other.model, other.data, other.parameters) == (model, data, row.parameters):
                raise InputError(f"this is the same instance as {other.name!r}", str(path), number)
        rows.append(row)
    if not rows:
        raise InputError("there is no row below the header", str(path))
    return rows


def _file(path: Path, number: int, name: str) -> Path | None:
    if not name:
        return None
    if not os.path.isfile(path.parent / name):
        raise InputError(f"there is no file {name!r}, seen from this file's folder", str(path), number)
    return (path.parent / name).resolve()


def _assignments(line: dict[str, str], names: tuple[str, ...]) -> str:
    return "".join(f"{name}={line[name]};" for name in names)


def _read(path: Path, forms: dict[str, str]) -> dict[int, dict[str, str]]:
    """The cells of each line, by its number. `forms` has a pattern for each column but the answers."""
    required = (*forms, "optimum")
    sheet = Sheet(path, lambda cell: _heading(cell) in required, partial(print, file=sys.stderr))
    header = list(map(_heading, sheet.header.cells))
    if missing := [name for name in required if name not in header]:
        raise InputError(f"the header lacks {', '.join(missing)}", str(path), sheet.header.number)
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"the header has {twice[0]} twice", str(path), sheet.header.number)
    lines = {number: dict(zip(header, cells, strict=False)) for number, cells in sheet.rows}
    for number, line in lines.items():
        for name, form in (forms | _ANSWERS).items():
            if not re.fullmatch(form, line.get(name, "")):
                raise InputError(f"{name} cannot be {line[name]!r}", str(path), number)
    return lines


def _heading(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.lower())
