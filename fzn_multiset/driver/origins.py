"""Finds the model's own line and names for a refusal that the solver could only place in the FlatZinc."""

import os
import re
from collections.abc import Sequence
from itertools import islice, product
from pathlib import Path

from fzn_multiset.driver.locations import libraries_folder, mznlib_folder
from fzn_multiset.driver.tokens import unquoted
from fzn_multiset.driver.workspace import Workspace
from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.names import MADE_UP_NAME

REFUSAL = re.compile(
    r"fzn-multiset: error: (?P<cause>.*) \(line (?P<line>\d+) of the compiled model\b.*\)\s*"
)
_PATH = re.compile(r'mzn_path\(("(?:[^"\\]|\\.)*")')
# A file, a first and a last place, and what stands there.
_STEP = re.compile(r"(.*?)\|(\d+)\|(\d+)\|\d+\|\d+\|[^;]*;")
_HIDDEN = re.compile(rf"element (\d+) of the array ({MADE_UP_NAME}\w+)")
_RANGE = re.compile(r"(-?\d+)\.\.(-?\d+)")


def placed(refusal: re.Match[str], workspace: Workspace, arguments: Sequence[str], model: str) -> InputError:
    """Compiles once more, with the paths that would slow an ordinary run."""
    flat, output = workspace.folder / "paths.fzn", workspace.folder / "paths.ozn"
    if workspace.run(["-c", "--keep-paths", "--fzn", str(flat), "--ozn", str(output), *arguments]).status:
        return InputError(refusal["cause"], model)
    declarations = output.read_text(encoding="utf-8", errors="replace")
    cause = _HIDDEN.sub(lambda found: _element(found, declarations), refusal["cause"])
    with flat.open(encoding="utf-8", errors="replace") as lines:
        # A compiled file has a header, which the one that the solver read does not.
        items = (line for line in lines if line.strip() and not line.startswith("%"))
        item = next(islice(items, max(0, int(refusal["line"]) - 1), None), "")
    libraries = {mznlib_folder().resolve(), libraries_folder()}
    steps = [step for path in _PATH.findall(item) for step in _STEP.findall(unquoted(path))]
    for file, line, column in reversed(steps):
        if os.path.isfile(file) and libraries.isdisjoint(Path(file).resolve().parents):
            return InputError(cause, workspace.users_name(file), int(line), int(column))
    return InputError(cause, model)


def _element(hidden: re.Match[str], declarations: str) -> str:
    """Newer versions leave the name and the shape of most arrays to the output model."""
    found = re.search(rf"(\w+) = array(\d+)d\((.*),\s*{hidden[2]}\)", declarations)
    if found is None:
        return hidden[0]
    ranges = [range(int(low), int(high) + 1) for low, high in _RANGE.findall(found[3])]
    indices = next(islice(product(*ranges), int(hidden[1]) - 1, None), ())
    if len(indices) != int(found[2]):
        return f"element {hidden[1]} of '{found[1]}'"
    return f"'{found[1]}[{','.join(map(str, indices))}]'"
