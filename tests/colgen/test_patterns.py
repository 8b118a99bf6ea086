"""Reasoning on patterns against enumeration: its tables, its bounds and its answers."""

import random
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import product

import pytest

from fzn_multiset.colgen import choosing, subsolver
from fzn_multiset.colgen.knapsack import Knapsack
from fzn_multiset.colgen.linking import LinkingConstraints
from fzn_multiset.colgen.search import Patterns
from fzn_multiset.flatzinc.model import Model
from tests.lp.test_relaxation import falsifier
from tests.search import test_search
from tests.support.harness import EFFORT, load
from tests.support.models import exact_solutions
from tests.support.packing_models import KINDS, assignments

SEEDS = range(24 * EFFORT)


@cache
def drawn(kind, seed):
    model = kind(random.Random(seed))
    return model, exact_solutions(model)


@pytest.fixture
def seen(monkeypatch):
    """Patterns go first and alone, since a search that had the optimum already would hide a false bound."""
    counts, start = Counter(), subsolver.start

    def with_head_start(shared):
        store, objective = shared.store, shared.problem.objective
        before, patterns = store.bounds(objective), start(shared)
        episodes = patterns.episodes()
        with suppress(StopIteration):
            for turn in range(6):
                counts["plans"] += shared.reach_root() and bool(episodes.send(False if turn else None).hints)
        counts["packings"] += 1
        counts["bounds"] += not shared.reach_root() or store.bounds(objective)[1] < before[1]
        return start(shared) if shared.reach_root() else patterns

    monkeypatch.setattr(subsolver, "start", with_head_start)
    return counts


def assert_finds_optimum(model, solutions, patterns="on", **parameters):
    return test_search.assert_finds_optimum(model, solutions, patterns=patterns, **parameters)


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_the_same_with_and_without_them(kind, seen):
    for seed in SEEDS:
        model, solutions = drawn(kind, seed)
        assert "patternRows" not in assert_finds_optimum(model, solutions, patterns="off")
        for symmetry in (False, True):
            assert_finds_optimum(model, solutions, symmetry=symmetry, seed=seed)
    assert min(seen["packings"], seen["bounds"], seen["plans"]) > len(SEEDS) // 4, seen


@pytest.mark.parametrize("kind", KINDS)
def test_the_engine_prices_as_soundly_as_the_tables(kind, seen):
    for seed in SEEDS[::2]:
        assert_finds_optimum(*drawn(kind, seed), seed=seed, pricing_cells=0)
    assert seen["bounds"] > len(SEEDS) // 20, seen


@pytest.mark.parametrize("kind", KINDS)
def test_false_duals_cost_no_answer(kind, seen, monkeypatch):
    falsify, convert = falsifier(random.Random(1)), LinkingConstraints.integer_duals
    monkeypatch.setattr(
        LinkingConstraints, "integer_duals", lambda links, true: convert(links, [*map(falsify, true)])
    )
    for seed in SEEDS:
        assert_finds_optimum(*drawn(kind, seed), seed=seed)
    assert seen["bounds"] > len(SEEDS) // 20, seen


@pytest.mark.parametrize("seed", range(60 * EFFORT))
def test_the_table_holds_the_best_multiset_of_every_range(seed):
    rng = random.Random(seed)
    kinds = sorted(rng.choice((-1, 0, 0, 1, 2)) for _ in range(rng.randint(1, 4)))
    openings = [
        -1 if kind < 0 else int(kind != before) for before, kind in zip([None, *kinds], kinds, strict=False)
    ]
    items = [(rng.randint(0, 4), rng.randint(0, 2), opening) for opening in openings]
    limits = rng.randint(0, 12), rng.randint(0, 6), rng.randint(0, 3)
    knapsack = Knapsack(load(Model("none", (), (), (), "satisfy")).problem.store, items, limits)

    def measures(counts):
        weight, second = (
            sum(item[part] * x for item, x in zip(items, counts, strict=True)) for part in (0, 1)
        )
        return weight, second, len({kind for kind, x in zip(kinds, counts, strict=True) if x and kind >= 0})

    def profit(counts, offers):
        return sum(
            slope * x + price * min(step * x, cap)
            for x, (_, _, slope, price, step, cap) in zip(counts, offers, strict=True)
        )

    for _ in range(6):
        offers = [
            (rng.choice((0, 0, 0, 1)), rng.randint(0, 3), rng.randint(-3, 6), *rng.choices(range(4), k=3))
            for _ in items
        ]
        weights, seconds = (
            tuple(sorted(rng.choices((0, limit, rng.randint(0, limit)), k=2))) for limit in limits[:2]
        )
        most_kinds = rng.randint(0, limits[2])
        fitting = [
            counts
            for counts in product(*[range(low, high + 1) for low, high, *_ in offers])
            if all(
                low <= x <= high
                for x, (low, high) in zip(measures(counts), (weights, seconds, (0, most_kinds)), strict=True)
            )
        ]
        knapsack.fill(offers)
        best = knapsack.best([weights], seconds, most_kinds)
        assert (best and best[0]) == max([profit(counts, offers) for counts in fitting], default=None)
        if best:
            counts = tuple(knapsack.counts(best[1]))
            assert counts in fitting and profit(counts, offers) == best[0]


@pytest.mark.parametrize("kind", KINDS)
def test_listing_the_cheap_patterns_never_bounds_away_the_optimum(kind, seen, monkeypatch):
    """For each value that may be wanted, at the root's duals and at poor ones."""

    def check(self, links, root, supposed):
        if supposed is not None or links.merged or links.objective is None or not root.duals:
            return
        for duals, wanted in product(
            (root.duals, [each // 2 for each in root.duals]), (best - 2, best, best + 1)
        ):
            bound = choosing.search_all(links, self._subproblems, duals, wanted, 10**6)[1]
            if best >= max(wanted, links.wanted()):
                assert bound is not None and bound >= best
            seen["closed"] += bound in (None, best)

    monkeypatch.setattr(Patterns, "_post_bound", check)
    for seed in SEEDS:
        model, solutions = drawn(kind, seed)
        sign = 1 if model.goal == "maximize" else -1
        best = max([sign * values[model.objective.index] for values in solutions], default=-999)
        assert_finds_optimum(model, solutions, seed=seed)
    assert seen["closed"] > len(SEEDS) // 4, seen


def test_a_bound_that_ends_the_search_before_any_decision_is_a_proof():
    model = assignments(random.Random("assignments 5"))
    assert_finds_optimum(model, exact_solutions(model), only="patterns", turn=2000, seed=5)
