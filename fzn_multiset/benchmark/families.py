"""Pick one instance from each family of outside models, by a rule that looks at no result."""

from pathlib import Path
from typing import NamedTuple

from fzn_multiset.driver.encoding import as_text, read_utf8
from fzn_multiset.driver.tokens import has_solve_item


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
    models = [model for model in _files(family, "*.mzn") if has_solve_item(as_text(read_utf8(model)))]
    return models, _files(family, "*.dzn")


def _files(family: Path, pattern: str) -> list[Path]:
    return sorted(path for path in family.rglob(pattern) if path.is_file())


def _of_median_size(files: list[Path]) -> Path:
    return sorted(files, key=lambda path: (path.stat().st_size, path))[len(files) // 2]
