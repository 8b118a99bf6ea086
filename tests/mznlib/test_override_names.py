"""A model sees the same names with each file of our library as with the standard file that it replaces."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

from fzn_multiset.driver.locations import mznlib_folder

# Parts of standard decompositions, and the standard reified forms that we hide.
MAY_BE_LOST = re.compile(
    r"aux_is_in_table|fzn_cumulative_(task|time)(_reif)?|fzn_piecewise_linear\w*_base"
    r"|fzn_((sub)?circuit|regular(_set)?|table_(int|bool)|symmetric_all_different|global_cardinality_closed)_reif"
)
# Besides our prefix and MiniZinc's: FlatZinc predicates that the solver takes.
MAY_BE_NEW = re.compile(r"(fzn|mzn)_\w+|array_(int|float)_m..imum_reif|int_as_float|float_if_present")

NOT_CODE = re.compile(r'(include\s+"[^"]*")|"(?:\\.|[^"\\\n])*"|/\*.*?\*/|%[^\n]*', re.DOTALL)
DECLARATION = re.compile(
    r"^(?:predicate|test|annotation|function[^:]*:|(?:opt )?bool:)\s*(\w+)", re.MULTILINE
)


@cache
def code_of(path):
    return NOT_CODE.sub(lambda match: match[1] or "", path.read_text(encoding="utf-8"))


def names_from(files, folders):
    """What the files declare, with all that they include."""
    names, seen = set(), set()
    pending = [(name, folders[-1]) for name in files]
    for name, parent in pending:
        path = next(each / name for each in (*folders, parent) if (each / name).exists()).resolve()
        if path not in seen:
            seen.add(path)
            names.update(DECLARATION.findall(code_of(path)))
            pending += [(each, path.parent) for each in re.findall(r'include\s+"(.*)"', code_of(path))]
    return names


def test_each_override_brings_the_names_of_the_standard_file(minizinc):
    standard = Path(json.loads(minizinc("--config-dirs").stdout)["mznStdlibDir"]) / "std"
    ours = mznlib_folder()
    files = [path.relative_to(ours).as_posix() for path in ours.rglob("*.mzn")]
    overrides = [name for name in files if (standard / name).exists()]
    assert len(overrides) > 30
    wrong = {}
    for name in overrides:
        read = ["stdlib.mzn", "solver_redefinitions.mzn", name]
        expected, found = names_from(read, [standard]), names_from(read, [ours, standard])
        assert {"forall", "int_lin_eq", "lex_less"} <= expected
        lost = [each for each in expected - found if not MAY_BE_LOST.fullmatch(each)]
        new = [each for each in found - expected if not MAY_BE_NEW.fullmatch(each)]
        if lost or new:
            wrong[name] = {"lost": lost, "new": new}
    assert wrong == {}


@pytest.mark.parametrize(
    "text",
    [
        """include "diffn.mzn"; array[1..3] of var 0..2: x;
        predicate disjunctive(array[int] of var int: s, array[int] of var int: d) = s[1] + d[1] = s[2];
        constraint diffn(x, [0, 0, 0], [1, 1, 1], [1, 1, 1]) /\\ disjunctive(x, [2, 2, 2]);""",
        """include "alldifferent.mzn"; array[1..3] of var 0..2: x;
        constraint alldifferent(x) /\\ global_cardinality([x[1], x[3]], [2], [0]) /\\ x[1] < x[3];""",
    ],
    ids=["a name of its own", "a name that an include brings"],
)
def test_a_model_that_the_standard_library_takes(minizinc, tmp_path, text):
    (tmp_path / "model.mzn").write_text(text)
    assert minizinc("-a", tmp_path / "model.mzn").stdout == "x = [0, 2, 1];\n----------\n==========\n"
