"""A propagator that looks only at the places that have changed since its last run."""

import cython
from cython.cimports.fzn_multiset.engine.kit import Propagator, Store, i32, i64
from cython.cimports.fzn_multiset.propagators.pending import add_pending, all_pending


@cython.cclass
class Incremental(Propagator):
    """A subclass subscribes with each place as the tag. At first, all places are pending."""

    def __init__(self, store: Store, size: i32) -> None:
        self.pending = all_pending(store, size)

    def notify(self, store: Store, tag: i32, old: i64, new: i64) -> cython.bint:
        add_pending(cython.address(self.pending), tag)
        return True
