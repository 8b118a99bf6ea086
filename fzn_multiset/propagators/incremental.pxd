from fzn_multiset.engine.kit cimport Propagator, Store, i32, i64
from fzn_multiset.propagators.pending cimport Pending

cdef class Incremental(Propagator):
    cdef Pending pending

    cdef bint notify(self, Store store, i32 tag, i64 old, i64 new) except -1
