"""An infinite end of a set is no end. In particular it is not the largest 64-bit integer."""

import pytest

from fzn_multiset.api import SolverError, solve
from tests.support.texts import all_solutions, answers, flatzinc, optimum

LARGEST = 2**63 - 1


def json_model(domain, method):
    variables = f'{{"x": {{"type": "int", "domain": [{domain}]}}}}'
    goal = f'{{"method": "{method}", "objective": "x"}}'
    return f'{{"variables": {variables}, "constraints": [], "output": ["x"], "solve": {goal}}}'


ENDLESS = [
    flatzinc({"x": "0..infinity"}, [], "maximize x"),
    flatzinc({"x": "-infinity..0"}, [], "minimize x"),
    flatzinc({"x": "-infinity..0 union 5..infinity"}, [], "maximize x"),
    flatzinc({"x": "int"}, ["set_in(x, 3..infinity)"], "maximize x"),
    flatzinc({"x": "int"}, ["set_in_reif(x, -infinity..3, true)"], "minimize x"),
    flatzinc({"x": "int"}, ["set_in_reif(x, -infinity..3, false)"], "maximize x"),
    flatzinc({"x": "int", "b": "bool"}, ["set_in_reif(x, 3..infinity, b)", "bool_eq(b, true)"], "maximize x"),
    "var int: x :: output_var; array [1..1] of var 0..infinity: xs = [x]; solve maximize x;",
    json_model("[0, infinity]", "maximize"),
    json_model("[-infinity, 0]", "minimize"),
]


@pytest.mark.parametrize("text", ENDLESS)
def test_an_objective_over_an_infinite_set_is_unbounded(text):
    assert answers(text)[0] == "UNBOUNDED"


@pytest.mark.parametrize("text", ENDLESS)
def test_without_presolve_nothing_is_claimed(text, capsys):
    assert answers(text, presolve="off", free_search=True, all_solutions=False)[0] == "SATISFIED"
    assert "beyond 64 bits" in capsys.readouterr().err


@pytest.mark.parametrize("presolve", ["auto", "off"])
def test_the_finite_end_still_gives_an_optimum(presolve):
    assert optimum({"x": "4..infinity"}, [], "minimize x", presolve=presolve) == (4,)
    assert optimum({"x": "int"}, ["set_in_reif(x, 4..infinity, false)"], "maximize x", presolve=presolve) == (
        3,
    )


@pytest.mark.parametrize("presolve", ["auto", "off"])
@pytest.mark.parametrize(
    ("domain", "constraint"),
    [
        ("0..infinity", f"int_lt({LARGEST}, x)"),
        ("-infinity..0", f"int_lt(x, -{LARGEST})"),
        ("0..infinity", f"set_in_reif(x, 0..{LARGEST}, false)"),
    ],
)
def test_solutions_beyond_64_bits_are_not_denied(domain, constraint, presolve, capsys):
    assert answers(flatzinc({"x": domain}, [constraint]), presolve=presolve) == ("UNKNOWN", [])
    assert "beyond 64 bits" in capsys.readouterr().err


def test_an_infinite_set_differs_from_every_finite_one():
    truths = dict.fromkeys("abc", "bool")
    relations = [
        f"set_{name}_reif(1..infinity, 1..{LARGEST}, {b})"
        for name, b in zip(("eq", "subset", "le"), truths, strict=True)
    ]
    assert all_solutions(truths, relations) == [(False, False, False)]
    assert all_solutions({"n": f"0..{LARGEST}"}, ["set_card(1..infinity, n)"]) == []


def test_global_constraints_take_infinite_sets():
    pair = dict.fromkeys("xy", "0..1")
    assert sorted(all_solutions(pair, ["fzn_alldifferent_except([x, y], 1..infinity)"])) == [
        (0, 1),
        (1, 0),
        (1, 1),
    ]
    assert all_solutions({"x": "0..1"}, ["fzn_regular_from([x], 0, 2, [1, 2, 1, 2], 1, 2..infinity)"]) == [
        (1,)
    ]


def test_a_set_variable_needs_a_finite_universe():
    with pytest.raises(SolverError, match="s has no universe"):
        list(solve(text=flatzinc({"s": "set of 5..infinity"})))
