from fzn_multiset.engine.base cimport Ints, i32, i64, wide
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.engine.store cimport Store
from fzn_multiset.lp.exact cimport Column, Row, Term

cdef class Pool(Memory):
    cdef Store store
    cdef Column* columns
    cdef readonly i32 column_count, row_count, term_count, continuous_count, local_count
    cdef public object scribe
    cdef Row* rows
    cdef Term* terms
    cdef i32 row_capacity, term_capacity

    cdef int push_term(self, i32 column, i64 weight) except -1
    cdef i32 close_row(self, Row row) except -2
    cdef bint measure(self, Row* row) noexcept
    cdef bint is_whole(self, Row* row) noexcept
    cdef int audit(self, Row* row) except -1
    cdef bint simplify(self, Row* row) except -1
    cdef void tighten(self, Row* row, wide excess) noexcept
    cdef double activity(self, Row* row, double* values) noexcept
    cdef double violation(self, Row* row, double* values) noexcept


cdef class Combination(Memory):
    cdef Pool pool
    cdef wide* weights
    cdef i32* listed
    cdef i32* is_listed
    cdef i32 count
    cdef wide limit

    cdef void clear(self) noexcept
    cdef void add_term(self, i32 column, wide weight) noexcept
    cdef void add_row(self, Row* row, wide multiple, wide side) noexcept
