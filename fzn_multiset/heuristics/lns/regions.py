"""Grows random regions in the graph of variables and constraints."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import i32, i64
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.brancher import RandomGenerator

# A longer constraint, such as the objective, gives only a few neighbours at a time.
_LONGEST_SCOPE = cython.declare(i32, 30)
_FEW = cython.declare(i32, 3)


@cython.final
@cython.cclass
class Regions:
    store: Store
    rng: RandomGenerator
    count: i32
    decision_count: i32
    decisions: cython.pointer[i32]
    # For each variable, its place among the decisions, or -1.
    places: cython.pointer[i32]
    # Variables, then constraints: the neighbours of node k are those from starts[k] to starts[k + 1].
    starts: cython.pointer[i32]
    neighbours: cython.pointer[i32]
    reached: cython.pointer[i32]
    stamps: cython.pointer[i64]
    stamp: i64

    def __init__(
        self, store: Store, scopes: list[list[int]], decisions: list[int], rng: RandomGenerator
    ) -> None:
        self.store, self.rng = store, rng
        self.count = 1 + max([max(scope, default=0) for scope in [decisions, *scopes]])
        self.decision_count = len(decisions)
        self.decisions = store.view_array(decisions)
        self.places = store.view_array([-1] * self.count)
        for place, variable in enumerate(decisions):
            self.places[variable] = place
        lists: list[list[int]] = [[] for _ in range(self.count)]
        for number, scope in enumerate(scopes, self.count):
            for variable in scope:
                lists[variable].append(number)
        lists += scopes
        self.neighbours = store.view_array([node for each in lists for node in each])
        self.starts = store.start_array([len(each) for each in lists])
        self.reached = store.view_array([0] * self.count)
        self.stamps = store.number_array([0] * self.count)

    def grow(self, wanted: i32) -> list[int]:
        """The places of about that many decisions. A region that stops growing gets a new seed."""
        found: list[int] = []
        self.stamp += 1
        size: i32 = 0
        idle: i32 = 0
        for _ in range(200 * wanted):
            if len(found) >= wanted:
                break
            self.store.spend(3)
            before: i32 = size
            if size == 0 or idle > 20:
                size = self.reach(self.decisions[self.rng.below(self.decision_count)], size, found)
            else:
                # Half the time it goes on from the latest, or auxiliary variables would smother it.
                span: i32 = min(size, 4) if self.rng.below(2) else size
                constraint: i32 = self.any_neighbour(self.reached[size - 1 - self.rng.below(span)])
                length: i32 = self.starts[constraint + 1] - self.starts[constraint] if constraint >= 0 else 0
                for place in range(_FEW if length > _LONGEST_SCOPE else length):
                    if length > _LONGEST_SCOPE:
                        size = self.reach(self.any_neighbour(constraint), size, found)
                    else:
                        size = self.reach(self.neighbours[self.starts[constraint] + place], size, found)
            idle = idle + 1 if size == before else 0
        return found

    @cython.cfunc
    @cython.exceptval(check=False)
    def any_neighbour(self, node: i32) -> i32:
        count: i32 = self.starts[node + 1] - self.starts[node]
        return self.neighbours[self.starts[node] + self.rng.below(count)] if count else -1

    @cython.cfunc
    @cython.exceptval(-1)
    def reach(self, variable: i32, size: i32, found: list[int]) -> i32:
        if self.stamps[variable] == self.stamp:
            return size
        self.stamps[variable], self.reached[size] = self.stamp, variable
        if self.places[variable] >= 0:
            found.append(self.places[variable])
        return size + 1
