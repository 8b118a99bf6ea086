"""Envelopes below the root and hulls of functions, against enumeration."""

import random
from itertools import product

from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.lp import branch_and_cut
from fzn_multiset.lp import root as root_module
from fzn_multiset.lp.branch_and_cut import BranchAndCut
from fzn_multiset.lp.hulls import HullSeparator, lower_hull
from fzn_multiset.lp.propagator import LpPropagator
from fzn_multiset.propagators.integer.congruence import Congruence
from tests.lp.test_relaxation import SEEDS, Examined, drawn, misled
from tests.search.test_search import assert_finds_optimum
from tests.support.linear_models import bilinear, deviations
from tests.support.texts import flatzinc


def test_no_reason_from_a_local_plane_excludes_a_solution(monkeypatch):
    moves = reasons = 0
    for largest, seed in product((30, 10**9), SEEDS):
        rng = random.Random(seed)
        monkeypatch.setattr(root_module, "LpPropagator", misled(rng) if seed % 4 == 3 else LpPropagator)
        examined = Examined(drawn(bilinear, largest, seed)[0])
        if examined.root:
            for _ in range(2):
                # Cuts that follow a dive must not rest on its planes.
                examined.cut()
                reasons += examined.check_reasons(rng, dives=12)
            moves += examined.root.envelopes.moves
    assert moves > 200 and reasons > 200


def test_the_tree_alone_keeps_the_optima_of_products():
    for seed in SEEDS:
        assert_finds_optimum(*drawn(bilinear, 30, seed), seed=seed, only=("branch_and_cut",), turn=200)


def test_no_hull_excludes_a_solution():
    rows = 0
    for seed in range(2 * len(SEEDS)):
        rng, examined = random.Random(seed), Examined(drawn(deviations, 30, seed)[0])
        if examined.root:
            known, bounds = examined.pool.row_count, examined.store.bounds
            separator = HullSeparator(examined.store, examined.lineariser, examined.pool)
            for _ in range(4):
                separator.separate(lambda view, rng=rng, bounds=bounds: rng.uniform(*bounds(view)), 10**7)
            rows += len(examined.check_rows()) - known
    assert rows > 200


def test_a_hull_knows_that_a_load_in_sixes_misses_its_target():
    variables = {
        "a": "0..9",
        "b": "0..9",
        "over": "-99..99",
        "under": "-99..99",
        "gap": "0..99",
        "z": "0..9999",
    }
    rows = ["int_lin_eq([6,12,-1],[a,b,over],27)", "int_lin_eq([1,1],[over,under],0)"]
    text = flatzinc(variables, [*rows, "int_max(over,under,gap)", "int_times(gap,gap,z)"], "minimize z")
    examined = Examined(read_text(text))
    Congruence(examined.store, examined.lineariser.curved[0], 6, 3)
    assert examined.store.propagate()
    separator = HullSeparator(examined.store, examined.lineariser, examined.pool)
    assert separator.separate(lambda view: 0, 10**6)
    list(examined.root.solve())
    assert examined.store.bounds(examined.columns[0])[1] == -9


def test_a_lower_hull_has_only_corners():
    assert lower_hull([(0, 4), (1, 2), (2, 0), (3, 5), (4, 0), (5, 1)]) == [(0, 4), (2, 0), (4, 0), (5, 1)]


def test_restarts_in_place_of_the_tree_never_outgrow_64_bits(monkeypatch):
    """Their budget grows with each episode that finds nothing, also if that ends for want of work."""
    monkeypatch.setattr(branch_and_cut, "_GROWTH", 1e200)
    monkeypatch.setattr(BranchAndCut, "_with_tree", BranchAndCut._with_restarts)
    for seed in range(4):
        assert_finds_optimum(*drawn(bilinear, 30, seed), seed=seed, only=("branch_and_cut",), turn=20)
