"""Whole models: every way of searching agrees with enumeration."""

import random
from collections import Counter
from itertools import combinations, product

import pytest

from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.session import Session
from fzn_multiset.translate.context import Values
from tests.support.harness import EFFORT, load, solver_for
from tests.support.models import exact_solutions, matrix_model, mixed_model


def run(model, **options):
    """The status, every solution as a tuple of values, and the statistics. Each solution is verified."""
    session = Session(lambda: model, Parameters(verify=True, **options))
    found = [tuple(values[each.index] for each in model.variables) for values in session.solutions()]
    return session.status, found, session.statistics()


def shown(model, values):
    return tuple(values[output.value.index] for output in model.outputs)


def assert_finds_optimum(model, solutions, **options):
    status, found, statistics = run(model, intermediate=True, **options)
    sign = 1 if model.goal == "maximize" else -1

    def score(values):
        return sign * (model.objective if isinstance(model.objective, int) else values[model.objective.index])

    scores = [score(values) for values in found]
    assert status == ("OPTIMAL_SOLUTION" if solutions else "UNSATISFIABLE"), options
    assert scores == sorted(set(scores)), options
    assert max(scores, default=None) == max(map(score, solutions), default=None), options
    return statistics


@pytest.mark.parametrize("seed", range(40 * EFFORT))
def test_each_assignment_of_the_output_appears_exactly_once(seed):
    model, solutions = mixed_model(random.Random(seed), "satisfy")
    expected = Counter({shown(model, values) for values in solutions})
    for learning, free, processes in product((True, False), (True, False), (1, 2)):
        status, found, _ = run(
            model, all_solutions=True, learning=learning, free_search=free, processes=processes
        )
        assert status == "ALL_SOLUTIONS"
        assert Counter(shown(model, values) for values in found) == expected
    assert len(run(model, processes=2)[1]) == 1


@pytest.mark.parametrize("seed", range(30 * EFFORT))
def test_optima_of_mixed_models(seed):
    rng = random.Random(-seed - 1)
    model, solutions = mixed_model(rng, rng.choice(("minimize", "maximize")))
    for learning, free, processes in product((True, False), (True, False), (1, 2)):
        assert_finds_optimum(
            model, solutions, learning=learning, free_search=free, processes=processes, seed=seed
        )


@pytest.mark.parametrize("plain", [False, True])
def test_recognition_and_symmetry_keep_the_optimum(plain):
    seen = Counter()
    for seed in range(40 * EFFORT):
        model = matrix_model(random.Random(seed), plain)
        solutions = exact_solutions(model)
        for symmetry, learning in product((False, True), repeat=2):
            processes = 1 + (seed % 5 == 0)
            statistics = assert_finds_optimum(
                model, solutions, symmetry=symmetry, learning=learning, processes=processes
            )
            assert symmetry or "symmetricMultisets" not in statistics
        seen.update(name for name, value in statistics.items() if value)
        satisfaction = type(model)(model.source, model.variables, model.constraints, model.outputs, "satisfy")
        assert len(run(satisfaction, all_solutions=True)[1]) == len(
            {shown(model, each) for each in solutions}
        )
    for name in ("symmetricMultisets", "symmetricElements", "recognisedOverlaps"):
        assert 5 * EFFORT < seen[name] < 38 * EFFORT, name
    assert not plain or (seen["recognisedMultisets"] > 30 and seen["recognisedOperations"] > 25)


def queens(size, shown_count):
    names = [f"q{row}" for row in range(size)]
    lines = [
        f"var 1..{size}: {name}{' :: output_var' * (row < shown_count)};" for row, name in enumerate(names)
    ]
    for (i, a), (j, b) in combinations(enumerate(names), 2):
        lines += [f"constraint int_lin_ne([1, -1], [{a}, {b}], {gap});" for gap in (0, j - i, i - j)]
    return read_text("\n".join([*lines, "solve satisfy;"]))


@pytest.mark.parametrize("learning", [True, False])
def test_a_long_enumeration_survives_restarts_and_forgetting(learning):
    model = queens(11, 10)
    loaded = load(model, enumerating=True)
    solver = solver_for(loaded, free_search=True, learning=learning, enumerating=True, seed=1)
    solver.tree.clause_limit = 20
    found = [shown(model, Values(loaded.context, snapshot)) for snapshot in solver.solutions()]
    assert len(found) == len(set(found)) == 2680
    assert solver.statistics()["restarts"] > 3


def test_a_seed_repeats_its_run_and_another_seed_differs():
    def trace(seed):
        _, found, statistics = run(queens(14, 14), seed=seed)
        return found, statistics["nodes"], statistics["failures"]

    assert trace(5) == trace(5) != trace(6)
