"""The builtins that the solver's library redefines, and floats, through the real compiler."""

import itertools
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def model(tmp_path):
    def write(text):
        (tmp_path / "model.mzn").write_text(text)
        return tmp_path / "model.mzn"

    return write


@pytest.mark.parametrize(
    ("constraint", "holds", "native"),
    [
        ("x = max([y, z, 0])", lambda x, y, z: x == max(y, z, 0), "array_int_maximum("),
        ("x = min([y, z, 1])", lambda x, y, z: x == min(y, z, 1), "array_int_minimum("),
        ("not maximum(x, [y, z])", lambda x, y, z: x != max(y, z), "array_int_maximum_reif("),
        (
            "minimum(x, [y, z]) xor y > 0",
            lambda x, y, z: (x == min(y, z)) != (y > 0),
            "array_int_minimum_reif(",
        ),
        ("pow(x, 3) < y + z", lambda x, y, z: x**3 < y + z, "int_pow"),
        ("(x > 0 \\/ not (y > 0)) = (z > 0)", lambda x, y, z: (x > 0 or y <= 0) == (z > 0), "bool_"),
        (
            "[| z, 1 | 0, -z |][x, y] > 0",
            lambda x, y, z: {(1, 1): z, (1, 2): 1, (2, 2): -z}.get((x, y), 0) > 0,
            "element(",
        ),
        ("array1d(-1..0, [{1}, {z}])[x] = {y}", lambda x, y, z: (x, y) in ((-1, 1), (0, z)), "set_element("),
        ("max({x, y}) = z", lambda x, y, z: max(x, y) == z, "set_in"),
        (
            "let { float: f = 2.5 } in x + y = floor(f * 0.5) + z",
            lambda x, y, z: x + y == 1 + z,
            "int_lin_eq(",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_builtins(minizinc, model, constraint, holds, native):
    path = model(f"""include "maximum.mzn"; include "minimum.mzn"; var -2..2: x; var -2..2: y; var -2..2: z;
        constraint {constraint}; output ["\\((x)) \\((y)) \\((z))"];""")
    done = minizinc("-a", "--verify", "--fzn", path.with_suffix(".fzn"), path)
    found = [tuple(map(int, line.split())) for line in done.stdout.splitlines() if " " in line]
    assert sorted(found) == [each for each in itertools.product(range(-2, 3), repeat=3) if holds(*each)]
    assert native in path.with_suffix(".fzn").read_text()


def test_a_contradiction_inside_a_reified_clause_is_kept(minizinc, model):
    path = model("var bool: p; var bool: q; constraint not (not (true xor p) -> ((q -> p) xor false));")
    assert "=====UNSATISFIABLE=====" in minizinc(path).stdout


def test_the_comparison_script_tells_agreement_from_dispute(tmp_path):
    (tmp_path / "best.mzn").write_text("int: n; var 1..n: x; solve maximize x;")
    (tmp_path / "best.dzn").write_text("n = 4;")
    (tmp_path / "all.mzn").write_text("var set of 1..3: s; constraint card(s) = 2;")
    (tmp_path / "none.mzn").write_text("var 1..3: x; var 1..3: y; constraint x < y /\\ y < x;")
    # Only the reference is told to be strict, so it misses a solution and the optimum.
    switch = "var 1..3: x; constraint if mzn_ignore_redundant_constraints = true then x < 3 endif;"
    (tmp_path / "fewer.mzn").write_text(switch)
    (tmp_path / "worse.mzn").write_text(switch + "solve maximize x;")
    script = Path(__file__).parents[2] / "scripts" / "compare_solvers.py"
    reference = "multiset -D mzn_ignore_redundant_constraints=true"
    done = subprocess.run(
        [sys.executable, script, tmp_path, "--reference", reference], capture_output=True, text=True
    )
    fewer, worse, counts = done.stdout.splitlines()
    assert fewer.startswith("disagree: fewer.mzn") and "they miss 1 of the other's 3" in fewer
    assert worse.startswith("disagree: worse.mzn") and "they claim the optimum 2, against 3" in worse
    assert (counts, done.returncode) == ("agree: 3, disagree: 2", 1)
