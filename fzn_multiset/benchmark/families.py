"""Pick one instance from each family of outside models, by a rule that looks at no result."""

import re
from pathlib import Path
from typing import NamedTuple

_NOT_CODE = re.compile(rb'%[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL)
_SOLVE = re.compile(rb"\bsolve\b")


class Family(NamedTuple):
    name: str
    model: Path
    data: Path | None


def families_in(folder: Path) -> list[Family]:
    """Each subfolder's first model with its data of median size, or else its median model."""
    families = []
    for family in sorted(folder.iterdir()):
        models, data = files_of(family)
        if models and data:
            families.append(Family(family.name, models[0], _of_median_size(data)))
        elif models:
            families.append(Family(family.name, _of_median_size(models), None))
    return families


def files_of(family: Path) -> tuple[list[Path], list[Path]]:
    """The models that have a solve item, and the data files, by name."""
    return [model for model in _files(family, "*.mzn") if _has_solve_item(model)], _files(family, "*.dzn")


def _files(family: Path, pattern: str) -> list[Path]:
    return sorted(path for path in family.rglob(pattern) if path.is_file())


def _has_solve_item(model: Path) -> bool:
    return _SOLVE.search(_NOT_CODE.sub(b" ", model.read_bytes())) is not None


def _of_median_size(files: list[Path]) -> Path:
    return sorted(files, key=lambda path: (path.stat().st_size, path))[len(files) // 2]
