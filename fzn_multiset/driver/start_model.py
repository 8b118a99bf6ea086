"""What only MiniZinc can say of the variables in an earlier solution: where they are, and in what shape."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from fzn_multiset.driver.arguments import Argument, read_flags, without_parameter_files, words_of
from fzn_multiset.driver.index_sets import MOST_DIMENSIONS, index_set_texts, index_sets_of
from fzn_multiset.driver.matching import IndexSet, Matching, Shape
from fzn_multiset.driver.solution_file import Earlier
from fzn_multiset.driver.solvers import is_before_recommended
from fzn_multiset.driver.sources import source_files
from fzn_multiset.driver.start import ANNOTATION, Declared
from fzn_multiset.driver.tokens import Edit, has_solve_item, quoted, tokens_of
from fzn_multiset.driver.workspace import Workspace
from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.names import MADE_UP_NAME

_ANNOTATIONS = f"annotation {ANNOTATION}(array[int] of ann: arrays);\n" + "".join(
    f"annotation {ANNOTATION}_array(string: name, array[int] of var {kind}: cells);\n"
    for kind in ("int", "bool", "float", "set of int")
)
_RENAMED = re.compile(rf": (\w+|'[^']*') = array\d+d\(.*,\s*({MADE_UP_NAME}\w+)\);")
_CHECK = "--check-against"
# A launcher may stand between MiniZinc and the solver.
_NEAREST_ANCESTORS = 2


def with_start(workspace: Workspace, arguments: Sequence[Argument], earlier: Earlier) -> list[Argument]:
    """The arguments for a model whose solve item lists the variables, and for a start that fits them."""
    question = [each for each in arguments if each.role not in ("checker", "output")]
    types = workspace.types(question)
    shapes = _shapes(workspace, question, types, earlier)
    matching = Matching(earlier, shapes)
    if warning := matching.warning():
        workspace.warn(warning)
    expressions, values = {}, {}
    for name, cells in matching.cells.items():
        for flat_name, expression, given in _as_flat(name, types[name], cells, workspace.version):
            expressions[flat_name] = expression
            values[flat_name] = [given.get(position) for position in range(shapes[name].size)]
    arrays = ", ".join(f"{ANNOTATION}_array({quoted(name)}, {text})" for name, text in expressions.items())
    text = f"{_ANNOTATIONS}ann: {ANNOTATION}s = {ANNOTATION}([{arrays}]);\n"
    files = source_files(question)
    if any(has_solve_item(file.text) for file in files.values()):
        copies = workspace.copies(files, _annotating)
        arguments = [
            each._replace(value=copies[os.path.realpath(each.value)]) if each.is_model else each
            for each in arguments
        ]
    else:
        text += f"solve :: {ANNOTATION}s satisfy;\n"
    start = json.dumps(values, default=lambda members: {"set": list(members)}, indent=0)
    path = workspace.write(workspace.new_path(earlier.source, ".start"), start)
    return [*arguments, workspace.addition(text), Argument("solver file", "--start", path)]


def declared_by_caller(earlier: Earlier, model: Model) -> Declared | None:
    """Under plain `minizinc`, asks the same program about the same files. None if that cannot be done."""
    import psutil  # Slow to import, and needed only here.

    try:
        for process in psutil.Process().parents()[:_NEAREST_ANCESTORS]:
            if process.name().lower() in ("minizinc", "minizinc.exe"):
                return _declared(process.exe(), process.cmdline()[1:], earlier, model)
    except (psutil.Error, SolverError):
        pass  # the FlatZinc's own names remain, and the warning tells what they left out
    return None


def _declared(minizinc: str, words: list[str], earlier: Earlier, model: Model) -> Declared | None:
    words = without_parameter_files(words, for_any_solver=True)
    # The file after this flag could pass for data.
    given = read_flags(word for pair in pairwise(["", *words]) if _CHECK not in pair for word in pair[1:])
    arguments = [each for each in given if each.role not in ("checker", "output")]
    if not any(each.is_model for each in arguments):
        return None
    with Workspace(minizinc=minizinc) as workspace:
        files = [each for each in arguments if each.role != "other"]
        shapes = _shapes(workspace, files, workspace.types(files), earlier)
        outputs = {each.name.strip("'") for each in model.outputs}
        is_hiding = any(name.startswith(MADE_UP_NAME) for name in outputs) and not outputs >= shapes.keys()
        return Declared(shapes, _made_up_names(workspace, words_of(arguments)) if is_hiding else {})


def _made_up_names(workspace: Workspace, words: list[str]) -> dict[str, str]:
    """Compiles once more, for the output model. The same flags give the same names."""
    flat, output = workspace.folder / "again.fzn", workspace.folder / "again.ozn"
    compiling = ["-c", "--fzn", str(flat), "--ozn", str(output)]
    while (refused := workspace.first_refused([*compiling, *words])) in words:
        words.remove(refused)  # one for printing solutions
    workspace.ask([*compiling, *words])
    renamed = _RENAMED.findall(output.read_text(encoding="utf-8", errors="replace"))
    return {name.strip("'"): made_up for name, made_up in renamed}


def _shapes(
    workspace: Workspace, arguments: Sequence[Argument], types: dict[str, Any], earlier: Earlier
) -> dict[str, Shape]:
    """Of the names in the solution that are variables of the model."""
    questions = {}
    for name, each in [(name, types[name]) for name in earlier.values if name in types and name[:1] != "_"]:
        if each["type"] in ("int", "bool", "float") and each.get("dim", 0) <= MOST_DIMENSIONS:
            enum = f"'{each['enum_type']}'" if "enum_type" in each else "1..0"
            is_fixed = f"[is_fixed('{name}')]"
            questions[name] = [is_fixed, enum, *index_set_texts(f"'{name}'", each.get("dim", 0))]
    shapes = {}
    answers = index_sets_of(questions, workspace, words_of(arguments)) if questions else {}
    for name, (fixed, members, *labels) in answers.items():
        kind = "set" if types[name].get("set") else types[name]["type"]
        index_sets = list(map(_index_set, labels, types[name].get("dims", ())))
        shape = Shape(kind, index_sets, members or (), bool(types[name].get("optional")))
        if fixed != ["true"] or not shape.size:
            shapes[name] = shape
    return shapes


def _index_set(labels: list[str] | None, kind: str) -> IndexSet:
    if not labels:
        return range(0)
    return range(int(labels[0]), int(labels[-1]) + 1) if kind == "int" else labels


def _as_flat(
    name: str, declared: dict[str, Any], cells: dict[int, Any], version: str
) -> Iterator[tuple[str, str, dict[int, Any]]]:
    """A name, an expression and values for each array that FlatZinc has for it: an optional one has two."""
    array = f"array1d('{name}')" if declared.get("dim") else f"['{name}']"
    cell = f"{ANNOTATION}_cell"
    value = f"deopt({cell})" if declared.get("optional") else cell
    if "enum_type" in declared and not is_before_recommended(version):
        value = f"enum2int({value})"  # older versions lack it, and newer ones warn without it
    yield name, f"[{value} | {cell} in {array}]", cells
    if declared.get("optional"):
        occurs = {position: each is not None for position, each in cells.items()}
        yield f"occurs({name})", f"[occurs({cell}) | {cell} in {array}]", occurs


def _annotating(text: str) -> list[Edit]:
    return [(each.end, each.end, f":: {ANNOTATION}s") for each in tokens_of(text) if each.text == "solve"]
