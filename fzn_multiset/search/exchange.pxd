from fzn_multiset.engine.base cimport Lits, i32, i64
from fzn_multiset.engine.store cimport Store

cdef class Exchange:
    cdef Store store
    cdef i32 count
    cdef i64* told
    cdef Lits outbox
    cdef public i32 most_glue, longest

    cdef int offer(self, Lits clause, i32 glue) except -1
