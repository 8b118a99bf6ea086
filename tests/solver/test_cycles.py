"""Cycles of inequalities on wide domains, which propagation alone would walk a step at a time."""

import itertools
import random

import pytest

from fzn_multiset.engine import probe
from fzn_multiset.engine.cycles import find_shortcut
from fzn_multiset.engine.trail import value_in
from fzn_multiset.flatzinc.reader import read_text
from tests.solver.harness import EFFORT, load, solve_all
from tests.solver.texts import all_solutions, answers, flatzinc, optimum

WIDE = "-1000000000000000..1000000000000000"


@pytest.mark.parametrize("learning", [True, False])
@pytest.mark.parametrize("domain", ["int", WIDE])
@pytest.mark.parametrize(
    "constraints",
    [
        ["int_lt(x,y)", "int_lt(y,x)"],
        ["int_lt(x,y)", "int_le(y,z)", "int_le(z,x)"],
        ["int_lt(x,y)", "int_lt(y,x)", "int_lt(x,z)"],
        ["int_lin_le([3,-2],[x,y],-1)", "int_lin_le([2,-3],[y,x],0)"],
        ["int_plus(x,y,z)", "int_le(1,y)", "int_le(z,x)"],
        ["int_lin_eq([1,-2],[x,y],0)", "int_lin_eq([1,-2],[x,z],1)"],
        ["int_max(x,y,z)", "int_lt(z,x)"],
        ["int_abs(x,y)", "int_lt(y,x)"],
        ["int_times(x,y,z)", "int_le(1,y)", "int_le(0,x)", "int_lt(z,x)"],
        ["array_var_int_element(z,[x,0],y)", "int_lt(y,x)", "int_lt(z,2)"],
    ],
    ids=" ".join,
)
def test_a_cycle_of_inequalities_is_refuted_without_creeping(constraints, domain, learning):
    assert all_solutions(dict.fromkeys("xyz", domain), constraints, learning=learning) == []


def test_a_slow_convergence_jumps_to_its_end():
    constraints = ["int_lin_le([1000000001,-1000000000],[x,y],7)", "int_le(y,x)"]
    assert optimum(dict.fromkeys("xy", "0..1000000000000000"), constraints, "maximize x") == (7, 7)


@pytest.mark.parametrize("seed", range(12))
def test_cycles_met_in_search_lose_no_solution(seed):
    rng = random.Random(seed)
    arcs = {f"b{k}": (*rng.sample("xyz", 2), rng.randint(-2, 1)) for k in range(5)}
    lines = [f"var {WIDE}: {x};" for x in "xyz"] + [f"var bool: {b} :: output_var;" for b in arcs]
    lines += [f"constraint int_lin_le_reif([1,-1],[{x},{y}],{gap},{b});" for b, (x, y, gap) in arcs.items()]
    search = f"solve :: bool_search([{','.join(arcs)}],input_order,indomain_max,complete) satisfy;"
    expected = set()
    for x, y in itertools.product(range(-7, 8), repeat=2):
        at = {"x": x, "y": y, "z": 0}
        expected.add(tuple(at[a] - at[b] <= gap for a, b, gap in arcs.values()))
    status, found = answers("\n".join([*lines, search]), learning=bool(seed % 2))
    assert (status, sorted(found)) == ("ALL_SOLUTIONS", sorted(expected))


def random_link(rng):
    x, y, z = rng.sample("xyz", 3)
    a, b, c = rng.choice((1, 1, 2, 3)), rng.choice((1, 1, 2, 3)), rng.randint(-2, 1)
    return rng.choice(
        [
            f"int_lin_le_reif([{a},{-a}],[{x},{y}],{c},{rng.choice('pq')})",
            f"int_lin_le_reif([{a},{-b},1],[{x},{y},k],{c},{rng.choice('pq')})",
            f"int_lin_eq([{a},{-b},1],[{x},{y},k],{c})",
            f"int_{rng.choice(('max', 'min'))}({x},{y},{z})",
            f"int_times({x},k,{y})",
            f"array_var_int_element(k,[{x},{y}],{z})",
        ]
    )


def test_what_a_shortcut_rests_on_and_concludes_holds_in_every_solution():
    shortcuts = inequalities = 0
    for seed in range(250 * EFFORT):
        rng = random.Random(seed)
        variables = dict.fromkeys("xyz", "-6..6") | {"k": "-1..2", "p": "bool", "q": "bool"}
        model = read_text(flatzinc(variables, [random_link(rng) for _ in range(4)]))
        loaded = load(model, enumerating=True)
        store, claims = loaded.problem.store, set()
        for _ in range(10 * store.propagate()):
            while views := [v for v in range(2 * store.variable_count) if len(set(store.bounds(v))) > 1]:
                view = rng.choice(views)
                probe.decide(store, (view, rng.randint(store.bounds(view)[0] + 1, store.bounds(view)[1])))
                consistent = store.propagate()
                found = [
                    each
                    for pruning in set(store.recent_prunings(100))
                    for each in store.enforced_on(*pruning)
                ]
                if shortcut := find_shortcut(store):
                    premises, (raised, bound) = shortcut
                    found.append((premises, [(1, raised ^ 1)], -bound))
                    shortcuts += 1
                assert all(store.bounds(v)[0] >= least for each in found for v, least in each[0])
                claims |= {(tuple(premises), tuple(terms), limit) for premises, terms, limit in found}
                if not consistent:
                    break
            store.backtrack(0)
        solutions = [snapshot for _, snapshot in solve_all(loaded, learning=False)]
        for snapshot in rng.sample(solutions, min(len(solutions), 60)):
            for premises, terms, limit in claims:
                if all(value_in(snapshot, view) >= least for view, least in premises):
                    assert sum(weight * value_in(snapshot, view) for weight, view in terms) <= limit, seed
                    inequalities += 1
    assert shortcuts > 50 and inequalities > 1000
