"""Keeps one of several searches within its own cube.

All share a list of literals. Each search decides the first open ones by the bits of its number, so their
cubes are disjoint. A refuted cube is a learned clause like any other; once that is shared its literal is no
longer open, and the next one divides what is left. So cubes only steer, and a lost one loses no solution.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import Lit, floor_div, i32, i64, negate, wide
from cython.cimports.fzn_multiset.engine.bounds import holds, is_false, lower, upper
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.activity import Activity
from cython.cimports.fzn_multiset.search.brancher import Hints


@cython.final
@cython.cclass
class CubeSplitter(Hints):
    number: i32
    searches: i32
    first_level: i32
    # Set when the list has too few open literals left.
    is_spent = cython.declare(cython.bint, visibility="public")

    def __init__(self, number: i32, searches: i32, first_level: i32, literals: list[tuple[int, int]]) -> None:
        Hints.__init__(self)
        self.number, self.searches, self.first_level = number, searches, first_level
        for view, bound in literals:
            self.prefer(view, bound)

    @cython.cfunc
    @cython.exceptval(-1)
    def choose(self, store: Store) -> cython.bint:
        # Its decisions come first, so the level tells how many it has made.
        stride: i64 = cython.cast(i64, 1) << min(store.level - self.first_level, 30)
        # It is alone in its cube once no other number has the same low bits.
        if self.number % stride + stride >= self.searches:
            return False
        for index in range(self.hints.size):
            hint: Lit = self.hints.at[index]
            if not holds(store, hint) and not is_false(store, hint):
                self.choice = hint if self.number & stride else negate(hint)
                return True
        self.is_spent = True
        return False


def splitting_literals(store: Store, activity: Activity, count: i32) -> list[tuple[int, int]]:
    """At the root: for the most active variables, the bound that conflicts last turned on."""
    ranked = []
    for variable in range(activity.count):
        if lower(store, 2 * variable) < upper(store, 2 * variable) and variable != activity.objective >> 1:
            ranked.append((-activity.failures[variable], variable))
    store.spend(10 * len(ranked))
    literals = []
    for _, chosen in sorted(ranked)[:count]:
        low: i64 = lower(store, 2 * chosen)
        high: i64 = upper(store, 2 * chosen)
        pivot: i64 = activity.pivots[chosen]
        if not low <= pivot < high:
            pivot = cython.cast(i64, floor_div(cython.cast(wide, low) + high, 2))
        literals.append((2 * chosen, pivot + 1))
    return literals
