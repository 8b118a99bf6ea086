"""The normal form has the solutions that the predicates' definitions give the model as written.

Typed constraints are judged here by their spelling. `translate/test_predicates.py` judges them by the engine.
"""

import random
from math import gcd

import pytest

from fzn_multiset.flatzinc import meanings
from fzn_multiset.flatzinc.forms import form_of
from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model import Model
from fzn_multiset.model.constraints import AT_MOST, Linear
from fzn_multiset.model.variables import IntSet, Variable, variables_in
from tests.support.generators import Draw, draw_for
from tests.support.harness import EFFORT, check_model, enumerate_solutions, solutions_by_index
from tests.support.texts import answers, flatzinc

MEANINGS = meanings.all_meanings()


def assert_keeps_the_solutions(written):
    model, expected = normalise(written), enumerate_solutions(written)
    found = [values[: len(written.variables)] for values in solutions_by_index(model)]
    assert set(found) == expected, (written.constraints, model.constraints)
    assert len(found) == len(expected), "an added variable is not determined"
    mentioned = variables_in([*[each.args for each in model.constraints], *[x.value for x in model.outputs]])
    assert all(model.variables[x.index] is x and x.value is None for x in mentioned)
    assert [each.id for each in model.constraints] == list(range(len(model.constraints)))
    for each in model.constraints:
        if isinstance(each, Linear) and each.terms:
            assert all(each.weights) and gcd(*each.weights) == 1
            assert len(set(variables_in(each.terms))) == len(each.terms)
            assert each.truth is True or isinstance(each.truth, Variable)
    return expected


@pytest.mark.parametrize("meaning", MEANINGS, ids=repr)
def test_every_predicate_keeps_its_solutions(meaning):
    solutions = 0
    for seed in range(30 * EFFORT):
        rng = random.Random(f"normal {meaning} {seed}")
        draw = draw_for(meaning, rng, budget=100, extreme=seed % 5 == 4)
        solutions += len(assert_keeps_the_solutions(draw.model([draw.constraint(meaning)])))
    assert solutions > 0


def test_every_float_predicate_has_a_form():
    meanings.lookup("float_eq", 2)
    names = [name for name in meanings._table if "float" in name]
    assert len(names) > 70
    assert [name for name in names if form_of(name, Model("m")) is None] == []


def entangled_model(rng):
    """Its variables are equated in every way that the normaliser resolves, and then used."""
    draw = Draw(rng, low=-1, high=2, budget=300)
    draw.reuse = 0.95
    names = [
        "bool2int",
        "int_eq",
        "bool_eq",
        "bool_not",
        "int_le_reif",
        "int_ne_reif",
        "int_lin_le",
        "int_times",
    ]
    constraints = [
        draw.constraint(*meanings.overloads(rng.choice(names)).values()) for _ in range(rng.randint(1, 3))
    ]
    x, y = draw.operand("int"), draw.operand("int")
    constraints += rng.sample(
        [Constraint("int_lin_eq", ((1, -1), (x, y), 0)), Constraint("int_min", (x, 1, y))], 1
    )
    for first in rng.sample(draw.variables, min(1, len(draw.variables))):
        value = rng.choice((first, draw.constant(first.kind)))
        domain = None if first.kind == "bool" else IntSet.interval(0, 2)
        draw.variables.append(Variable(len(draw.variables), "copy", first.kind, domain, value))
    rng.shuffle(constraints)
    return draw.model(constraints)


def test_aliases_keep_the_solutions_and_their_types():
    solved = merged = 0
    for seed in range(300 * EFFORT):
        rng = random.Random(seed)
        written = entangled_model(rng)
        expected = assert_keeps_the_solutions(written)
        check_model(written, rng, expected=expected, dives=1)
        solved += bool(expected)
        merged += len(normalise(written).distinct_variables()) < len(written.variables) - 1
    assert solved > 50 and merged > 50


def test_a_solution_gives_each_alias_its_own_type():
    text = flatzinc({"n": "1..5", "b": "bool", "m": "int"}, ["bool2int(b, n)", "int_eq(m, n)"])
    assert repr(answers(text)) == repr(("ALL_SOLUTIONS", [(1, True, 1)]))


def test_a_set_keeps_its_right_hand_side():
    text = "var set of 1..3: s :: output_var = {2}; var set of 2..4: t :: output_var = s; solve satisfy;"
    assert answers(text) == ("ALL_SOLUTIONS", [({2}, {2})])
    assert answers(text.replace("2..4", "3..4")) == ("UNSATISFIABLE", [])


@pytest.mark.parametrize(
    "spelling",
    [
        "int_lt_reif(0, x, b)",
        "int_le_reif(1, x, b)",
        "int_ne_reif(x, 0, b)",
        "int_ne_reif(0, x, b)",
        "int_lin_le_reif([-1], [x], -1, b)",
        "int_lin_le_reif([-3], [x], -2, b)",
        "int_lin_le_reif([-1, -1, 2], [x, x, 1], 1, b)",
        "int_lin_ne_reif([-2], [x], 0, b)",
        "set_in_reif(x, 1..4, b)",
        "set_in_reif(x, -9..-1 union 1..infinity, b)",
        "int_eq_reif(x, 0, c); constraint bool_not(c, b)",
        "int_le_reif(x, 0, c); constraint bool_xor(b, c, true)",
        "int_lt_reif(0, y, c); constraint int_eq(x, y); constraint bool_eq(c, b)",
        "int_min(1, x, n); constraint bool2int(b, n)",
        "array_int_minimum(n, [x, 1]); constraint bool2int(b, n)",
    ],
)
def test_every_spelling_of_a_positive_count_has_one_form(spelling):
    model = normalise(
        read_text(flatzinc({"x": "0..4", "b": "bool", "c": "bool", "y": "int", "n": "int"}, [spelling]))
    )
    x, b = model.variables[:2]
    assert [(type(each), each.args) for each in model.constraints if b in each.variables()] == [
        (Linear, ((-1,), (x,), AT_MOST, -1, b))
    ]


def test_a_constraint_knows_its_source_and_what_it_defines():
    model = normalise(
        read_text(
            """var 0..9: x; var bool: b :: is_defined_var; var 0..1: n :: is_defined_var;
            var 0..9: y :: is_defined_var; var 0..99: z :: is_defined_var;
            constraint int_lin_eq([1, 1, -1], [x, n, y], 0) :: defines_var(y);
            constraint bool2int(b, n) :: defines_var(n);
            constraint int_lt_reif(3, x, b);
            constraint int_times(y, y, z);
            constraint int_abs(z, x);
            solve satisfy;""",
            "m.fzn",
        )
    )
    definitions = {x.name: model.mention(each) for x, each in model.definitions().items()}
    assert definitions == {
        "y": "int_lin_eq at m.fzn:3",
        "b": "int_lt_reif at m.fzn:5",
        "z": "int_times at m.fzn:6",
    }


def test_a_named_array_is_not_copied_for_each_use():
    items = ", ".join(["x", "y"] * 20)
    text = f"""var 0..9: x; var 0..9: y; var 1..40: i; array [1..40] of var int: a = [{items}];
        constraint array_var_int_element(i, a, 1); constraint array_var_int_element(i, a, 2);
        constraint int_eq(x, y); solve satisfy;"""
    first, second = normalise(read_text(text)).constraints
    assert first.options is second.options and len(set(first.options)) == 1
