"""Set variables. test_predicates.py checks each builtin alone; these are whole models."""

import random

import pytest

from fzn_multiset.api import InputError, solve
from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.meanings import all_meanings, group_of, lookup
from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.flatzinc.reader import read_text
from tests.support.generators import Draw
from tests.support.harness import check_model, enumerate_solutions, load
from tests.support.texts import all_solutions, answers, flatzinc, optimum

SET_MEANINGS = [meaning for meaning in all_meanings() if group_of(meaning.name) == "sets"]
HUGE = "-1000000000000..1000000000000"


@pytest.mark.parametrize("meaning", SET_MEANINGS, ids=repr)
def test_cardinality_reasoning_keeps_every_solution(meaning):
    solutions = 0
    for seed in range(15):
        rng = random.Random(f"{meaning} {seed}")
        draw = Draw(rng, low=0, high=3, budget=600)
        constraints = [draw.constraint(meaning)]
        sets = [each for each in draw.variables if each.kind == "set"]
        draw.budget *= 4
        constraints += [
            Constraint("set_card", (each, draw.operand("int"))) for each in sets if rng.random() < 0.7
        ]
        model = draw.model(constraints)
        expected = enumerate_solutions(model)
        solutions += len(expected)
        for level in ("bounds", "cardinality", "full"):
            check_model(model, rng, reasoning=level, expected=expected)
    assert solutions > 0


@pytest.mark.parametrize("seed", range(40))
def test_set_constraints_on_shared_variables(seed):
    rng = random.Random(seed)
    draw = Draw(rng, low=0, high=3, budget=1500)
    while draw.budget > 3:
        draw.operand(rng.choice(("set", "set", "set", "int", "bool")))
    draw.budget, draw.reuse = 0, 0.85
    solutions, constraints = enumerate_solutions(draw.model([])), []
    for meaning in rng.choices([*SET_MEANINGS, *[lookup("set_card", 2)] * 4], k=15):
        alone = draw.model([draw.constraint(meaning)])
        kept = {values for values in solutions if first_violation(alone, values) is None}
        if len(kept) * 8 >= len(solutions):
            constraints += alone.constraints
            solutions = kept
    check_model(draw.model(constraints), rng, expected=solutions)


THREE = dict.fromkeys("abc", "set of 1..30")


@pytest.mark.parametrize(
    "constraints",
    [
        ["set_subset(a,b)", "set_card(a,16)", "set_card(b,15)"],
        ["set_eq(a,b)", "set_card(a,16)", "set_card(b,15)"],
        ["set_union(a,b,c)", "set_card(a,10)", "set_card(b,10)", "set_card(c,21)"],
        ["set_intersect(a,b,c)", "set_card(a,20)", "set_card(b,20)", "set_card(c,9)"],
        ["set_intersect(a,b,{})", "set_card(a,16)", "set_card(b,15)"],
        ["set_diff(a,b,c)", "set_card(a,20)", "set_card(b,10)", "set_card(c,9)"],
        ["set_symdiff(a,b,c)", "set_card(a,10)", "set_card(b,10)", "set_card(c,21)"],
        ["set_subset(a,b)", "set_subset(b,c)", "set_card(a,16)", "set_card(c,15)"],
    ],
    ids=" ".join,
)
def test_sizes_refute_without_search(constraints):
    assert not load(read_text(flatzinc(THREE, constraints))).problem.store.propagate()


def test_sets_whose_size_is_not_taken_cost_only_clauses():
    constraints = ["set_union(a,b,c)", "set_subset(a,b)", "set_lt(a,c)", "set_ne(a,b)"]
    assert load(read_text(flatzinc(THREE, constraints))).problem.store.propagator_count == 0
    aside = flatzinc(THREE | {"d": "set of 1..5"}, [*constraints, "set_card(d,2)"])
    assert load(read_text(aside)).problem.store.propagator_count == 2


def test_sets_are_ordered_as_their_sorted_lists():
    names = [f"s{k}" for k in range(8)]
    chain = [f"set_lt({a},{b})" for a, b in zip(names, names[1:], strict=False)]  # noqa: RUF007
    expected = (set(), {1}, {1, 2}, {1, 2, 3}, {1, 3}, {2}, {2, 3}, {3})
    assert all_solutions(dict.fromkeys(names, "set of 1..3"), chain) == [expected]


def test_a_shown_set_appears_once_whatever_the_hidden_ones_do():
    text = "var set of 1..3: s :: output_var; var set of 1..4: t; constraint set_subset(s,t); solve satisfy;"
    status, found = answers(text)
    assert (status, len(found), len(set(found))) == ("ALL_SOLUTIONS", 8, 8)


def test_aliases_and_constants_of_sets():
    text = """var set of 1..3: a; var set of 2..4: b = a; var set of 1..5: c = {1,5}; var set of {}: d;
        array [1..5] of var set of int: all :: output_array([1..5]) = [a,b,c,d,7..8];
        constraint set_card(a,2); solve satisfy;"""
    assert answers(text) == ("ALL_SOLUTIONS", [([{2, 3}, {2, 3}, {1, 5}, set(), {7, 8}],)])


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        (f"set_subset(s,{HUGE})", 8),
        (f"set_superset(s,{HUGE})", 0),
        (f"set_ne(s,{HUGE})", 8),
        (f"set_lt(s,{HUGE})", 1),
        ("set_lt(s,1..1000000000000)", 4),
        (f"set_intersect(s,{HUGE},2..3)", 1),
        (f"set_union(s,{HUGE},{HUGE})", 8),
        (f"set_diff({HUGE},s,{HUGE})", 1),
        ("set_symdiff(s,1..1000000000000,3..1000000000000)", 1),
        (f"array_set_element(1,[{HUGE},{{1}}],s)", 0),
        (f"array_var_set_element(2,[{HUGE},{{1}}],s)", 1),
        (f"set_card({HUGE},2000000000001)", 8),
    ],
)
def test_a_fixed_set_may_be_huge(constraint, count):
    variables = {"s": "set of 1..3", "n": "0..3"}
    assert len(all_solutions(variables, [constraint, "set_card(s,n)"])) == count


@pytest.mark.parametrize("universe", ["int", HUGE])
def test_a_universe_is_inferred_from_the_constraints(universe):
    variables = {"u": f"set of {universe}", "v": f"set of {universe}", "s": "set of 1..2"}
    found = all_solutions(variables, ["set_diff(v,{1},u)", "set_union(s,{9},v)", "set_card(s,2)"])
    assert found == [({2, 9}, {1, 2, 9}, {1, 2})]


@pytest.mark.parametrize(
    ("universe", "fault"), [("int", "has no universe"), (HUGE, "may hold 2000000000001")]
)
def test_a_set_with_no_usable_universe_is_refused(universe, fault):
    with pytest.raises(InputError, match=f":1:1: the set variable s {fault}"):
        list(solve(text=flatzinc({"s": f"set of {universe}"}, ["set_in(3,s)"])))


def test_set_members_are_decisions_for_neighbourhood_search():
    variables, constraints = {"s": "set of 1..6", "n": "0..6"}, ["set_card(s,n)", "set_subset(s,2..5)"]
    loaded = load(read_text(flatzinc(variables, constraints, "maximize n")))
    assert len(loaded.problem.decisions) == 4
    assert optimum(variables, constraints, "maximize n", free_search=True) == ({2, 3, 4, 5}, 4)
