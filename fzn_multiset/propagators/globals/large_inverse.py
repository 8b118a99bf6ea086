"""xs[i] = j implies ys[j] = i, on bounds and fixed values alone. Its mirror image makes the other half."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Reason,
    Store,
    cite_lower,
    exceeds,
    ge,
    i32,
    i64,
    is_fixed,
    le,
    lower,
)
from cython.cimports.fzn_multiset.propagators.globals.absence import cite_absent
from cython.cimports.fzn_multiset.propagators.incremental import Incremental
from cython.cimports.fzn_multiset.propagators.pending import take_pending


@cython.final
@cython.cclass
class LargeInverse(Incremental):
    """Each of xs must already lie among the indices of ys."""

    xs: cython.pointer[i32]
    ys: cython.pointer[i32]
    first_x: i64
    first_y: i64

    def __init__(self, store: Store, xs: list[int], first_x: i64, ys: list[int], first_y: i64) -> None:
        self.xs, self.ys = store.view_array(xs), store.view_array(ys)
        self.first_x, self.first_y = first_x, first_y
        Incremental.__init__(self, store, len(xs))
        store.enlist(self, 1, 2, False)
        for place in range(len(xs)):
            store.on_bounds(self, self.xs[place], place)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        while self.pending.count:
            place: i32 = take_pending(cython.address(self.pending))
            x: i32 = self.xs[place]
            index: i64 = self.first_x + place
            store.spend(2)
            if is_fixed(store, x):
                y: i32 = self.ys[lower(store, x) - self.first_y]
                store.cite_value(x)
                chosen: Reason = store.citation()
                if not (store.infer(ge(y, index), chosen) and store.infer(le(y, index), chosen)):
                    return False
                continue
            for side in range(2):
                bound: i64 = lower(store, x ^ side)
                y = self.ys[(-bound if side else bound) - self.first_y]
                if not store.contains(y, index):
                    cite_absent(store, y, index)
                    cite_lower(store, x ^ side)
                    if not store.infer(exceeds(x ^ side, bound), store.citation()):
                        return False
        return True
