"""result = the largest of the views. Negated views make it a minimum."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Propagator,
    Store,
    cite,
    exceeds,
    ge,
    i32,
    i64,
    le,
    lower,
    prune,
    upper,
    upper_then,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.description import Listener
    from fzn_multiset.engine.views import Inequality

# A pruning's detail is one of these plus four times the place of the view concerned.
_RESULT_LOWER = cython.declare(i32, 0)
_RESULT_UPPER = cython.declare(i32, 1)
_VIEW_LOWER = cython.declare(i32, 2)
_VIEW_UPPER = cython.declare(i32, 3)


@cython.final
@cython.cclass
class Maximum(Propagator):
    result: i32
    views: cython.pointer[i32]
    count: i32

    def __init__(self, store: Store, result: i32, views: list[int]) -> None:
        self.result = result
        self.views = store.view_array(views)
        self.count = len(views)
        distinct = len({view >> 1 for view in [result, *views]}) > self.count
        store.enlist(self, 0 if self.count <= 3 else 1, self.count, distinct)
        store.on_bounds(self, result)
        for index in range(self.count):
            store.on_bounds(self, self.views[index])

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        result: i32 = self.result
        highest: i64 = upper(store, self.views[0])
        leader: i32 = 0
        for index in range(1, self.count):
            highest = max(highest, upper(store, self.views[index]))
            if lower(store, self.views[index]) > lower(store, self.views[leader]):
                leader = index
        least: i64 = lower(store, self.views[leader])
        # The result is no less than any view, and no more than the largest.
        if least > lower(store, result) and not prune(
            store, ge(result, least), self, 4 * leader + _RESULT_LOWER
        ):
            return False
        if highest < upper(store, result) and not prune(store, le(result, highest), self, _RESULT_UPPER):
            return False
        low: i64 = lower(store, result)
        high: i64 = upper(store, result)
        candidates: i32 = 0
        for index in range(self.count):
            view: i32 = self.views[index]
            if upper(store, view) > high and not prune(store, le(view, high), self, _VIEW_UPPER):
                return False
            if upper(store, view) >= low:
                candidates += 1
                leader = index
        # Only one view can reach the result.
        if candidates == 1 and least < low:
            return prune(store, ge(self.views[leader], low), self, 4 * leader + _VIEW_LOWER)
        if least == high:
            store.retire(self)
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        rule: i32 = detail & 3
        place: i32 = detail >> 2
        if rule == _RESULT_LOWER:
            return cite(store, exceeds(self.views[place], lit.above))
        if rule == _VIEW_UPPER:
            return cite(store, exceeds(self.result ^ 1, lit.above))
        if rule == _RESULT_UPPER:
            for index in range(self.count):
                cite(store, exceeds(self.views[index] ^ 1, lit.above))
            return 0
        others: i64 = lit.above
        for index in range(self.count):
            if index != place:
                others = max(others, upper_then(store, self.views[index]))
        for index in range(self.count):
            if index != place:
                cite(store, le(self.views[index], others))
        return cite(store, exceeds(self.result, others))

    def inequalities(self, store: Store) -> list[Inequality]:
        views = [self.views[index] for index in range(self.count)]
        found: list[Inequality] = [([], [(1, view), (1, self.result ^ 1)], 0) for view in views]
        low = lower(store, self.result)
        candidates = [view for view in views if upper(store, view) >= low]
        if len(candidates) == 1:
            beaten = [(view ^ 1, 1 - low) for view in views if view != candidates[0]]
            found.append(([(self.result, low), *beaten], [(1, self.result), (1, candidates[0] ^ 1)], 0))
        return found

    def alternatives(self, store: Store) -> list[Inequality]:
        return [([], [(1, self.result), (1, self.views[index] ^ 1)], 0) for index in range(self.count)]

    def describe(self, store: Store, listener: Listener) -> None:
        listener.maximum(self.result, [self.views[index] for index in range(self.count)])
