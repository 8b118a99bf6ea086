"""A package imports only from those below it, and no modules import each other, not even for types."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from fzn_multiset.flatzinc import meanings

ROOT = Path(__file__).parent.parent / "fzn_multiset"
ENGINE = {"engine"}
POSTING = {"engine", "propagators", "encode", "parameters"}
LOADING = POSTING | {"search", "structure", "multisets", "translate"}
SUBSOLVING = LOADING | {"subsolvers"}
SOLVER = SUBSOLVING | {
    "flatzinc",
    "lp",
    "heuristics",
    "colgen",
    "presolve",
    "decimals",
    "continuous",
    "planning",
    "proof",
    "certify",
    "solve",
}
MAY_IMPORT = {
    "errors": set(),
    "model": set(),
    "parameters": set(),
    "flatzinc": set(),
    "structure": set(),
    "planning": {"structure"},
    "decimals": {"flatzinc"},
    "proof": {"flatzinc"},
    "certify": LOADING | {"proof", "lp"},
    "engine": set(),
    "propagators": ENGINE,
    "search": ENGINE | {"propagators"},
    "encode": POSTING,
    "multisets": POSTING,
    "translate": LOADING | {"flatzinc"},
    "subsolvers": LOADING,
    "lp": ENGINE | {"propagators", "structure", "search", "subsolvers"},
    "heuristics": ENGINE | {"structure", "search", "subsolvers"},
    "presolve": SUBSOLVING | {"flatzinc"},
    "colgen": SUBSOLVING | {"lp"},
    "continuous": LOADING | {"flatzinc", "decimals", "lp"},
    "solve": SOLVER,
    "api": SOLVER | {"driver", "explain"},
    "driver": {"flatzinc", "parameters"},
    "explain": SOLVER | {"driver"},
    "batch": {"driver", "flatzinc"},
    "benchmark": {"batch", "driver", "flatzinc"},
    "cli": SOLVER | {"api", "driver", "explain", "batch", "benchmark"},
    "__main__": {"cli"},
    "__init__": set(),
}
SOURCES = sorted(path.relative_to(ROOT) for pattern in ("*.py", "*.pxd") for path in ROOT.rglob(pattern))


def module_of(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_of(path) for path in SOURCES}


def imports_of(path):
    """The package's modules that a file names, wherever in it."""
    text = (ROOT / path).read_text(encoding="utf-8")
    if path.suffix == ".pxd":
        return set(re.findall(r"(?m)^from fzn_multiset\.(\S+) cimport", text))
    named = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            named += [f"{node.module}.{each.name}" for each in node.names]
        elif isinstance(node, ast.Import):
            named += [each.name for each in node.names]
    ours = [
        found[1] for name in named if (found := re.match(r"(?:cython\.cimports\.)?fzn_multiset\.(.*)", name))
    ]
    return {name if name in MODULES else name.rpartition(".")[0] or "__init__" for name in ours}


@pytest.mark.parametrize("layer", sorted({Path(path.parts[0]).stem for path in SOURCES}))
def test_imports_point_downwards(layer):
    for path in SOURCES:
        if Path(path.parts[0]).stem == layer:
            imported = {name.partition(".")[0] for name in imports_of(path)}
            assert imported <= MAY_IMPORT[layer] | {layer, "errors", "model", "__init__"}, path


def test_no_modules_import_each_other():
    graph = TopologicalSorter()
    for path in SOURCES:
        graph.add(module_of(path), *imports_of(path) - {module_of(path)})
    try:
        order = list(graph.static_order())
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))
    assert order.index("engine.cycles") < order.index("engine.store") < order.index("solve.solver")


def test_only_the_reader_knows_the_names_of_predicates():
    """The benchmark's peer is another solver, which reads FlatZinc as it is written."""
    meanings.all_meanings(), meanings.lookup("float_eq", 2)
    names = set(meanings._table)
    prefixes = {name[: found.end()] for name in names for found in re.finditer("_", name)}
    telling = names | prefixes | {"_reif", "_imp"}
    assert {"int_lin_le", "fzn_mset_", "float_"} < telling
    found = [
        (str(path), node.value)
        for path in SOURCES
        if path.suffix == ".py" and path.parts[0] != "flatzinc" and path.parts[:2] != ("benchmark", "cpsat")
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in telling
    ]
    assert found == []


def test_only_the_engine_and_the_propagators_know_how_a_view_is_negated():
    outside = [path for path in SOURCES if path.parts[0] not in ("engine", "propagators")]
    assert [
        path for path in outside if re.search(r"\^=? 1\b", (ROOT / path).read_text(encoding="utf-8"))
    ] == []


def test_a_module_that_needs_compiling_has_the_line_that_gets_it_compiled():
    texts = {path: (ROOT / path).read_text(encoding="utf-8") for path in SOURCES if path.suffix == ".py"}
    needy = [path for path, text in texts.items() if "cython.cimports" in text]
    assert needy
    assert [path for path in needy if not re.search(r"(?m)^import cython$", texts[path])] == []
