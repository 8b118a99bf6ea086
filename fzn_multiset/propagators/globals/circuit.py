"""The nodes that do not point at themselves form one cycle. Something else keeps successors distinct."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Propagator,
    Reason,
    Store,
    cite,
    from_pair,
    holds,
    i32,
    is_false,
    negate,
    to_pair,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.description import Listener


@cython.final
@cython.cclass
class Circuit(Propagator):
    """A node is required when its loop is false. Node k's arcs are those from firsts[k] to firsts[k + 1]."""

    count: i32
    loops: cython.pointer[Lit]
    arcs: cython.pointer[Lit]
    heads: cython.pointer[i32]
    firsts: cython.pointer[i32]
    chosen: cython.pointer[i32]
    # The depth-first search: the nodes in order of visit, and each one's place in that order, or -1.
    visited: cython.pointer[i32]
    places: cython.pointer[i32]
    visit_count: i32
    parents: cython.pointer[i32]
    next_arcs: cython.pointer[i32]
    # The earliest place that an arc from a node's subtree reaches.
    reaches: cython.pointer[i32]
    root: i32

    def __init__(
        self, store: Store, loops: list[tuple[int, int]], arcs: list[dict[int, tuple[int, int]]]
    ) -> None:
        """`arcs` gives each node's other possible successors, with the literals that choose them."""
        self.count = len(loops)
        self.heads = store.view_array([head for leaving in arcs for head in leaving])
        total: i32 = sum(map(len, arcs))
        self.loops = cython.cast(cython.pointer[Lit], store.allocate(self.count * cython.sizeof(Lit)))
        self.arcs = cython.cast(cython.pointer[Lit], store.allocate(total * cython.sizeof(Lit)))
        self.firsts = store.view_array(range(self.count + 1))
        self.chosen = store.view_array(range(self.count))
        self.visited = store.view_array(range(self.count))
        self.places = store.view_array(range(self.count))
        self.parents = store.view_array(range(self.count))
        self.next_arcs = store.view_array(range(self.count))
        self.reaches = store.view_array(range(self.count))
        store.enlist(self, 3, total, False)
        arc: i32 = 0
        for node in range(self.count):
            self.loops[node] = from_pair(loops[node])
            store.on_lower(self, self.loops[node].view ^ 1)
            for literal in arcs[node].values():
                self.arcs[arc] = from_pair(literal)
                store.on_bounds(self, self.arcs[arc].view)
                arc += 1
            self.firsts[node + 1] = arc

    def describe(self, store: Store, listener: Listener) -> None:
        arcs = [
            {
                self.heads[arc]: to_pair(self.arcs[arc])
                for arc in range(self.firsts[node], self.firsts[node + 1])
            }
            for node in range(self.count)
        ]
        listener.circuit([to_pair(self.loops[node]) for node in range(self.count)], arcs)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        # Each root shows other cuts, so the required nodes take turns.
        for _ in range(self.count):
            self.root = (self.root + 1) % self.count
            if is_false(store, self.loops[self.root]):
                events: i32 = store.event_count
                return self.keep_paths_open(store) and (store.event_count > events or self.search(store))
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def keep_paths_open(self, store: Store) -> cython.bint:
        """A path of chosen arcs may not close while a required node lies off it."""
        for node in range(self.count):
            self.parents[node] = self.chosen[node] = self.places[node] = -1
        for node in range(self.count):
            for arc in range(self.firsts[node], self.firsts[node + 1]):
                if holds(store, self.arcs[arc]):
                    self.chosen[node] = arc
                    self.parents[self.heads[arc]] = node
                    break
        for first in range(self.count):
            if self.chosen[first] < 0 or self.parents[first] >= 0:
                continue
            last: i32 = first
            self.places[first] = first
            while self.chosen[last] >= 0 and self.places[self.heads[self.chosen[last]]] < 0:
                last = self.heads[self.chosen[last]]
                self.places[last] = first
            if not self.keep_open(store, first, last):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def keep_open(self, store: Store, first: i32, last: i32) -> cython.bint:
        closing: i32 = self.firsts[last]
        while closing < self.firsts[last + 1] and self.heads[closing] != first:
            closing += 1
        if closing == self.firsts[last + 1] or is_false(store, self.arcs[closing]):
            return True
        for outsider in range(self.count):
            if self.places[outsider] != first and is_false(store, self.loops[outsider]):
                cite(store, negate(self.loops[outsider]))
                while first != last:
                    cite(store, self.arcs[self.chosen[first]])
                    first = self.heads[self.chosen[first]]
                return store.infer(negate(self.arcs[closing]), store.citation())
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def search(self, store: Store) -> cython.bint:
        """Looks for sets of nodes with no way out, or only one. It stops at the first pruning."""
        events: i32 = store.event_count
        for node in range(self.count):
            self.places[node] = -1
        self.visit_count = 0
        node = self.enter(self.root, -1)
        while node >= 0:
            arc: i32 = self.next_arcs[node]
            reach: i32 = self.reaches[node]
            while arc < self.firsts[node + 1]:
                if not is_false(store, self.arcs[arc]):
                    if self.places[self.heads[arc]] < 0:
                        break
                    reach = min(reach, self.places[self.heads[arc]])
                arc += 1
            self.reaches[node] = reach
            if arc < self.firsts[node + 1]:
                self.next_arcs[node] = arc + 1
                node = self.enter(self.heads[arc], node)
                continue
            if not self.leave(store, node):
                return False
            if store.event_count > events:
                return True
            node = self.parents[node]
        return self.drop_unvisited(store)

    @cython.cfunc
    @cython.exceptval(-1)
    def drop_unvisited(self, store: Store) -> cython.bint:
        """The cycle passes the root, so it stays among the nodes that the root reaches."""
        first: i32 = 0
        while first < self.count and (self.places[first] >= 0 or holds(store, self.loops[first])):
            first += 1
        if first == self.count:
            return True
        cut: Reason = self.cite_cut(store, 0, self.root, False)
        for node in range(first, self.count):
            if self.places[node] < 0 and not store.infer(self.loops[node], cut):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def enter(self, node: i32, parent: i32) -> i32:
        self.visited[self.visit_count] = node
        self.places[node] = self.reaches[node] = self.visit_count
        self.visit_count += 1
        self.parents[node] = parent
        self.next_arcs[node] = self.firsts[node]
        return node

    @cython.cfunc
    @cython.exceptval(-1)
    def leave(self, store: Store, node: i32) -> cython.bint:
        parent: i32 = self.parents[node]
        if parent < 0:
            return True
        place: i32 = self.places[node]
        self.reaches[parent] = min(self.reaches[parent], self.reaches[node])
        if self.reaches[node] == place:
            # There is no way from this subtree back to the root, so the cycle avoids it.
            cut: Reason = self.cite_cut(store, place, self.root, False)
            for inner in range(place, self.visit_count):
                if not store.infer(self.loops[self.visited[inner]], cut):
                    return False
            return True
        if self.places[parent] != (0 if parent == self.root else place - 1):
            return True
        if self.reaches[node] < self.places[parent]:
            return True
        # The parent's subtrees so far lead only back to it, so entering them would close the cycle.
        outsider: i32 = self.root
        if parent == self.root:
            outsider = self.required_unvisited(store)
            if outsider < 0:
                return True
        cut = self.cite_cut(store, self.places[parent] + 1, outsider, True)
        for arc in range(self.firsts[parent], self.firsts[parent + 1]):
            if self.places[self.heads[arc]] > self.places[parent] and not store.infer(
                negate(self.arcs[arc]), cut
            ):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def required_unvisited(self, store: Store) -> i32:
        if self.visit_count < self.count:
            for node in range(self.count):
                if self.places[node] < 0 and is_false(store, self.loops[node]):
                    return node
        return -1

    @cython.cfunc
    def cite_cut(self, store: Store, first: i32, required: i32, spares_parent: cython.bint) -> Reason:
        """Cites a required node, and that no arc leaves the nodes visited from place `first` on.

        With `spares_parent`, arcs to the node just before that place are allowed.
        """
        cite(store, negate(self.loops[required]))
        for place in range(first, self.visit_count):
            node: i32 = self.visited[place]
            for arc in range(self.firsts[node], self.firsts[node + 1]):
                if self.places[self.heads[arc]] < first - spares_parent:
                    cite(store, negate(self.arcs[arc]))
        return store.citation()
