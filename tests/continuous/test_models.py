"""Continuous variables as users write them, through the real compiler and every way in."""

import subprocess
from fractions import Fraction as F

import pytest

from fzn_multiset.api import InputError, solve
from fzn_multiset.driver.locations import solver_command

BLEND = """array[1..3] of var 0.0..500.0: kg;
    constraint sum(kg) = 500.0 /\\ 0.09 * kg[1] + 0.44 * kg[2] + 0.30 * kg[3] = 0.18 * 500.0;
    solve minimize 0.31 * kg[1] + 0.52 * kg[2] + 0.47 * kg[3];"""
BATCHES = """array[1..2] of var 0.0..4000.0: kg; var 0..8: n;
    constraint kg[1] + kg[2] = 500.0 * n /\\ 500.0 * n >= 1200.5;
    constraint 0.09 * kg[1] + 0.44 * kg[2] >= 0.18 * 500.0 * n;
    solve minimize 0.31 * kg[1] + 0.52 * kg[2] + 35.0 * n;"""
HEAD = 'include "piecewise_linear.mzn"; var 0.0..10.0: x; var -5.0..5.0: y; var 1..9: n;'


@pytest.fixture
def solved(tmp_path):
    def run(text, **options):
        (tmp_path / "m.mzn").write_text(text)
        with solve(tmp_path / "m.mzn", verify=True, **options) as found:
            return list(found), found.status

    return run


def command(folder, text, *arguments):
    (folder / "m.mzn").write_text(text)
    words = [*solver_command(), *arguments, "m.mzn"]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("text", "cost", "kg"), [(BLEND, 182, [2600 / 7, 900 / 7, 0]), (BATCHES, 651, [7800 / 7, 2700 / 7])]
)
def test_a_blend_that_no_decimal_expresses(solved, text, cost, kg):
    (best,), status = solved(text)
    assert (status, best.objective) == ("OPTIMAL_SOLUTION", cost)
    assert best["kg"] == pytest.approx(kg, rel=1e-15)  # MiniZinc prints 16 digits


@pytest.mark.parametrize(
    ("constraint", "objective", "best"),
    [
        ("3 * x <= 1 /\\ 7 * y <= 2 * x", "x + y", F(3, 7)),
        ("n * x <= 20 /\\ x / n >= 0.75", "x + 2 * n", 14),
        ("x <= 2 \\/ (y <= -1 /\\ n = 2)", "if x > 4 then x + y else 3.0 * n - 20 endif", 9),
        ("abs(x - 3 * y) >= 9 /\\ min(x, y + 4) >= 2", "-max([x, y, n / 2])", -3),
        ("[x, y, x - y][n] = 1.5 /\\ [0.5, 2.0, 3.0][n] * x <= 7", "x + y", F(13, 2)),
        (
            "y = piecewise_linear(x, [0.0, 3.0, 4.0, 9.0], [0.0, 1.0, 4.0, 3.0]) /\\ y <= 2",
            "y - x / 9",
            F(44, 27),
        ),
        ("piecewise_linear(x, y, [0.0, 2.0, 2.0, 5.0], [0.0, 1.0, 3.0, 4.0]) /\\ x + y <= 4.5", "y", F(5, 2)),
        ("n = floor(x / 3) /\\ sum([x > 7, y > 1, y < -1]) = 0", "n + y - x / 4", F(3, 2)),
        ("let { var opt 0.0..1.0: z } in (z default 0.25) * n = x /\\ n < 4", "x", 3),
        ("x in 1.0..2.0 union 6.0..7.0 /\\ x + y <= 0.5", "x", 2),
    ],
)
def test_the_optimum_is_exact(solved, constraint, objective, best):
    (found,), status = solved(f"{HEAD} constraint {constraint}; solve maximize {objective};")
    assert (status, found.objective) == ("OPTIMAL_SOLUTION", pytest.approx(float(best), rel=1e-15))


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("var float: x; var float: y; constraint x - y <= 1; solve maximize x;", "UNBOUNDED"),
        ("var float: x; var int: n; constraint x <= n /\\ n >= 0; solve maximize x;", "UNBOUNDED"),
        ("var 0.0..infinity: x; var 2..infinity: n; constraint x <= n; solve maximize x;", "UNBOUNDED"),
        (
            "var 0.0..infinity: x; var 2..infinity: n; constraint x >= n; solve minimize x;",
            "OPTIMAL_SOLUTION",
        ),
        ("var float: x; var 1..3: n; solve maximize 2 * (x / n) + n;", "UNBOUNDED"),
        ("var float: x; var int: n; constraint n <= x; solve maximize n;", "UNBOUNDED"),
        (
            "var float: x; var int: n; constraint n <= x /\\ 2 * x <= n + 7.5; solve maximize x;",
            "OPTIMAL_SOLUTION",
        ),
        ("var float: x; var float: y; constraint x < y /\\ y < x + 1e-30; solve satisfy;", "SATISFIED"),
        (
            "var float: x; var float: y; constraint x + y < 1 /\\ 2 * x + 2 * y >= 2; solve satisfy;",
            "UNSATISFIABLE",
        ),
    ],
)
def test_variables_without_bounds(solved, text, status):
    assert solved(text)[1] == status


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        (BLEND, 182),
        (
            "var float: x; var 0..3: n; constraint x >= 1.5 /\\ (n = 0 \\/ x >= 7.5); solve minimize x + n;",
            1.5,
        ),
    ],
    ids=["a pure programme", "within guessed bounds"],
)
def test_the_first_solution_has_a_bound(solved, text, bound):
    assert solved(text, intermediate=True)[0][0].bound == bound


def test_an_optimum_that_is_not_attained_is_not_claimed(tmp_path):
    done = command(tmp_path, f"{HEAD} constraint x + n < 4; solve maximize x;", "--verify")
    assert done.returncode == 0 and "x = 2.9999" in done.stdout and "=====" not in done.stdout
    assert "there is no optimum" in done.stderr and "objective of 3.0" in done.stderr


@pytest.mark.parametrize(("shown", "is_complete"), [("n", True), ("(n, x)", False)])
def test_all_solutions_are_those_of_the_integers(tmp_path, shown, is_complete):
    output = "[show(n)]" if shown == "n" else '["\\(n) \\(x)"]'
    done = command(tmp_path, f"{HEAD} constraint x + 2 * n < 8; output {output};", "-a")
    assert sorted(line[0] for line in done.stdout.splitlines() if line[0].isdigit()) == ["1", "2", "3"]
    assert ("=====" in done.stdout, "there may be others" in done.stderr) == (is_complete, not is_complete)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("kg[1, 2] * kg[2, 1]", "the product of 'kg[1,2]' and 'kg[2,1]' is not linear"),
        ("exp(kg[1, 2])", "exp of 'kg[1,2]' cannot be computed exactly"),
        ("kg[1, 2] * n", "by an integer that has no bounds"),
    ],
)
def test_a_refusal_has_the_users_name_and_line(tmp_path, solved, minizinc, expression, message):
    text = f"array[1..2, 1..2] of var 0.0..9.0: kg; var int: n;\n\nconstraint {expression} >= 2;"
    with pytest.raises(InputError) as refusal:
        solved(text)
    assert message in refusal.value.cause and (refusal.value.source, refusal.value.line) == (
        str(tmp_path / "m.mzn"),
        3,
    )
    if "exp" in expression:
        done = command(tmp_path, text)
        assert (
            done.returncode == 1
            and done.stderr.startswith("fzn-multiset: error: m.mzn:3:")
            and message in done.stderr
        )
        assert ".fzn" not in minizinc(tmp_path / "m.mzn", check=False).stderr


def test_explain_names_the_constraints_in_conflict(tmp_path):
    lines = ["var 0.0..9.0: x; var 0.0..9.0: y;", "x + y >= 7.5", "x - y <= 4", "2 * x + 3 * y < 15"]
    done = command(tmp_path, "\nconstraint ".join([lines[0], *[f"{each};" for each in lines[1:]]]), "explain")
    assert [each in done.stdout for each in lines[1:]] == [True, False, True]


def test_the_table_says_why_subsolvers_for_integers_did_not_run(tmp_path):
    table = command(tmp_path, BATCHES, "-s", "--param", "patterns=on").stdout
    assert "% patterns, repeats, local_search, loosening: the model has continuous variables\n" in table
