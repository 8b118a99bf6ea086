"""The benchmark's instances, and what is known of their answers."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path

from fzn_multiset.batch.encoding import as_utf8
from fzn_multiset.errors import InputError

_STEINER = ("t", "k", "v", "b", "min_variety")
_TEMPLATE = ("templates", "max_variety")


@dataclass(frozen=True)
class Row:
    """One problem, whichever model or solver is put to it. `listed` holds its line of the CSV file."""

    name: str
    parameters: str = ""
    data: Path | None = None
    method: str | None = None
    listed: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def unsatisfiable(self) -> bool:
        return self.listed.get("optimum") == "unsat"

    @property
    def closed(self) -> bool:
        return bool(self.listed.get("optimum"))

    @property
    def best_known(self) -> int | None:
        text = self.listed.get("optimum") or self.listed.get("best_known", "")
        return int(text) if text.isdecimal() else None


def steiner_rows(path: Path) -> list[Row]:
    return [
        Row(",".join(line[name] for name in _STEINER), _assignments(line, _STEINER), None, "maximize", line)
        for line in _read(path, _STEINER, ())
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
        for line in _read(path, _TEMPLATE, ("order",))
    ]


def _assignments(line: dict[str, str], names: tuple[str, ...]) -> str:
    return "".join(f"{name}={line[name]};" for name in names)


def _read(path: Path, numbers: tuple[str, ...], words: tuple[str, ...]) -> list[dict[str, str]]:
    forms = dict.fromkeys(numbers, "[0-9]+") | dict.fromkeys(words, ".+") | {"optimum": "[0-9]*|unsat"}
    reader = csv.reader(as_utf8(path.read_bytes()).decode(errors="replace").splitlines())
    filled = ([cell.strip() for cell in cells] for cells in reader if "".join(cells).strip())
    header = [name.lower() for name in next(filled, [])]
    if missing := [name for name in forms if name not in header]:
        raise InputError(f"the comma-separated header lacks {', '.join(missing)}", str(path), reader.line_num)
    lines = []
    for cells in filled:
        if len(cells) != len(header):
            raise InputError(f"expected {len(header)} cells, not {len(cells)}", str(path), reader.line_num)
        line = dict(zip(header, cells, strict=True))
        for name, form in (forms | {"best_known": "[0-9]*"}).items():
            if not re.fullmatch(form, line.get(name, "")):
                raise InputError(f"{name} cannot be {line[name]!r}", str(path), reader.line_num)
        lines.append(line)
    return lines
