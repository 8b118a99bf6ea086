"""A bound that creeps, in propagation or in search, costs no memory and loses no solution."""

import random
import subprocess
import sys
from itertools import compress, product

import pytest

from fzn_multiset.engine import probe
from fzn_multiset.engine.trail import value_in
from fzn_multiset.flatzinc.reader import read_text
from tests.engine.test_cycles import random_link
from tests.support.harness import EFFORT, load, solve_all
from tests.support.texts import all_solutions, answers, flatzinc

WIDE = "0..1000000000000"
SHOWN_FIRST = "bool_search([c0,c1,c2,c3,b0,b1,b2,b3],input_order,indomain_max,complete)"


def test_a_folded_level_has_true_reasons_and_goes_back_to_where_it_began():
    reasons = 0
    for seed in range(120 * EFFORT):
        rng = random.Random(seed)
        variables = dict.fromkeys("xyz", "-6..6") | {"k": "-1..2", "p": "bool", "q": "bool"}
        tracked = f"int_lin_le([1,2,-1,3],[x,y,z,k],{rng.randint(0, 9)})"
        model = read_text(flatzinc(variables, [tracked, *[random_link(rng) for _ in range(3)]]))
        expected = solve_all(load(model, enumerating=True), learning=False)
        loaded = load(model, enumerating=True)
        store, nogoods = loaded.problem.store, set()
        for _ in range(5 * store.propagate()):
            while views := [v for v in range(2 * store.variable_count) if len(set(store.bounds(v))) > 1]:
                view = rng.choice(views)
                probe.decide(store, (view, rng.randint(store.bounds(view)[0] + 1, store.bounds(view)[1])))
                if not store.propagate():
                    break
                bounds = list(map(store.bounds, range(2 * store.variable_count)))
                store.fold(1)
                assert bounds == list(map(store.bounds, range(2 * store.variable_count)))
                nogoods |= {(*why, (v ^ 1, 1 - least)) for why, (v, least) in probe.prunings(store)}
            store.backtrack(0)
        found = solve_all(loaded, learning=False)
        assert [values for values, _ in found] == [values for values, _ in expected]
        for _, snapshot in rng.sample(found, min(len(found), 40)):
            assert not any(all(value_in(snapshot, v) >= least for v, least in each) for each in nogoods)
            reasons += len(nogoods)
    assert reasons > 10_000


@pytest.mark.parametrize("learning", [True, False])
def test_a_conflict_after_many_folds_is_blamed_on_the_right_decisions(learning):
    # 1009 * 100000007 has no factor above 1009 and below its root, and the bounds walk the whole way.
    variables = {"wide": "bool", "late": "bool", "x": "2..400000", "y": WIDE}
    constraints = ["int_times(x,y,100900007063)", "int_le_reif(1010,x,late)", "int_le_reif(y,x,wide)"]
    search = "bool_search([late,wide],input_order,indomain_max,complete)"
    found = all_solutions(variables, constraints, search, learning=learning, presolve="off")
    assert found == [(False, False, 1009, 100000007)]


@pytest.mark.parametrize("learning", [True, False])
def test_a_long_walk_of_second_branches_misses_no_value(learning):
    search = "int_search([b,x],input_order,indomain_min,complete)"
    found = all_solutions({"b": "0..1", "x": "1..1500"}, ["int_ne(x,1200)"], search, learning=learning)
    assert found == [(b, x) for b in (0, 1) for x in range(1, 1501) if x != 1200]


@pytest.mark.parametrize(
    ("choice", "values"), [("outdomain_min", [10**12, 10**12 - 1]), ("outdomain_max", [0, 1])]
)
def test_excluding_values_of_a_wide_domain_reaches_the_other_end(choice, values):
    text = flatzinc({"x": WIDE}, annotation=f"int_search([x],input_order,{choice},complete)")
    assert answers(text, solution_limit=2)[1] == [(value,) for value in values]


FIRST = "seq_search([bool_search([b],input_order,indomain_max,complete),{}])"
IN_ORDER = FIRST.format("int_search([x,y],input_order,indomain_min,complete)")
# The copy w hides that the comparisons contradict each other.
COPY = "int_plus(y,0,w)"
UNEQUAL = [COPY, "int_ne(x,y)", "int_le_reif(x,w,b)", "int_le_reif(w,x,b)"]
CREEPING = {
    "propagation": (["int_times(x,y,z)", "int_eq_reif(z,999999999999999989,b)", "int_le(3000,x)"], True),
    "cumulative": (
        [
            "fzn_cumulative([y,x],[1000000000,1],[1,1],z)",
            "int_le_reif(z,1,b)",
            "int_le(y,999999999)",
            "int_le_reif(1000000000,x,b)",
            "int_lin_le_reif([1,-1],[x,y],999999999,b)",
        ],
        True,
    ),
    "learned pairs": (UNEQUAL, True),
    "second branches": (UNEQUAL, False),
}
# Prints the peak of memory after so much work, and after four times as much.
WATCH = """
import os, resource, sys
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.solver import Solver
from fzn_multiset.translate.loader import Loaded

marks = [4 * int(sys.argv[2]), int(sys.argv[2])]
def tick():
    if loaded and loaded.problem.store.work() > marks[-1]:
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, flush=True)
        marks.pop()
        if not marks:
            os._exit(0)
loaded = None
loaded = Loaded(normalise(read_text(sys.stdin.read())), warn=print, tick=tick)
solver = Solver(loaded, Parameters(learning=sys.argv[1] == "True", reasoning="variety"))
next(solver.solutions())
"""


@pytest.mark.parametrize("kind", CREEPING)
def test_memory_levels_off_while_a_bound_creeps(kind):
    constraints, learning = CREEPING[kind]
    variables = {"b": "bool", "x": WIDE, "y": WIDE, "w": WIDE, "z": "0..1000000000000000000"}
    text = flatzinc(variables, constraints, annotation=IN_ORDER)
    command = [sys.executable, "-c", WATCH, str(learning), str(8_000_000 if "pairs" in kind else 2_000_000)]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True, timeout=60)
    early, late = map(int, done.stdout.split())
    assert late < 1.25 * early


@pytest.mark.parametrize("seed", range(3 * EFFORT))
def test_conflicts_at_the_end_of_a_long_level_lose_no_solution(seed):
    """Under each b, x and y chase each other for thousands of events, until the slower one passes its cap."""
    rng = random.Random(seed)
    ends = [rng.randint(1100, 1900) for _ in range(4)]
    caps = [end + rng.randint(-40, 40) for end in ends]
    variables = {f"{name}{k}": "bool" for name in "bc" for k in range(4)} | dict.fromkeys("xyz", "0..2000")
    rows = ["int_le(y,x)"]
    for k, (end, cap) in enumerate(zip(ends, caps, strict=True)):
        variables |= {f"m{k}": "0..2000", f"p{k}": "bool", f"q{k}": "bool"}
        rows += [f"int_min(z,{end},m{k})", f"int_le_reif(m{k},y,p{k})", f"int_le_reif(x,{cap},q{k})"]
        rows += [f"bool_le(b{k},p{k})", f"bool_le(c{k},q{k})"]
    text = flatzinc(variables, [*rows, "int_lt(x,z)"], annotation=SHOWN_FIRST)
    for name in variables:
        text = text if name[0] in "bc" else text.replace(f" {name} :: output_var", f" {name}")
    expected = [
        (*bs, *cs)
        for bs, cs in product(product((False, True), repeat=4), repeat=2)
        if max(compress(ends, bs), default=0) <= min(compress(caps, cs), default=2000)
    ]
    assert sorted(answers(text, presolve="off")[1]) == expected
