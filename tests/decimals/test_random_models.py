"""Random models against enumeration with exact fractions."""

import itertools
import os
import random
from fractions import Fraction

import pytest

from fzn_multiset.api import InputError, solve
from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.meanings import lookup
from fzn_multiset.flatzinc.reader import read_text
from tests.decimals.random_models import NAMES, RandomModel

EFFORT = int(os.environ.get("FZN_MULTISET_TEST_EFFORT", "1"))


def check_flatzinc(seed):
    model = RandomModel(seed, as_flatzinc=True)
    expected = model.solutions()
    run = solve(text=model.flatzinc(), all_solutions=True, verify=True, free_search=seed % 2 == 0)
    found, limits = [], []
    for solution in run:
        point = tuple(solution.values[name] for name in NAMES)
        assert solution.values["shown"] == float(expected[point])
        found.append(point)
        limits.append(run.statistics.get("objectiveBound"))
    if not expected:
        assert run.status == "UNSATISFIABLE"
    elif model.goal == "satisfy":
        assert (sorted(found), run.status) == (sorted(expected), "ALL_SOLUTIONS")
    else:
        sign = 1 if model.goal == "maximize" else -1
        gains = [sign * expected[point] for point in found]
        best = max(sign * value for value in expected.values())
        assert (gains, gains[-1], run.status) == (sorted(set(gains)), best, "OPTIMAL_SOLUTION")
        assert all(limit is None or sign * limit >= float(best) for limit in limits)
        assert run.statistics["objective"] == run.statistics["objectiveBound"] == float(sign * best)


@pytest.mark.parametrize("batch", range(4 * EFFORT))
def test_flatzinc(batch):
    for seed in range(50 * batch, 50 * batch + 50):
        check_flatzinc(seed)


PREDICATES = [
    *(f"float_{name}/2" for name in ("eq", "ne", "le", "lt", "ge", "gt", "abs", "dom")),
    *(f"float_{name}/3" for name in ("eq_reif", "ne_imp", "lt_reif", "in", "if_present", "lin_eq", "lin_ge")),
    *(f"float_{name}/3" for name in ("plus", "times", "div", "pow", "min", "max")),
    *(f"float_{name}/4" for name in ("in_reif", "lin_ne_reif", "lin_le_imp")),
    *(f"array_{name}" for name in ("float_element/3", "var_float_element/3", "float_minimum_reif/3")),
    "int2float/2",
]
CONSTANTS = ["0.0", "1", "-1.0", "0.5", "2.0", "0.3333333333333333", "1.414213562373095", "1e-30", "1e30"]
OPERANDS = {
    "float": CONSTANTS,
    "var float": [*CONSTANTS, "a", *"xy" * 6],
    "var int": ["a", "b", "1"],
    "var bool": ["p", "p", "true", "false"],
}


def random_call(draw):
    name, arity = draw.choice(PREDICATES).split("/")
    length = draw.choice([0, 2, 2, 4])
    args = [
        f"[{', '.join(draw.choices(OPERANDS[word[:-2]], k=length))}]"
        if word.endswith("[]")
        else draw.choice(OPERANDS[word] + ["infinity"] * (word == "float"))
        for word in lookup(name, int(arity)).signature
    ]
    return f"constraint {name}({', '.join(args)});"


@pytest.mark.parametrize("batch", range(2 * EFFORT))
def test_each_builtin_on_odd_arguments_agrees_with_its_definition(batch):
    head = """var -2..2: a :: output_var; var -2..2: b :: output_var; var bool: p :: output_var;
        var float: x; var float: y; constraint int2float(a, x);
        constraint float_lin_eq([2.0, -1.0], [y, b], 0.0);"""
    points = list(itertools.product(range(-2, 3), range(-2, 3), (False, True)))
    draw = random.Random(batch)
    for _ in range(120):
        text = f"{head} {random_call(draw)} solve satisfy;"
        try:
            found = sorted(tuple(each.values.values()) for each in solve(text=text, all_solutions=True))
        except InputError as error:
            assert "float_pow" in text and ("exponent" in error.cause or "bits" in error.cause)
            continue
        model = read_text(text)
        values = [[a, b, p, Fraction(a), Fraction(b, 2)] for a, b, p in points]
        assert found == [tuple(each[:3]) for each in values if not first_violation(model, each)], text
