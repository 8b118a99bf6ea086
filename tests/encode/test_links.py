"""What is posted because of several constraints together: against enumeration, and what it must infer."""

import random
from itertools import product

import pytest

from fzn_multiset.engine import probe
from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model.variables import IntSet, Variable
from tests.support.generators import Draw
from tests.support.harness import EFFORT, check_model, load
from tests.support.texts import flatzinc


def variable(draw, values):
    kind, domain = ("bool", None) if values is None else ("int", IntSet.of(values))
    draw.variables.append(Variable(len(draw.variables), f"x{len(draw.variables)}", kind, domain))
    return draw.variables[-1]


@pytest.mark.parametrize("seed", range(60 * EFFORT))
def test_comparisons_of_one_sum(seed):
    rng = random.Random(seed)
    draw = Draw(rng)
    xs = tuple(
        variable(draw, rng.sample(range(-1, 4), rng.choice((2, 3, 4)))) for _ in range(rng.choice((2, 2, 3)))
    )
    weights = [rng.choice((1, 1, 1, 2)), *[rng.choice((-1, -1, -1, 1)) for _ in xs[1:]]]
    constraints = [Constraint("fzn_all_different_int", (xs,))] * rng.randrange(2)
    for _ in range(5):
        scale, step = rng.choice((1, -1, 1, -1, 2)), rng.choice((1, -1))
        args = tuple(scale * weight for weight in weights)[::step], xs[::step], rng.randint(-1, 1)
        name = rng.choice(("le_reif", "le_reif", "le_reif", "eq_reif", "ne_reif", "ne"))
        truth = [variable(draw, None)] if name.endswith("_reif") else []
        constraints.append(Constraint(f"int_lin_{name}", (*args, *truth)))
    check_model(draw.model(constraints), rng)


@pytest.mark.parametrize("seed", range(30 * EFFORT))
def test_lookups_of_values_far_apart(seed):
    rng = random.Random(seed)
    draw, values = Draw(rng), rng.sample(range(-200, 200), 5)
    index, result = variable(draw, range(1, 7)), variable(draw, [*values[1:], values[1] + 1])
    other = variable(draw, rng.sample(values, 3))
    constraints = [Constraint("array_int_element", (index, tuple(rng.choices(values, k=6)), result))]
    name = rng.choice(("int_ne", "int_le", "int_eq_reif"))
    args = (result, rng.choice((other, values[2])), *[variable(draw, None)] * name.endswith("_reif"))
    check_model(draw.model([*constraints, Constraint(name, args)]), rng)


@pytest.mark.parametrize("seed", range(30 * EFFORT))
def test_tables_that_allow_nearly_everything(seed):
    rng = random.Random(seed)
    draw, width = Draw(rng), rng.choice((2, 3, 4))
    xs = [variable(draw, rng.sample(range(4), 3)) for _ in range(width)]
    rows = [row for row in product(range(4), repeat=width) if rng.random() < 0.85]
    check_model(draw.model([Constraint("fzn_table_rows", ((*xs[1:], rng.choice(xs)), sum(rows, ())))]), rng)


def bounds_after(variables, constraints, *raised):
    """Each variable's bounds once the named Booleans are true."""
    loaded = load(read_text(flatzinc(variables, constraints)))
    context, named = loaded.context, {each.name: each for each in loaded.model.variables}
    views = {name: context.view(each) for name, each in named.items()}
    assert context.store.propagate()
    for name in raised:
        probe.decide(context.store, context.literal(named[name]))
        assert context.store.propagate()
    return {name: context.store.bounds(view) for name, view in views.items()}, context


PAIR = {"x": "1..100", "y": "1..100", "a": "bool", "b": "bool", "c": "bool"}


def test_one_order_rules_out_the_other_and_equality():
    found, _ = bounds_after(PAIR, ["int_lt_reif(x,y,a)", "int_lt_reif(y,x,b)", "int_eq_reif(y,x,c)"], "a")
    assert found["b"] == found["c"] == (0, 0)


@pytest.mark.parametrize("differ", ["fzn_all_different_int([x,y])", "int_ne(y,x)"])
def test_variables_that_differ_are_in_one_order_or_the_other(differ):
    found, _ = bounds_after(PAIR, ["int_le_reif(x,y,a)", "int_lt_reif(x,y,b)", differ], "a")
    assert found["b"] == (1, 1)


def test_a_comparison_and_its_negation_share_their_propagators():
    _, context = bounds_after(PAIR, ["int_le_reif(x,y,a)", "int_lin_le_reif([2,-2],[y,x],-1,b)"])
    assert context.store.propagator_count == 2


def test_a_value_that_an_option_lacks_rules_the_option_out():
    variables = {"i": "1..2", "x": "{1,2,4,5}", "y": "1..5", "r": "1..5", "a": "bool"}
    found, _ = bounds_after(variables, ["array_var_int_element(i,[x,y],r)", "int_eq_reif(r,3,a)"], "a")
    assert (found["i"], found["y"]) == ((2, 2), (3, 3))


def test_tasks_that_cannot_run_together_are_in_one_order_or_the_other():
    constraints = [
        "fzn_cumulative([x,y,50],[3,4,1],[2,2,1],3)",
        "int_lin_le_reif([1,-1],[y,x],-4,b)",
        "int_lin_le_reif([1,-1],[y,x],2,a)",
    ]
    assert bounds_after(PAIR, constraints, "a")[0]["b"] == (1, 1)
