"""Cycles of inequalities on wide domains, which propagation alone would walk a step at a time."""

import itertools
import random

import pytest

from fzn_multiset.engine import probe
from fzn_multiset.engine.cycles import find_shortcut
from fzn_multiset.engine.leaps import find_leap
from fzn_multiset.engine.trail import value_in
from fzn_multiset.flatzinc.reader import read_text
from tests.support.harness import EFFORT, load, solve_all
from tests.support.texts import all_solutions, answers, flatzinc, optimum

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
        ["int_max(x,y,z)", "int_lt(x,z)", "int_lt(y,z)"],
        ["int_min(x,y,z)", "int_lt(z,x)", "int_lin_le([3,-3],[z,y],-7)"],
        ["fzn_lex_order([x,5],[y,5],true)", "int_le(y,x)"],
        ["fzn_lex_order([7,x,3],[7,y,2],false)", "int_le(y,z)", "int_le(z,x)"],
    ],
    ids=" ".join,
)
def test_a_cycle_of_inequalities_is_refuted_without_creeping(constraints, domain, learning):
    assert all_solutions(dict.fromkeys("xyz", domain), constraints, learning=learning, presolve="off") == []


@pytest.mark.parametrize(
    "constraints",
    [
        ["array_var_int_element(k,[x,y],z)", "int_lt(x,z)", "int_lt(y,z)"],
        ["int_lin_eq([2,-1],[x,u],0)", "int_max(u,y,z)", "int_lin_le([2,-1],[x,z],-1)", "int_lt(y,z)"],
        ["int_max(x,y,z)", "int_min(x,y,u)", "int_lin_le([1,-1],[z,u],0)", "int_lt(x,z)", "int_lt(y,z)"],
    ],
    ids=" ".join,
)
def test_a_cycle_through_an_open_choice_is_refuted_before_any_decision(constraints):
    store = load(read_text(flatzinc(dict.fromkeys("xyzu", WIDE) | {"k": "1..2"}, constraints))).problem.store
    assert not store.propagate()


def test_a_leap_stops_where_another_option_takes_over():
    constraints = ["array_int_maximum(z,[x,y,77])", "int_lt(x,z)", "int_lt(y,z)"]
    assert optimum(dict.fromkeys("zxy", WIDE), constraints, "maximize z", presolve="off")[0] == 77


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
            f"fzn_lex_order([{x},k],[{y},{rng.choice((0, 1, z))}],{rng.choice(('true', 'false'))})",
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
                    for number in store.suspects(*pruning)
                    for each in store.inequalities_of(number)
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


def random_choice_cycle(rng):
    options = rng.sample(["x", "y", rng.choice(("x", str(rng.randint(-9, 9))))], rng.randint(2, 3))
    array, sign = ",".join(options), rng.choice((1, -1))
    pick = "maximum" if sign > 0 else "minimum"
    links = [rng.choice([f"array_int_{pick}(z,[{array}])", f"array_var_int_element(k,[{array}],z)"])]
    for name in "xy":
        a, b = rng.choice([(1, 1), (1, 1), (2, 2), (3, 2), (2, 3), (5, 4)])
        terms = f"[{sign * a},{-sign * b},{rng.randint(-1, 1)}],[{name},z,k]"
        links.append(f"int_lin_le_reif({terms},{rng.randint(-3, 1)},p)")
    return links


def test_what_a_leap_rests_on_and_concludes_holds_in_every_solution():
    """Each is asked for at some moment of a propagation, and may be as short as one round."""
    leaps = []
    for seed in range(150 * EFFORT):
        rng = random.Random(seed)
        variables = dict.fromkeys("xyz", "-12..12") | {"k": "1..3", "p": "bool"}
        loaded = load(read_text(flatzinc(variables, random_choice_cycle(rng))), enumerating=True)
        store, found = loaded.problem.store, []

        def ask(store=store, found=found):
            if store.level and (leap := find_leap(store, 100, 1)):
                assert all(store.bounds(view)[0] >= least for view, least in leap[0])
                found.append(leap)

        store.on_tick = ask
        for _ in range(8 * store.propagate()):
            for view in [*rng.sample(range(2, 10), rng.randint(0, 2)), None]:
                literal = loaded.context.literal(loaded.model.variables[4])
                literal = literal if view is None else (view, store.bounds(view)[0] + rng.randint(1, 3))
                if not store.bounds(literal[0])[0] < literal[1] <= store.bounds(literal[0])[1]:
                    continue
                store.count_work(50_001)
                store.count_work(50_000 - rng.randint(10, 150))
                probe.decide(store, literal)
                if not store.propagate():
                    break
            store.backtrack(0)
        store.on_tick = None
        for _, snapshot in solve_all(loaded, learning=False) if found else ():
            for premises, (raised, bound) in found:
                if all(value_in(snapshot, view) >= least for view, least in premises):
                    assert value_in(snapshot, raised) >= bound, seed
        leaps += [conclusion == (0, 1) for _, conclusion in found]
    assert leaps.count(True) > 10 and leaps.count(False) > 10
