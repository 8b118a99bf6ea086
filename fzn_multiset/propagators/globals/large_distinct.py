"""As `Distinct`, but it makes no literal for a value: a bound that lands on a taken value moves on."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Reason,
    Store,
    cite_lower,
    exceeds,
    fail,
    i32,
    i64,
    is_fixed,
    le,
    lower,
    lower_then,
    prune,
    upper,
)
from cython.cimports.fzn_multiset.propagators.globals.exceptions import Exceptions, exceptions_of, is_excepted
from cython.cimports.fzn_multiset.propagators.incremental import Incremental
from cython.cimports.fzn_multiset.propagators.pending import add_pending, take_pending


@cython.final
@cython.cclass
class LargeDistinct(Incremental):
    views: cython.pointer[i32]
    count: i32
    excepted: Exceptions
    # A hash table of the fixed views' places plus 1, by value. Backtracking empties it in reverse order,
    # which keeps linear probing right.
    owners: cython.pointer[i64]
    slot_count: i32

    def __init__(self, store: Store, views: list[int], excepted: tuple[tuple[int, int], ...]) -> None:
        self.count = len(views)
        self.views = store.view_array(views)
        self.excepted = exceptions_of(store, excepted)
        Incremental.__init__(self, store, self.count)
        self.slot_count = 4 * self.count + 1
        self.owners = cython.cast(cython.pointer[i64], store.allocate(8 * self.slot_count))
        store.enlist(self, 0, 2, False)
        for index in range(self.count):
            store.on_bounds(self, self.views[index], index)

    @cython.cfunc
    @cython.exceptval(check=False)
    def slot_of(self, store: Store, value: i64) -> cython.pointer[i64]:
        """The value's owner, or the empty slot where it would be."""
        slot: i32 = cython.cast(cython.ulonglong, value) * 2654435761 % self.slot_count
        while self.owners[slot] and lower(store, self.views[self.owners[slot] - 1]) != value:
            slot = slot + 1 if slot + 1 < self.slot_count else 0
        return self.owners + slot

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        while self.pending.count:
            index: i32 = take_pending(cython.address(self.pending))
            store.spend(2)
            if is_fixed(store, self.views[index]):
                if not self.claim(store, index):
                    return False
            elif not (self.pass_taken(store, index, 0) and self.pass_taken(store, index, 1)):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def pass_taken(self, store: Store, index: i32, side: i32) -> cython.bint:
        view: i32 = self.views[index] ^ side
        last: i64 = lower(store, view) - 1
        while last < upper(store, view) and self.slot_of(store, -last - 1 if side else last + 1)[0]:
            last += 1
            store.work_left -= 1
        return prune(store, exceeds(view, last), self, 2 * index + side)

    @cython.cfunc
    @cython.exceptval(-1)
    def claim(self, store: Store, owner: i32) -> cython.bint:
        value: i64 = lower(store, self.views[owner])
        if is_excepted(self.excepted, value):
            return True
        slot = self.slot_of(store, value)
        if slot[0] == owner + 1:
            return True
        store.cite_value(self.views[owner])
        if slot[0]:
            store.cite_value(self.views[slot[0] - 1])
            return fail(store)
        store.assign(slot, owner + 1)
        taken: Reason = store.citation()
        store.spend(self.count)
        for index in range(self.count):
            view: i32 = self.views[index]
            if value == lower(store, view) or value == upper(store, view):
                add_pending(cython.address(self.pending), index)
            elif lower(store, view) < value < upper(store, view):
                span = store.span_at(view, value)
                if span and not store.infer(le(span.view, 0), taken):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        cite_lower(store, lit.view)
        value: i64 = lower_then(store, lit.view) - 1
        while value < lit.above:
            value += 1
            store.cite_value(self.views[self.slot_of(store, -value if detail & 1 else value)[0] - 1])
        return 0
