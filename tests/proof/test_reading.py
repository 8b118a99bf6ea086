"""What the checker takes from a model is what the predicates mean, and terms never rule out a true value."""

import random
from itertools import product
from math import comb

import pytest

from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.meanings import all_meanings, lookup
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.model.variables import IntSet
from fzn_multiset.proof import Unsupported
from fzn_multiset.proof.formulas import Formulas
from fzn_multiset.proof.reading import Reading
from fzn_multiset.proof.terms import undo
from tests.support.generators import draw_for
from tests.support.harness import EFFORT, candidates


def _quotient(x, y):
    return 0 if y == 0 else abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)


def _holds(name, *args):
    return int(lookup(name, len(args)).holds(*args))


# The value of each operator, as docs/proofs.md defines it.
DEFINITIONS = {
    "sum": lambda xs, ns: sum(n * x for n, x in zip(ns, xs, strict=False)) + ns[-1],
    "step": lambda xs, ns: int(xs[0] >= ns[0]),
    "member": lambda xs, ns: int(any(a <= xs[0] <= b for a, b in zip(ns[::2], ns[1::2], strict=True))),
    "max": lambda xs, ns: max(xs),
    "product": lambda xs, ns: xs[0] * xs[1],
    "quotient": lambda xs, ns: _quotient(*xs),
    "element": lambda xs, ns: xs[1 + min(max(xs[0] - ns[0], 0), len(xs) - 2)],
    "compare": lambda xs, ns: (
        (xs[: len(xs) // 2] > xs[len(xs) // 2 :]) - (xs[: len(xs) // 2] < xs[len(xs) // 2 :])
    ),
    "binomial": lambda xs, ns: comb(max(xs[0], 0), ns[0]),
    "distinct": lambda xs, ns: _holds("fzn_alldifferent_except", xs, IntSet.of(ns)),
    "subcircuit": lambda xs, ns: _holds("fzn_subcircuit_from", xs, ns[0]),
    "cumulative": lambda xs, ns: _holds("fzn_cumulative", xs[:-1:3], xs[1::3], xs[2::3], xs[-1]),
}


def value_of(term, values):
    """`values` has the variables' values by their numbers, and gains those of the terms."""
    if term.serial < 0:
        return -value_of(term.minus, values)
    if term.op == "variable":
        return values[term.numbers]
    if term not in values:
        values[term] = DEFINITIONS[term.op](tuple(value_of(each, values) for each in term.args), term.numbers)
    return values[term]


def _by_numbers(model, assignment):
    values = {}
    for x, value in zip(model.variables, assignment, strict=True):
        if x.kind == "set":
            values |= {(x.index, element): int(element in value) for element in x.domain}
        else:
            values[x.index,] = int(value)
    return values


@pytest.mark.parametrize("meaning", all_meanings(), ids=repr)
def test_the_bounds_that_are_given_hold_for_exactly_the_solutions(meaning):
    rng, read = random.Random(meaning.name), 0
    while read < 3 * EFFORT:
        draw = draw_for(meaning, rng, budget=120, extreme=read % 3 == 2)
        model = draw.model([draw.constraint(meaning)])
        normal = normalise(model)
        try:
            reading = Reading(normal)
        except Unsupported:
            assert "pow" in meaning.name
            continue
        read += 1
        for assignment in product(*map(candidates, model.variables)):
            values = _by_numbers(model, assignment)
            is_met = all(value_of(term, values) >= bound for term, bound in reading.given.items()) and all(
                value_of(reading.term(normal.variables[x.index]), values) == assignment[x.index]
                for x in model.variables
                if x.kind != "set"
            )
            assert is_met == (first_violation(model, assignment) is None), (model.constraints, assignment)
            assert not (is_met and reading.graph.is_refuted)


def _random_term(graph, rng, op, pool):
    count = {"product": 2, "quotient": 2, "compare": 4, "cumulative": rng.choice((4, 7, 10))}.get(op, 3)
    count = 1 if op in ("step", "member", "binomial") else count
    args = [rng.choice(pool) for _ in range(count)]
    if op not in ("cumulative", "subcircuit"):
        args = [rng.choice((each, each, each.minus)) for each in args]
    numbers = {
        "sum": [rng.randint(-3, 3) for _ in range(4)],
        "member": [
            end for pair in IntSet.of(rng.sample(range(-3, 5), rng.randint(0, 4))).ranges for end in pair
        ],
        "binomial": [rng.randint(1, 3)],
        "distinct": rng.sample(range(3), rng.randint(0, 1)),
    }.get(op, [rng.randint(-1, 1)] * (op in ("step", "element", "subcircuit")))
    return graph.make(op, args, numbers), args, numbers


@pytest.mark.parametrize("op", DEFINITIONS)
def test_no_refresh_loses_a_value_and_each_is_exact_on_fixed_arguments(op):
    rng = random.Random(op)
    for _ in range(40 * EFFORT):
        graph, ranges = (
            Formulas(),
            [range(low := rng.randint(-1, 2), low + rng.randint(1, 3)) for _ in range(4)],
        )
        xs = [graph.variable(number) for number in range(4)]
        holes = [
            graph.make("member", [x], [value := rng.choice(each), value])
            for x, each in zip(xs, ranges, strict=True)
        ]
        term, args, numbers = _random_term(graph, rng, op, [*xs, *xs, graph.make("step", [xs[0]], [1])])
        # Some bounds are missing, and some values are holes.
        supposed = [(x, each[0]) for x, each in zip(xs, ranges, strict=True)]
        supposed += [(x.minus, -each[-1]) for x, each in zip(xs, ranges, strict=True)]
        supposed = [each for each in supposed if rng.random() < 0.9] + [(rng.choice(holes).minus, 0)]
        trail = []
        is_possible = all(each.tighten(bound, trail) for each, bound in supposed)
        is_possible = is_possible and term.refresh(trail) and term.minus.refresh(trail)
        low, high = term.lower(), term.upper()
        undo(trail, 0)
        for assignment in product(*ranges):
            values = {(number,): value for number, value in enumerate(assignment)}
            value = DEFINITIONS[op](tuple(value_of(each, values) for each in args), numbers)
            assert value_of(term, values) == value
            if all(value_of(each, values) >= bound for each, bound in supposed):
                assert is_possible and low <= value <= high
        for x, fixed in zip(xs, assignment, strict=True):
            assert x.tighten(fixed, trail) and x.minus.tighten(-fixed, trail)
        assert term.refresh(trail) and term.minus.refresh(trail)
        assert term.upper() == value or op == "quotient"


def test_each_law_is_a_sum_that_is_always_zero():
    rng = random.Random(1)
    for _ in range(60 * EFFORT):
        graph = Formulas()
        xs = [graph.variable(number) for number in range(3)]
        choice = _random_term(graph, rng, rng.choice(("max", "element")), xs)[0]
        steps = [graph.make("step", [rng.choice(xs)], [rng.randint(0, 1)]) for _ in range(4)]
        laws = [
            graph.law(
                "distribute", [*rng.choices([*xs, xs[0].minus, choice], k=3)], rng.choices(range(-2, 3), k=3)
            ),
            graph.law("subsets", steps, [rng.randint(1, 5)]),
        ]
        if choice.op in ("max", "element"):
            laws.append(graph.law("shift", [rng.choice((choice, choice.minus)), rng.choice([*xs, choice])]))
        for assignment in product(range(-2, 3, 2), (-1, 0, 1), (0, 3)):
            values = {(number,): value for number, value in enumerate(assignment)}
            assert [value_of(each, values) for each in laws] == [0] * len(laws)


@pytest.mark.parametrize(("height", "width"), [(1, 4), (2, 4), (3, 3), (4, 2)])
def test_the_inequality_of_bonferroni_holds_and_is_tight(height, width):
    graph = Formulas()
    cells = [graph.make("step", [graph.variable(number)], [1]) for number in range(height * width)]
    for size, held in ((1, []), (2, []), (1, [1]), (1, [0, 0]), (2, [1, 0]), (3, [])):
        zero, excesses = graph.law("bonferroni", cells, [width, size, *held]), set()
        for assignment in product((0, 1), repeat=len(cells)):
            values = {(number,): value for number, value in enumerate(assignment)}
            assert value_of(zero, values) == 0
            excesses.update(value_of(each, values) for each in zero.args if each.args)
        assert max(excesses) == 0
