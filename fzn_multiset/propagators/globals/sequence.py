"""Tasks of fixed positive length do not overlap: a literal for each pair says which comes first."""

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Propagator,
    Store,
    bound_of,
    cite,
    exceeds,
    ge,
    holds,
    i32,
    i64,
    is_false,
    lower,
    lower_then,
    negate,
    prune,
    upper,
    upper_then,
)

# Each task is two nodes: 2k is task k, and 2k + 1 is the same task in mirrored time, where it begins at
# -(start + length) and all orders are reversed. A pruning's detail is 2 * (node * count + other task),
# plus 1 if it decides their order.


@cython.final
@cython.cclass
class Sequence(Propagator):
    """All times stay within 2^60."""

    views: cython.pointer[i32]
    lengths: cython.pointer[i64]
    orders: cython.pointer[Lit]
    count: i32
    pending: cython.pointer[i32]
    is_pending: cython.pointer[i32]
    pending_count: i32

    def __init__(self, store: Store, starts: list[int], lengths: list[int]) -> None:
        self.count = len(starts)
        self.views = store.view_array([view ^ side for view in starts for side in (0, 1)])
        self.lengths = store.number_array(lengths)
        self.orders = cython.cast(cython.pointer[Lit], store.allocate(self.count**2 * cython.sizeof(Lit)))
        self.pending_count = 2 * self.count
        self.pending = store.view_array(range(self.pending_count))
        self.is_pending = store.view_array([1] * self.pending_count)
        store.enlist(self, 1, self.count, False)
        for node in range(2 * self.count):
            store.on_lower(self, self.views[node], node)
        for first in range(self.count):
            for second in range(first):
                order: Lit = exceeds(store.add_variable(0, 1), 0)
                self.orders[first * self.count + second] = order
                self.orders[second * self.count + first] = negate(order)
                store.on_lower(self, order.view, (2 + first) * self.count + second)
                store.on_lower(self, order.view ^ 1, (2 + second) * self.count + first)

    @cython.cfunc
    @cython.exceptval(-1)
    def notify(self, store: Store, tag: i32, old: i64, new: i64) -> cython.bint:
        if tag < 2 * self.count:
            self.add_pending(tag)
            return True
        first: i32 = tag // self.count - 2
        second: i32 = tag % self.count
        early: i32 = self.views[2 * first]
        late: i32 = self.views[2 * second]
        pushes: cython.bint = lower(store, early) + self.lengths[first] > lower(store, late)
        pulls: cython.bint = upper(store, early) + self.lengths[first] > upper(store, late)
        if pushes:
            self.add_pending(2 * first)
        if pulls:
            self.add_pending(2 * second + 1)
        return pushes or pulls

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_pending(self, node: i32) -> cython.void:
        if not self.is_pending[node]:
            self.is_pending[node] = True
            self.pending[self.pending_count] = node
            self.pending_count += 1

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        while self.pending_count:
            self.pending_count -= 1
            node: i32 = self.pending[self.pending_count]
            self.is_pending[node] = False
            if not self.push_followers(store, node):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def push_followers(self, store: Store, node: i32) -> cython.bint:
        task: i32 = node >> 1
        side: i32 = node & 1
        low: i64 = lower(store, self.views[node])
        for other in range(self.count):
            view: i32 = self.views[2 * other + side]
            bound: i64 = low + self.lengths[other if side else task]
            if bound <= lower(store, view) or other == task:
                continue
            order: Lit = self.precedes(node, other)
            detail: i32 = 2 * (node * self.count + other)
            if holds(store, order):
                if not prune(store, exceeds(view, bound - 1), self, detail):
                    return False
            elif bound > upper(store, view) and not is_false(store, order):
                prune(store, negate(order), self, detail + 1)
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def precedes(self, node: i32, other: i32) -> Lit:
        order: Lit = self.orders[(node >> 1) * self.count + other]
        return negate(order) if node & 1 else order

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        node: i32 = (detail >> 1) // self.count
        other: i32 = (detail >> 1) % self.count
        gap: i64 = self.lengths[other if node & 1 else node >> 1]
        if not detail & 1:
            cite(store, self.precedes(node, other))
            return cite(store, ge(self.views[node], bound_of(lit) - gap))
        # The two bounds share the slack, so that neither is cited at its full strength.
        view: i32 = self.views[2 * other + (node & 1)]
        high: i64 = upper_then(store, view)
        high += (lower_then(store, self.views[node]) + gap - 1 - high) // 2
        cite(store, negate(exceeds(view, high)))
        return cite(store, exceeds(self.views[node], high - gap))
