"""A package imports only from those below it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent / "fzn_multiset"
ENGINE = {"engine"}
SOLVER = {"flatzinc", "engine", "propagators", "search", "translate"}
MAY_IMPORT = {
    "errors": set(),
    "flatzinc": set(),
    "engine": set(),
    "propagators": ENGINE,
    "search": ENGINE,
    "translate": SOLVER,
    "_options": SOLVER,
    "_session": SOLVER | {"_options"},
    "api": SOLVER | {"_options", "_session"},
    "driver": set(),
    "batch": {"driver", "flatzinc"},
    "benchmark": {"batch", "driver", "flatzinc"},
    "cli": SOLVER | {"_options", "_session", "api", "driver", "batch", "benchmark"},
    "__main__": {"cli"},
    "__init__": set(),
}
SOURCES = sorted(path.relative_to(ROOT) for pattern in ("*.py", "*.pxd") for path in ROOT.rglob(pattern))


@pytest.mark.parametrize("layer", sorted({Path(path.parts[0]).stem for path in SOURCES}))
def test_imports_point_downwards(layer):
    for path in SOURCES:
        if Path(path.parts[0]).stem == layer:
            text = (ROOT / path).read_text(encoding="utf-8")
            imported = set(
                re.findall(r"(?m)^ *(?:from|import) (?:cython\.cimports\.)?fzn_multiset\.(\w+)", text)
            )
            assert imported <= MAY_IMPORT[layer] | {layer, "errors"}, path
