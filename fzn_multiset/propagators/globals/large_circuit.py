"""As `Circuit`, but on fixed successors alone, so it needs a literal only for an arc that it forbids."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    WHEN_FIXED,
    Propagator,
    Reason,
    Store,
    ge,
    i32,
    i64,
    is_fixed,
    le,
    lower,
)
from cython.cimports.fzn_multiset.propagators.globals.absence import cite_absent


@cython.final
@cython.cclass
class LargeCircuit(Propagator):
    """The successors must already lie among the nodes, and something else keeps them distinct."""

    views: cython.pointer[i32]
    count: i32
    first: i64
    successors: cython.pointer[i32]
    is_entered: cython.pointer[i32]
    # For each node on a path or a cycle of fixed arcs, the node at which that starts.
    paths: cython.pointer[i32]

    def __init__(self, store: Store, views: list[int], first: i64) -> None:
        self.count, self.first = len(views), first
        self.views = store.view_array(views)
        self.successors = store.view_array(views)
        self.is_entered = store.view_array(views)
        self.paths = store.view_array(views)
        store.enlist(self, 2, 2 * self.count, False)
        for node in range(self.count):
            store.on_bounds(self, self.views[node], WHEN_FIXED)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        for node in range(self.count):
            self.is_entered[node], self.paths[node] = False, -1
        for node in range(self.count):
            view: i32 = self.views[node]
            self.successors[node] = lower(store, view) - self.first if is_fixed(store, view) else -1
            if self.successors[node] >= 0:
                self.is_entered[self.successors[node]] = True
        # Open paths go first, so that what is left are cycles.
        for is_entered in range(2):
            for start in range(self.count):
                if (
                    self.is_entered[start] == is_entered
                    and self.paths[start] < 0
                    and self.successors[start] >= 0
                    and self.successors[start] != start
                    and not self.follow(store, start)
                ):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def follow(self, store: Store, start: i32) -> cython.bint:
        last: i32 = start
        self.paths[start] = start
        while self.successors[last] >= 0 and self.paths[self.successors[last]] < 0:
            last = self.successors[last]
            self.paths[last] = start
        if self.successors[last] == start:
            return self.drop_outsiders(store, start, last)
        if self.successors[last] >= 0 or not store.contains(self.views[last], self.first + start):
            return True
        store.spend(self.count >> 2)
        for outsider in range(self.count):
            if self.paths[outsider] != start and not store.contains(
                self.views[outsider], self.first + outsider
            ):
                cite_absent(store, self.views[outsider], self.first + outsider)
                self.cite_path(store, start, last)
                return store.exclude(self.views[last], self.first + start)
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def drop_outsiders(self, store: Store, start: i32, last: i32) -> cython.bint:
        self.cite_path(store, start, last)
        store.cite_value(self.views[last])
        cycle: Reason = store.citation()
        for node in range(self.count):
            view: i32 = self.views[node]
            if self.paths[node] != start and not (
                store.infer(ge(view, self.first + node), cycle)
                and store.infer(le(view, self.first + node), cycle)
            ):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def cite_path(self, store: Store, node: i32, last: i32) -> cython.int:
        while node != last:
            store.cite_value(self.views[node])
            node = self.successors[node]
        return 0
