"""Each native global through the real driver, against the standard decomposition."""

import pytest

DECLARATIONS = """
array[0..3] of var 0..3: x;
array[2..3] of var 0..2: y;
var bool: b;
array[int] of var bool: p = [b, y[2] > 0];
"""
# Each constraint, the predicate that it becomes, and whether every MiniZinc version can reify it.
CASES = [
    ("all_different([x[0], x[1] + 1, x[2], 2, y[2]])", "fzn_all_different_int", True),
    ("alldifferent_except_0(x)", "fzn_alldifferent_except", True),
    ("alldifferent_except(x, {1, 3})", "fzn_alldifferent_except", True),
    ("table([x[0], x[1], y[2]], [|0, 1, 2|3, 1, 2|3, 1, 0|7, 0, 0|])", "fzn_table_rows", True),
    ("table(p, [|true, false|false, true|])", "fzn_table_rows", False),
    ("regular(x, 3, 2, [|1, 2|3, 0|3, 1|], 1, {1, 3})", "fzn_regular_from", False),
    ("regular(x, 2, 0..1, array2d(1..2, 0..1, [1, 2, 1, 0]), 1, {2})", "fzn_regular_from", False),
    ("inverse(y, array1d(0..1, [x[1], x[2]]))", "fzn_inverse_from", True),
    ("circuit(x)", "fzn_circuit_from", False),
    ("subcircuit(x)", "fzn_subcircuit_from", False),
    ("cumulative([x[0], x[1], x[2]], [2, y[2], 3], [1, 2, y[3]], x[3])", "fzn_cumulative", True),
    ("disjunctive([x[0], x[1], x[2]], [2, y[2], y[3]])", "fzn_disjunctive", True),
    ("disjunctive_strict([x[0], x[1], x[2]], [2, y[2], y[3]])", "fzn_disjunctive_strict", True),
    ("disjunctive([x[0], x[1], x[2]], [2, 1, 1])", "fzn_disjunctive_strict", True),
    ("lex_less(y, x)", "fzn_lex_order", True),
    ("lex_lesseq(x, y)", "fzn_lex_order", True),
    ("lex_less(p, [x[0] > 1, x[1] > 1])", "fzn_lex_order", True),
    ("lex_lesseq(p, [x[0] > 1, x[1] > 1])", "fzn_lex_order", True),
    ("global_cardinality(x, [0, 2], [y[2], y[3]])", "fzn_global_cardinality", True),
]


@pytest.fixture
def compare(minizinc, tmp_path):
    """Checks the solutions of a constraint, and gives the FlatZinc that our solver had."""

    def solutions(*args, **options):
        done = minizinc("-a", *args, tmp_path / "model.mzn", **options)
        *found, status = done.stdout.split("----------\n")
        assert status == "==========\n"
        return sorted(found), done.stderr

    def run(call, form="{}"):
        include = f'include "{call.partition("(")[0]}.mzn";'
        (tmp_path / "model.mzn").write_text(f"{include}{DECLARATIONS}constraint {form.format(call)};\n")
        expected, _ = solutions("-G", "std", solver="gecode")
        assert solutions("--fzn", tmp_path / "ours.fzn") == (expected, "")
        return (tmp_path / "ours.fzn").read_text()

    return run


@pytest.mark.parametrize(("constraint", "predicate"), [case[:2] for case in CASES])
def test_a_global_is_native_and_keeps_its_solutions(compare, constraint, predicate):
    assert f"constraint {predicate}(" in compare(constraint)


@pytest.mark.parametrize("constraint", [case[0] for case in CASES if case[2]])
def test_a_reified_global_keeps_its_solutions(compare, constraint):
    compare(constraint, "x[3] = 2 /\\ (x[0] > 1 <-> {})")
