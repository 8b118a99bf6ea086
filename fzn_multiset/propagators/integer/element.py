"""result = the view whose selector is true, on bounds. Exactly one selector is true in a solution."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    LARGEST,
    Lit,
    Propagator,
    Store,
    cite,
    exceeds,
    from_pair,
    ge,
    held_then,
    holds,
    i32,
    i64,
    imply2,
    is_false,
    le,
    lower,
    negate,
    prune,
    to_pair,
    upper,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.description import Listener
    from fzn_multiset.engine.views import Inequality


@cython.final
@cython.cclass
class Element(Propagator):
    """Keeps the result from being less than the chosen view. Negated views make the other half."""

    result: i32
    selectors: cython.pointer[Lit]
    views: cython.pointer[i32]
    count: i32
    support: i32

    def __init__(self, store: Store, result: i32, selectors: list[tuple[int, int]], views: list[int]) -> None:
        self.result = result
        self.count = len(views)
        self.views = store.view_array(views)
        self.selectors = cython.cast(cython.pointer[Lit], store.allocate(self.count * cython.sizeof(Lit)))
        store.enlist(self, 1, self.count, False)
        store.on_lower(self, result ^ 1)
        for index in range(self.count):
            self.selectors[index] = from_pair(selectors[index])
            store.on_bounds(self, self.selectors[index].view, index)
            store.on_lower(self, self.views[index], self.count + index)

    @cython.cfunc
    @cython.exceptval(-1)
    def notify(self, store: Store, tag: i32, old: i64, new: i64) -> cython.bint:
        """`support` is an option that keeps the result's lower bound where it is."""
        if tag < self.count:
            return tag == self.support or holds(store, self.selectors[tag]) or not self.is_supported(store)
        return not is_false(store, self.selectors[tag - self.count]) and (
            new > upper(store, self.result) or not self.is_supported(store)
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_supported(self, store: Store) -> cython.bint:
        return not is_false(store, self.selectors[self.support]) and lower(
            store, self.views[self.support]
        ) <= lower(store, self.result)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        high: i64 = upper(store, self.result)
        least: i64 = LARGEST
        for index in range(self.count):
            selector: Lit = self.selectors[index]
            if is_false(store, selector):
                continue
            view: i32 = self.views[index]
            low: i64 = lower(store, view)
            if low > high:
                if not imply2(store, negate(selector), exceeds(view, high), le(self.result, high)):
                    return False
                continue
            if holds(store, selector):
                self.support = index
                return imply2(store, le(view, high), selector, le(self.result, high)) and prune(
                    store, ge(self.result, low), self, index
                )
            if low <= least:
                least = low
                self.support = index
        return prune(store, ge(self.result, least), self, -1)

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        if detail >= 0:
            cite(store, self.selectors[detail])
            return cite(store, exceeds(self.views[detail], lit.above))
        for index in range(self.count):
            high_enough: Lit = exceeds(self.views[index], lit.above)
            cite(store, high_enough if held_then(store, high_enough) else negate(self.selectors[index]))
        return 0

    def inequalities(self, store: Store) -> list[Inequality]:
        return [
            ([to_pair(self.selectors[index])], [(1, self.views[index]), (1, self.result ^ 1)], 0)
            for index in range(self.count)
            if holds(store, self.selectors[index])
        ]

    def alternatives(self, store: Store) -> list[Inequality]:
        excluded: list[tuple[int, int]] = []
        found: list[Inequality] = []
        for index in range(self.count):
            if is_false(store, self.selectors[index]):
                excluded.append(to_pair(negate(self.selectors[index])))
            else:
                found.append(([], [(1, self.views[index]), (1, self.result ^ 1)], 0))
        if found:
            found[0][0].extend(excluded)
        return found

    def describe(self, store: Store, listener: Listener) -> None:
        selectors = [to_pair(self.selectors[index]) for index in range(self.count)]
        listener.at_least_chosen(self.result, selectors, [self.views[index] for index in range(self.count)])
