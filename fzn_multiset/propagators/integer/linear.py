"""condition -> sum of weight * view <= limit, for positive weights and distinct variables."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Propagator,
    Store,
    bound_of,
    cite,
    floor_div,
    from_pair,
    ge,
    holds,
    i32,
    i64,
    is_false,
    is_fixed,
    le,
    lower,
    lower_then,
    negate,
    prune,
    root_lower,
    to_pair,
    upper,
    wide,
)
from cython.cimports.libc.math import ilogb

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.description import Listener
    from fzn_multiset.engine.views import Inequality

_CONDITION = cython.declare(i32, -1)
_FEWEST_TERMS_TO_TRACK = 4
# In a shorter sum, noting which terms have risen or are fixed costs more than looking at all.
_FEWEST_TERMS_TO_SKIP = cython.declare(i32, 48)


def post_at_most(
    store: Store, condition: tuple[int, int], terms: list[tuple[int, int]], limit: int
) -> Propagator:
    """`terms` are (weight, view) pairs, whose absolute sum with the limit stays under 2^126."""
    if len(terms) == 2 and terms[0][0] == terms[1][0] == 1:
        return PairAtMost(store, condition, terms[0][1], terms[1][1], limit)
    magnitude = abs(limit)
    reaching = []
    for weight, view in terms:
        low, high = store.bounds(view)
        magnitude += weight * max(-low, high)
        reaching.append((weight * (low - high), weight, view))
    reaching.sort()
    tracked = len(terms) >= _FEWEST_TERMS_TO_TRACK and magnitude < 2**61
    return SumAtMost(store, condition, reaching, limit, tracked)


@cython.final
@cython.cclass
class PairAtMost(Propagator):
    """condition -> x + y <= limit: the precedences of scheduling models."""

    condition: Lit
    views: cython.pointer[i32]
    limit: wide

    def __init__(self, store: Store, condition: tuple[int, int], x: i32, y: i32, limit: wide) -> None:
        self.condition = from_pair(condition)
        self.views = store.view_array((x, y))
        self.limit = limit
        store.enlist(self, 0, 2, True)
        store.on_lower(self, x)
        store.on_lower(self, y)
        store.on_lower(self, self.condition.view)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        x: i32 = self.views[0]
        y: i32 = self.views[1]
        if holds(store, self.condition):
            return prune(store, le(x, self.limit - lower(store, y)), self, 0) and prune(
                store, le(y, self.limit - lower(store, x)), self, 1
            )
        if is_false(store, self.condition):
            store.retire(self)
        elif self.limit - lower(store, x) < lower(store, y):
            return prune(store, negate(self.condition), self, _CONDITION)
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        if detail != _CONDITION:
            cite(store, self.condition)
            return cite(store, ge(self.views[1 - detail], self.limit + bound_of(lit)))
        x_bound: wide = max(
            self.limit + 1 - lower_then(store, self.views[1]), root_lower(store, self.views[0])
        )
        cite(store, ge(self.views[0], x_bound))
        return cite(store, ge(self.views[1], self.limit + 1 - x_bound))

    def inequalities(self, store: Store) -> list[Inequality]:
        terms = [(1, self.views[0]), (1, self.views[1])]
        return [([to_pair(self.condition)], terms, self.limit)] if holds(store, self.condition) else []

    def describe(self, store: Store, listener: Listener) -> None:
        listener.at_most([(1, self.views[0]), (1, self.views[1])], self.limit, to_pair(self.condition))


@cython.final
@cython.cclass
class SumAtMost(Propagator):
    """Terms are sorted by reach, the most that each can add, so a scan stops where the slack covers it.

    A tracked sum keeps its slack up to date as bounds rise, and runs only when some term could be pruned.
    A long one also skips the fixed terms at its start, and in a reason those that have not risen.
    """

    condition: Lit
    views: cython.pointer[i32]
    weights: cython.pointer[i64]
    reaches: cython.pointer[i64]
    cited_bounds: cython.pointer[i64]
    cited_places: cython.pointer[i32]
    count: i32
    limit: wide
    tracked: cython.bint
    slack: i64
    is_long: cython.bint
    # So many terms after the first are fixed. That one is often the total, which is fixed last.
    skipped: i64
    # Of a long sum: a bit for each term that has left its first bound, those bounds, and their slack.
    risen: cython.pointer[i64]
    first_bounds: cython.pointer[i64]
    first_slack: i64

    def __init__(
        self,
        store: Store,
        condition: tuple[int, int],
        terms: list[tuple[int, int, int]],
        limit: wide,
        tracked: cython.bint,
    ) -> None:
        self.condition = from_pair(condition)
        self.count = len(terms)
        self.views = store.view_array([term[2] for term in terms])
        self.weights = cython.cast(cython.pointer[i64], store.allocate(28 * self.count))
        self.reaches = self.weights + self.count
        self.cited_bounds = self.reaches + self.count
        self.cited_places = cython.cast(cython.pointer[i32], self.cited_bounds + self.count)
        self.limit = limit
        self.tracked = tracked
        store.enlist(self, 1, self.count, True)
        if tracked:
            store.slots[self.number].weight = 4  # a run charges for the terms that it scans
        for index in range(self.count):
            self.weights[index] = terms[index][1]
            self.reaches[index] = -terms[index][0] if tracked else 0
            store.on_lower(self, self.views[index], index if tracked else -1)
        store.on_lower(self, self.condition.view)
        self.slack = cython.cast(i64, self.measure_slack(store)) if tracked else 0
        self.is_long = tracked and self.count >= _FEWEST_TERMS_TO_SKIP
        if self.is_long:
            self.risen = store.number_array([0] * (self.count // 32 + 1))
            self.first_bounds = store.number_array([store.bounds(term[2])[0] for term in terms])
            self.first_slack = self.slack

    @cython.cfunc
    @cython.exceptval(check=False)
    def measure_slack(self, store: Store) -> wide:
        slack: wide = self.limit
        for index in range(self.count):
            slack -= cython.cast(wide, self.weights[index]) * lower(store, self.views[index])
        return slack

    @cython.cfunc
    @cython.exceptval(-1)
    def notify(self, store: Store, tag: i32, old: i64, new: i64) -> cython.bint:
        store.assign(cython.address(self.slack), self.slack - self.weights[tag] * (new - old))
        if self.is_long and old == self.first_bounds[tag]:
            store.assign(self.risen + (tag >> 5), self.risen[tag >> 5] | cython.cast(i64, 1) << (tag & 31))
        return self.slack < 0 or (self.slack < self.reaches[0] and holds(store, self.condition))

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        if is_false(store, self.condition):
            store.retire(self)
            return True
        slack: wide = self.slack if self.tracked else self.measure_slack(store)
        if slack < 0:
            return prune(store, negate(self.condition), self, _CONDITION)
        if not holds(store, self.condition):
            return True
        for place in range(cython.cast(i32, self.skipped), self.count):
            index: i32 = place if place > self.skipped else 0
            if self.tracked and self.reaches[index] <= slack:
                break
            store.work_left -= index & 1
            view: i32 = self.views[index]
            weight: i64 = self.weights[index]
            low: wide = lower(store, view)
            if (upper(store, view) - low) * weight > slack:
                prune(
                    store, le(view, low + (slack if weight == 1 else floor_div(slack, weight))), self, index
                )
        if self.is_long:
            skipped: i64 = self.skipped
            while skipped + 1 < self.count and is_fixed(store, self.views[skipped + 1]):
                skipped += 1
            if skipped > self.skipped:
                store.assign(cython.address(self.skipped), skipped)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def list_risen(self, store: Store, detail: i32) -> i32:
        """Fills `cited_places` with the terms that a reason must look at, and says how many."""
        count: i32 = 0
        for word in range(self.count // 32 + 1):
            bits: i64 = self.risen[word] | (cython.cast(i64, word == detail >> 5) << (detail & 31))
            while bits:
                self.cited_places[count] = 32 * word + ilogb(bits & -bits)
                count += 1
                bits &= bits - 1
        # The store has charged for all terms.
        store.work_left += max(0, store.slots[self.number].size - count - self.count // 16) >> 2
        return count

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        # How far the cited bounds pass the limit, with the pruned term at its least excluded value.
        is_sparse: cython.bint = self.is_long and not store.has_limits
        excess: wide = (-self.first_slack if is_sparse else -self.limit) - 1
        risen: i32 = 0
        for place in range(self.list_risen(store, detail) if is_sparse else self.count):
            index: i32 = self.cited_places[place] if is_sparse else place
            view: i32 = self.views[index]
            low: i64 = -lit.above if index == detail else lower_then(store, view)
            excess += cython.cast(wide, self.weights[index]) * (
                low - self.first_bounds[index] if is_sparse else low
            )
            self.cited_bounds[risen], self.cited_places[risen] = low, index
            risen += index != detail and (low != root_lower(store, view) or store.has_limits)
        if detail != _CONDITION:
            cite(store, self.condition)
        # The excess first drops whole terms, the smallest first, then weakens those that stay.
        for place in range(risen - 1 if excess > 0 else -1, -1, -1):
            root: i64 = root_lower(store, self.views[self.cited_places[place]])
            rise: wide = (cython.cast(wide, self.cited_bounds[place]) - root) * self.weights[
                self.cited_places[place]
            ]
            if rise <= excess:
                excess -= rise
                self.cited_bounds[place] = root
        for place in range(risen):
            view = self.views[self.cited_places[place]]
            weight: i64 = self.weights[self.cited_places[place]]
            bound: wide = self.cited_bounds[place]
            if bound == root_lower(store, view) and not store.has_limits:
                continue
            if excess >= weight and bound > root_lower(store, view):
                step: wide = floor_div(excess, weight)
                excess -= step * weight
                bound -= step
            cite(store, ge(view, bound))
        return 0

    def inequalities(self, store: Store) -> list[Inequality]:
        terms = [(self.weights[index], self.views[index]) for index in range(self.count)]
        return [([to_pair(self.condition)], terms, self.limit)] if holds(store, self.condition) else []

    def describe(self, store: Store, listener: Listener) -> None:
        terms = [(self.weights[index], self.views[index]) for index in range(self.count)]
        listener.at_most(terms, self.limit, to_pair(self.condition))
