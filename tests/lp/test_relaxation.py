"""The linear relaxation against enumeration: its answers, its rows and cuts, and its reasons."""

import math
import random
from collections import Counter
from functools import cache
from itertools import chain, product

import pytest

from fzn_multiset.engine import probe
from fzn_multiset.engine.trail import value_in
from fzn_multiset.flatzinc.meanings import all_meanings
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.lp import root as root_module
from fzn_multiset.lp.implications import ImplicationSeparator
from fzn_multiset.lp.lineariser import Lineariser
from fzn_multiset.lp.pool import CUT_ROW
from fzn_multiset.lp.products import movable_planes
from fzn_multiset.lp.propagator import LpPropagator
from tests.search.test_search import assert_finds_optimum, run, shown
from tests.support.generators import MENTION_VARIETY, draw_for
from tests.support.harness import EFFORT, load, solve_all, solver_for
from tests.support.linear_models import (
    KINDS,
    MAGNITUDES,
    bilinear,
    deviations,
    fixed_charges,
    products_of_sums,
)
from tests.support.models import exact_solutions, mixed_model
from tests.support.texts import flatzinc

SEEDS = range(8 * EFFORT)
CASES = [
    pytest.param(kind, largest, id=f"{kind.__name__} {largest}") for kind in KINDS for largest in MAGNITUDES
] + [
    pytest.param(kind, 30, id=kind.__name__)
    for kind in (fixed_charges, products_of_sums, bilinear, deviations)
]


@cache
def drawn(kind, largest, seed):
    model = kind(random.Random(f"{largest} {seed}"), largest)
    return model, exact_solutions(model)


def without_objective(model):
    return Model(model.source, model.variables, model.constraints, model.outputs, "satisfy")


def falsifier(rng):
    def falsify(multiplier):
        wrong = (
            -multiplier,
            0.0,
            math.nan,
            math.inf,
            1e-300,
            rng.uniform(-9, 9),
            multiplier * rng.uniform(0, 3),
        )
        return (
            multiplier
            if rng.random() < 0.6
            else rng.choice((*wrong, multiplier * 10.0 ** rng.randint(-30, 30)))
        )

    return falsify


def misled(rng):
    falsify = falsifier(rng)

    class Misled(LpPropagator):
        def suggest(self, number, multiplier):
            return LpPropagator.suggest(self, number, falsify(multiplier))

    return Misled


@pytest.mark.parametrize(("kind", "largest"), CASES)
def test_answers_are_the_same_with_and_without_it_and_with_false_multipliers(kind, largest, monkeypatch):
    iterations = 0
    for seed in SEEDS:
        model, solutions = drawn(kind, largest, seed)
        assert "lpIterations" not in assert_finds_optimum(model, solutions, lp="off")
        for options in ({}, {"learning": False}, {"free_search": True, "processes": 1 + seed % 2}):
            iterations += assert_finds_optimum(model, solutions, lp="on", seed=seed, **options).get(
                "lpIterations", 0
            )
        with monkeypatch.context() as patch:
            patch.setattr(root_module, "LpPropagator", misled(random.Random(seed)))
            assert_finds_optimum(model, solutions, lp="on", seed=seed)
    assert iterations > 10


@pytest.mark.parametrize("seed", range(20 * EFFORT))
def test_any_model_keeps_its_optimum_and_its_solutions(seed):
    model, solutions = mixed_model(random.Random(seed), "maximize")
    assert_finds_optimum(model, solutions, lp="on", free_search=seed % 2 == 0)
    status, found, _ = run(without_objective(model), all_solutions=True, lp="on", learning=seed % 3 > 0)
    assert status == "ALL_SOLUTIONS"
    assert Counter(shown(model, each) for each in found) == Counter(
        {shown(model, each) for each in solutions}
    )


class Examined:
    """A model's relaxation after some rounds of cuts, beside the engine's snapshot of every solution."""

    def __init__(self, model, reasoning="full"):
        loaded = load(model, reasoning=reasoning, enumerating=True)
        self.store, problem = loaded.problem.store, loaded.problem
        twin = load(model, reasoning=reasoning, enumerating=True)
        twin.problem.objective = None
        self.snapshots = [snapshot for _, snapshot in solve_all(twin, learning=True)]
        self.root = None
        if self.store.propagate():
            lineariser = Lineariser(problem)
            self.lineariser, planes = lineariser, movable_planes(lineariser.columns, lineariser.products)
            self.pool, self.columns = lineariser.pool(len(planes)), lineariser.columns.listed
            views = range(2, 2 * self.store.variable_count, 2)
            self.aliases = sum(
                abs(lineariser.columns.of_view(view)[1]) > 1
                for view in views
                if lineariser.columns.has_view(view)
            )
            shared = solver_for(loaded, free_search=True, seed=1).shared
            self.check_rows()
            self.root = root_module.Root(shared, self.pool, lineariser, planes)

    def check_rows(self):
        rows = [self.pool.row(number) for number in range(self.pool.row_count)]
        for snapshot in self.snapshots[:: len(self.snapshots) // 150 + 1]:
            values = [
                value_in(snapshot, each[0]) >= each[1]
                if isinstance(each, tuple)
                else value_in(snapshot, each)
                for each in self.columns
            ]
            for terms, low, high, _ in rows:
                total = sum(weight * values[column] for column, weight in terms)
                assert (low is None or low <= total) and (high is None or total <= high), (
                    terms,
                    low,
                    high,
                    values,
                )
        return rows

    def cut(self):
        """Gives the number of cuts, each of which it checks."""
        cuts = set()
        for _ in chain(self.root.solve_and_cut(4), [None]):
            cuts |= {str(row) for row in self.check_rows() if row[3] == CUT_ROW}
        assert not self.store.inconsistent or not self.snapshots
        for view in range(2 * self.store.variable_count):
            assert all(value_in(each, view) >= self.store.bounds(view)[0] for each in self.snapshots)
        return len(cuts)

    def check_reasons(self, rng, dives):
        store, checked = self.store, 0
        for _ in range(0 if store.inconsistent else dives):
            nogoods, consistent = [], True
            while consistent and (
                views := [v for v in range(2 * store.variable_count) if len(set(store.bounds(v))) > 1]
            ):
                goal = (
                    self.columns[0]
                    if store.level == 0 and self.columns and self.columns[0] in views
                    else None
                )
                view = rng.choice(views) if goal is None else goal
                low, high = store.bounds(view)
                probe.decide(
                    store, (view, rng.randint(low + 1 if goal is None else (low + high) // 2 + 1, high))
                )
                consistent = store.propagate()
                known = len(probe.prunings(store))
                if consistent:
                    consistent = store.consult(self.root.propagator)
                    nogoods += [
                        [*why, (lit[0] ^ 1, 1 - lit[1])] for why, lit in probe.prunings(store)[known:]
                    ]
                    nogoods += [] if consistent else [probe.conflict(store)]
            store.backtrack(0)
            for nogood in nogoods:
                assert not any(
                    all(value_in(each, v) >= bound for v, bound in nogood) for each in self.snapshots
                ), nogood
            checked += len(nogoods)
        return checked


@pytest.mark.parametrize("kind", KINDS)
def test_no_row_cut_or_reason_excludes_a_solution(kind, monkeypatch):
    cuts = reasons = 0
    for largest in MAGNITUDES:
        for seed in SEEDS:
            rng = random.Random(seed)
            monkeypatch.setattr(root_module, "LpPropagator", misled(rng) if seed % 4 == 3 else LpPropagator)
            model, solutions = drawn(kind, largest, seed)
            examined = Examined(model)
            assert len(examined.snapshots) == len(solutions)
            if examined.root:
                cuts += examined.cut()
                reasons += examined.check_reasons(rng, dives=15)
    assert cuts > 30 and reasons > 200


def test_no_cut_from_probing_excludes_a_solution():
    sizes, aliases = Counter(), 0
    for largest, seed in product(MAGNITUDES, SEEDS):
        examined = Examined(drawn(fixed_charges, largest, seed)[0])
        if examined.root is None:
            continue
        aliases += examined.aliases
        separator = ImplicationSeparator(examined.root.programme)
        for _ in range(3):
            list(examined.root.solve())
            known = examined.pool.row_count
            if examined.root.programme.is_solved and not examined.store.inconsistent:
                separator.separate(10**6)
            sizes.update(len(terms) for terms, *_ in examined.check_rows()[known:])
        examined.cut()
        examined.check_reasons(random.Random(seed), dives=3)
    # Implied bounds, and lifted rows.
    assert sizes[2] > 20 and sizes[3] > 5 and aliases > 10


def test_probing_refutes_a_literal_that_the_relaxation_allows():
    # Without b, 2 <= y <= x <= 1.
    rows = ["int_lin_le([1,-8],[x,b],1)", "int_lin_le([-1,-2],[y,b],-2)", "int_lin_le([1,-1],[y,x],0)"]
    variables = {"b": "0..1", "x": "0..9", "y": "0..9", "z": "0..999"}
    examined = Examined(
        read_text(flatzinc(variables, [*rows, "int_lin_eq([7,1,-1],[b,x,z],0)"], "minimize z"))
    )
    list(examined.root.solve())
    assert examined.store.bounds(examined.columns[0])[1] > -7
    assert ImplicationSeparator(examined.root.programme).separate(10**6) == 1
    assert examined.store.bounds(examined.columns[0])[1] == -7


def test_no_row_of_any_predicate_excludes_a_solution():
    rows = 0
    for meaning in all_meanings():
        for seed in range(4 * EFFORT):
            draw = draw_for(meaning, random.Random(f"{meaning} {seed}"), budget=400)
            examined = Examined(draw.model([draw.constraint(meaning), MENTION_VARIETY]))
            if examined.root:
                rows += examined.pool.row_count
                examined.cut()
    assert rows > 1000


def with_a_table(table, rows=()):
    variables = {"a": f"1..{len(table)}", "cost": "0..9", "b": "bool", "y": "0..1", "z": "0..99"}
    rows = [f"array_int_element(a,{table},cost)", "bool2int(b,y)", *rows]
    return Examined(
        read_text(flatzinc(variables, [*rows, "int_lin_eq([2,9,-1],[cost,y,z],0)"], "minimize z"))
    )


def test_a_table_that_only_the_objective_reads_has_just_its_selectors():
    examined = with_a_table([3, 5, 5, 8, 9])
    # Beside them, the objective and y; the objective's row, and that one is selected.
    assert (len(examined.columns), len(examined.check_rows())) == (5 + 2, 2)


@pytest.mark.parametrize(("table", "bound"), [([3, 5, 5, 8, 9], 10), ([3, 5, 5, 3], 10), ([9, 3, 3], 15)])
def test_a_table_stays_tied_to_a_test_of_its_result(table, bound):
    examined = with_a_table(table, ["int_le_reif(cost,4,b)"])
    list(examined.root.solve())
    assert examined.root.bound == pytest.approx(-bound)
