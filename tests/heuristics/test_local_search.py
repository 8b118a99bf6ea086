"""Local search: its graph follows every predicate's definition, and its moves keep what they should."""

import itertools
import random

import pytest

from fzn_multiset.api import solve
from fzn_multiset.engine.store import Store
from fzn_multiset.flatzinc.meanings import all_meanings
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.heuristics.factors import two_sides
from fzn_multiset.heuristics.local.blocks import responder_for
from fzn_multiset.heuristics.local.expressions import Unsupported
from fzn_multiset.heuristics.local.layout import Layout
from fzn_multiset.heuristics.local.sets import WithoutSets
from fzn_multiset.heuristics.local.walker import Walker
from fzn_multiset.model.variables import Variable
from fzn_multiset.search.brancher import RandomGenerator
from tests.search.test_search import assert_finds_optimum
from tests.support.generators import Draw, draw_for
from tests.support.harness import EFFORT, assignment_count, load, solutions_by_index, solver_for
from tests.support.models import exact_solutions, matrix_model
from tests.support.texts import flatzinc

NOT_EVALUATED = ("fzn_cumulative", "fzn_disjunctive", "fzn_subcircuit", "fzn_alldifferent_except")
ON_SETS = [each for each in all_meanings() if "set_" in each.name.replace("mset_", "")]
EVALUATED = [
    each for each in all_meanings() if each not in ON_SETS and not each.name.startswith(NOT_EVALUATED)
]


def layout_of(model):
    return Layout(normalise(model), lambda x: (-(2**70), 2**70), lambda work: None)


def decided(layout, values):
    return tuple(int(values[x.index] if isinstance(x, Variable) else x) for x in layout.operands.values())


def assert_accepts_the_solutions(model, rng):
    """False if the model is none for local search. The assignments come in random order, each a change."""
    try:
        layout = layout_of(model)
    except Unsupported:
        return False
    graph, accepted = layout.graph, set()
    assignments = list(itertools.product(*[layout.expressions[each].accepted for each in layout.operands]))
    rng.shuffle(assignments)
    for values in assignments:
        for number, value in zip(layout.operands, values, strict=True):
            graph.assign(number, value)
        graph.settle()
        graph.commit()
        if not graph.broken:
            accepted.add(values)
    assert accepted == {decided(layout, each) for each in solutions_by_index(normalise(model))}, (
        model.constraints
    )
    return True


@pytest.mark.parametrize("meaning", [each for each in EVALUATED if "circuit" not in each.name], ids=repr)
def test_a_graph_follows_the_definition(meaning):
    evaluated = 0
    for seed in range(30 * EFFORT):
        rng = random.Random(f"{meaning} {seed}")
        draw = draw_for(meaning, rng, budget=300, extreme=seed % 6 == 5)
        evaluated += assert_accepts_the_solutions(draw.model([draw.constraint(meaning)]), rng)
    assert evaluated > 0


@pytest.mark.parametrize("meaning", ON_SETS, ids=repr)
def test_sets_as_counts_keep_the_solutions(meaning):
    restated = 0
    for seed in range(200 * EFFORT):
        rng = random.Random(f"{meaning} {seed}")
        draw = draw_for(meaning, rng, budget=200)
        context = load(draw.model([draw.constraint(meaning)])).context
        plain = WithoutSets(context.model, context.members).model
        if "sets" in plain.families() or assignment_count(plain) > 600:
            continue
        if restated == 20 * EFFORT:
            break
        restated += 1
        others = [each.index for each in context.model.variables if each.kind != "set"]
        members = [(each.index, element) for each, views in context.members.items() for element in views]
        expected = {
            (*[values[index] for index in others], *[int(element in values[x]) for x, element in members])
            for values in solutions_by_index(context.model)
        }
        first = len(context.model.variables)
        found = solutions_by_index(plain)
        assert {(*[each[index] for index in others], *each[first:]) for each in found} == expected
    assert restated > 10 or meaning.name.startswith(("set_l", "set_symdiff"))


@pytest.mark.parametrize(
    ("constraint", "reason"),
    [
        ("fzn_disjunctive([x, y], [1, 2])", "it cannot evaluate fzn_disjunctive at <text>:4"),
        (
            "int_pow(x, y, 4)",
            "it cannot evaluate int_pow at <text>:4: the exponent is not a constant from 0 to 8",
        ),
        ("set_lt(s, {2})", "it cannot evaluate set_lt at <text>:4"),
        ("set_ne(s, {5000})", "it cannot evaluate set_ne at <text>:4: its elements lie more than 1000 apart"),
        (f"int_lin_le([{2**59}, 1], [x, y], 7)", "the model's values may pass 2^60"),
    ],
)
def test_a_refusal_says_why(constraint, reason):
    context = load(read_text(flatzinc({"x": "0..3", "y": "0..3", "s": "set of 1..2"}, [constraint]))).context
    with pytest.raises(Unsupported) as refusal:
        Layout(WithoutSets(context.model, context.members).model, lambda x: (0, 3), lambda work: None)
    assert str(refusal.value) == reason


def test_definitions_in_chains_and_cycles_keep_the_solutions():
    meanings = [each for each in EVALUATED if each.name.startswith(("int_", "bool", "array_"))]
    evaluated = 0
    for seed in range(400 * EFFORT):
        rng = random.Random(seed)
        draw = Draw(rng, low=-1, high=2, budget=200)
        draw.reuse = 0.95
        constraints = [draw.constraint(rng.choice(meanings)) for _ in range(rng.randint(2, 4))]
        evaluated += assert_accepts_the_solutions(draw.model(constraints), rng)
    assert evaluated > 200 * EFFORT


def walker_for(model, seed=0):
    layout = layout_of(model)
    return layout, Walker(
        Store(), layout, responder_for(layout, RandomGenerator(seed)), RandomGenerator(seed)
    )


@pytest.mark.parametrize("plain", [False, True])
def test_what_a_walk_records_is_a_solution_with_that_objective(plain):
    recorded = optimal = 0
    for seed in range(25 * EFFORT):
        model = matrix_model(random.Random(seed), plain)
        layout, walker = walker_for(model, seed)
        sign = 1 if model.goal == "minimize" else -1
        costs = {decided(layout, each): sign * each[model.objective.index] for each in exact_solutions(model)}
        walker.jump(30_000)
        walker.measure_moves()
        walker.anneal(30_000, 1.0, 0.1)
        if walker.is_news:
            assert costs[tuple(map(walker.best_value, layout.operands))] == walker.record
            recorded += 1
            optimal += walker.record == min(costs.values())
        else:
            assert not costs
    assert optimal == recorded > 10


def tour_text(rng, size):
    lines = [f"var 1..{size}: s{node} :: output_var; var 0..99: d{node};" for node in range(size)]
    lines.append("var 0..9999: length;")
    for node in range(size):
        lines.append(f"constraint array_int_element(s{node}, {rng.choices(range(100), k=size)}, d{node});")
    successors, distances = (", ".join(f"{name}{node}" for node in range(size)) for name in "sd")
    lines.append(f"constraint fzn_circuit_from([{successors}], 1);")
    lines.append(f"constraint int_lin_eq({[1] * size + [-1]}, [{distances}, length], 0);")
    return "\n".join([*lines, "solve minimize length;"])


@pytest.mark.parametrize("size", [3, 4, 7, 70])
def test_moves_keep_a_tour_whole(size):
    model = read_text(tour_text(random.Random(size), size))
    layout, walker = walker_for(model)
    walker.measure_moves()
    ((numbers, _),), seen = layout.tours, set()
    for _ in range(200):
        walker.anneal(300, 1000.0, 500.0)
        successors = tuple(map(layout.graph.value, numbers))
        node, visited = 1, set()
        while node not in visited:
            visited.add(node)
            node = successors[node - 1]
        assert len(visited) == size and node == 1
        seen.add(successors)
    assert len(seen) >= min(size, 20) - 1


def coins_text(kinds, top):
    coins, amounts = range(kinds), range(1, top + 1)
    lines = [f"var 1..{top}: v{coin};" for coin in coins] + ["var 0..9999: used;"]
    lines += [f"var 0..{top}: n{amount}_{coin};" for amount in amounts for coin in coins]
    values = ", ".join(f"v{coin}" for coin in coins)
    purses = [", ".join(f"n{amount}_{coin}" for coin in coins) for amount in amounts]
    for amount, purse in zip(amounts, purses, strict=True):
        lines.append(f"constraint fzn_mset_weight_var([{purse}], [{values}], {amount});")
    return "\n".join(
        [*lines, f"constraint fzn_mset_card([{', '.join(purses)}], used);", "solve minimize used;"]
    )


def fewest_coins(values, top):
    fewest = [0]
    for amount in range(1, top + 1):
        fewest.append(1 + min(fewest[amount - value] for value in values if value <= amount))
    return sum(fewest)


def test_the_response_to_one_factor_is_the_best_for_it():
    layout, walker = walker_for(read_text(coins_text(3, 40)))
    values = [number for number, x in layout.operands.items() if x.name.startswith("v")]
    walker.respond(100_000, 1.0, 0.5)
    walker.measure_moves()
    for _ in range(20):
        walker.respond(100_000, 10.0, 1.0)
        coins = [layout.graph.value(number) for number in values]
        assert layout.graph.value(layout.objective) == fewest_coins(coins, 40)
    assert walker.record == min(
        fewest_coins((1, *pair), 40) for pair in itertools.combinations(range(2, 41), 2)
    )


def test_factors_fall_on_two_sides_unless_they_form_an_odd_cycle():
    assert two_sides([(1, 5), (1, 6), (2, 6), (2, 7), (8, 9), (9, 10), (10, 8), (11, 11)]) == (
        [1, 2],
        [5, 6, 7],
    )


def test_numbers_that_could_overflow_are_left_to_the_engine():
    with pytest.raises(Unsupported):
        layout_of(read_text(f"var 1..{2**40}: x; var int: y; constraint int_times(x, x, y); solve satisfy;"))


def test_the_optimum_stays_and_symmetry_breaking_rejects_no_walk():
    walked = 0
    for seed in range(30 * EFFORT):
        model = matrix_model(random.Random(seed), seed % 2)
        statistics = assert_finds_optimum(
            model, exact_solutions(model), seed=seed, patience=0, only="local_search,vsids"
        )
        walked += bool(statistics.get("localSolutions") and statistics.get("symmetricMultisets"))
    assert walked > 3


def test_a_seed_repeats_a_run_that_walks():
    def trace():
        with solve(text=coins_text(3, 30), intermediate=True, verify=True, seed=3, local_search="on") as run:
            objectives = [
                each.objective for each in itertools.takewhile(lambda each: each.objective > 100, run)
            ]
            return objectives, run.statistics["localMoves"]

    assert trace() == trace()


def test_a_chain_moves_decisions_that_cannot_move_alone():
    variables, rows = {"z": "0..99999"}, []
    for pair in range(10):
        variables |= {f"{name}{pair}": "0..999" for name in "xyg"} | {f"d{pair}": "-999..999"}
        rows += [f"int_lin_eq([3,-2,-1],[x{pair},y{pair},d{pair}],0)", f"int_abs(d{pair},0)"]
        rows.append(f"int_lin_le([1,-1],[x{pair},g{pair}],0)")
    total = ",".join(f"x{pair}" for pair in range(10))
    rows.append(f"int_lin_eq({[1] * 10 + [-1]},[{total},z],0)")
    solver = solver_for(load(read_text(flatzinc(variables, rows, "maximize z"))), only="local_search")
    assert list(solver.solutions(3_000_000)) and solver.shared.best > 6000
