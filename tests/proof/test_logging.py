"""Whatever the solver concludes under --proof, the checker accepts."""

import random

import pytest

from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc.meanings import all_meanings
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.session import Session
from tests.proof.support import certify, cutting_stock, prove, verdict_of, without_its_solutions
from tests.support import linear_models, planted_models
from tests.support.generators import MENTION_VARIETY, draw_for
from tests.support.harness import EFFORT, enumerate_solutions
from tests.support.models import exact_solutions, matrix_model, mixed_model


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


def _refutes_all_else(model, solutions, path, **options):
    """False for a power whose exponent no proof covers."""
    try:
        verdict = certify(without_its_solutions(model, list(solutions)), path, **options)
    except SolverError as refusal:
        assert "only a fixed exponent" in str(refusal), model.constraints
        return False
    assert verdict.status == "UNSATISFIABLE"
    return True


@pytest.mark.parametrize("meaning", [each for each in all_meanings() if "_imp" not in each.name], ids=repr)
def test_every_assignment_that_breaks_a_predicate_is_refuted(meaning, path):
    rng, done, is_on_multisets = random.Random(meaning.name), 0, meaning.name.startswith("fzn_mset")
    while done < (6 if is_on_multisets else 2) * EFFORT:
        draw = draw_for(meaning, rng, budget=200)
        model = draw.model(
            [draw.constraint(meaning), *[MENTION_VARIETY] * (is_on_multisets and done % 3 > 0)]
        )
        reasoning = "variety" if done % 3 == 2 else "full"
        done += _refutes_all_else(model, enumerate_solutions(model), path, seed=done, reasoning=reasoning)


@pytest.mark.parametrize("seed", range(10 * EFFORT))
def test_predicates_together(seed, path):
    rng = random.Random(seed)
    while not _refutes_all_else(*mixed_model(rng, "satisfy"), path):
        pass


@pytest.mark.parametrize("seed", range(24 * EFFORT))
def test_matrices_with_recognition_and_symmetry(seed, path):
    model = matrix_model(random.Random(seed), plain=seed % 2)
    best = max([values[model.objective.index] for values in exact_solutions(model)], default=None)
    verdict = certify(model, path, free_search=True)
    assert (verdict.status, verdict.bound) == ("UNSATISFIABLE" if best is None else "OPTIMAL_SOLUTION", best)


@pytest.mark.parametrize("seed", range(EFFORT))
@pytest.mark.parametrize("kind", planted_models.KINDS, ids=lambda kind: kind.__name__)
def test_a_run_that_is_stopped_proves_a_bound_that_the_planted_solution_keeps(kind, seed, path):
    model, planted = kind(random.Random(seed))
    verdict = certify(model, path, free_search=True, ticks=12, patience=0.01)
    assert verdict.status != "UNSATISFIABLE"
    if model.objective is not None:
        value, sign = planted_objective(model, planted), 1 if model.goal == "maximize" else -1
        assert sign * verdict.bound >= sign * value


def planted_objective(model, planted):
    fixed = [Constraint("int_eq", (x, planted[x.name])) for x in model.variables if x.name in planted]
    pinned = Model("", model.variables, (*model.constraints, *fixed), (), model.goal, model.objective)
    return list(Session(lambda: pinned, Parameters()).solutions())[-1][model.objective.index]


def test_forgotten_clauses_are_forgotten_in_the_proof_too(path):
    holes = 8
    text = "".join(f"var 1..{holes}: p{i};" for i in range(holes + 1))
    text += "".join(f"constraint int_ne(p{i}, p{j});" for i in range(holes + 1) for j in range(i))
    model = read_text(text + "solve satisfy;")
    assert certify(model, path).status == "UNSATISFIABLE"
    assert "\nforget c" in path.read_text()


@pytest.mark.parametrize("seed", range(4 * EFFORT))
def test_the_bound_of_patterns(seed, path):
    rng = random.Random(seed)
    sizes, demands = rng.sample(range(26, 60), 7), [rng.randint(2, 6) for _ in range(7)]
    model = cutting_stock(sizes, demands, 100, sum(demands), is_exact=seed % 2)
    best = list(Session(lambda: model, Parameters(free_search=True)).solutions())[-1][model.objective.index]
    assert certify(model, path, ticks=300, free_search=True, patterns="on") == (
        "OPTIMAL_SOLUTION",
        best,
        best,
    )
    assert "\nlinks " in path.read_text()


def test_core_guided_search(path):
    cores = 0
    for seed in range(6 * EFFORT):
        kind = linear_models.covering_model if seed % 3 else linear_models.routing_model
        model = kind(random.Random(seed), (5, 30, 10**9)[seed % 3])
        session = prove(model, path, free_search=True, only=("cores",), patience=0)
        values = [each[model.objective.index] for each in exact_solutions(model)]
        best = (max if model.goal == "maximize" else min)(values, default=None)
        assert verdict_of(model, path.read_text()).bound == best == session.statistics().get("objective")
        cores += session.statistics().get("cores", 0)
    assert cores > 6


def test_a_long_parity_over_negated_literals(path):
    xs, ys = [f"x{i}" for i in range(15)], [f"y{i}" for i in range(15)]
    text = "".join(f"var bool: {name};" for name in (*xs, *ys))
    text += "".join(f"constraint bool_not({x}, {y});" for x, y in zip(xs, ys, strict=True))
    text += f"constraint array_bool_xor([{','.join(xs)}]); constraint array_bool_xor([{','.join(ys)}]);"
    assert certify(read_text(text + "solve satisfy;"), path).status == "UNSATISFIABLE"


def test_unbounded_variables(path):
    declarations = "var int: x; var int: y; var 0..9: z; constraint int_lin_eq([2, -1], [z, x], 0);"
    model = read_text(
        f"{declarations} constraint int_times(x, x, y); constraint int_le(y, 70); solve maximize y;"
    )
    assert certify(model, path) == ("OPTIMAL_SOLUTION", 64, 64)
    # The search ends only because integers do, which proves nothing.
    beyond = read_text(
        f"var int: x; var int: y; constraint int_le({2**62}, x); constraint int_plus(x, x, y); solve satisfy;"
    )
    assert certify(beyond, path).status == "UNKNOWN"


def test_the_run_names_what_it_leaves_out(path):
    text = "var 0..3: a; var 0..9: d; constraint fzn_mset_of([a, 1], 1, [d]); solve maximize d;"
    assert prove(read_text(text), path, presolve="off").warnings == []
    (warning,) = prove(read_text(text), path).warnings
    assert warning.endswith("left out: presolve")


def _left_out(model, path, **parameters):
    return "".join(prove(model, path, presolve="off", **parameters).warnings)


@pytest.mark.parametrize(("relation", "is_named"), [("eq", True), ("le", False)])
def test_aliases_of_the_lp_are_named_where_there_are_some(relation, is_named, path):
    model = read_text(
        "var 0..9: x; var 0..30: y; var 0..9: z; var 0..99: s;"
        f"constraint int_lin_{relation}([-3, 1], [x, y], 1); constraint int_lin_le([2, 3, 5], [x, y, z], 47);"
        "constraint int_lin_eq([3, 4, 7, -1], [x, y, z, s], 0); solve maximize s;"
    )
    assert ("aliases" in _left_out(model, path, lp="on", free_search=True)) == is_named


@pytest.mark.parametrize(("other", "is_named"), [("y", True), ("z", False)])
def test_all_different_is_named_where_a_comparison_would_use_it(other, is_named, path):
    model = read_text(
        "var 0..3: x; var 0..3: y; var 0..3: z; var bool: b; constraint fzn_all_different_int([x, y]);"
        f"constraint int_le_reif(x, {other}, b); solve maximize x;"
    )
    assert ("all_different" in _left_out(model, path)) == is_named
