from fzn_multiset.engine.base cimport Ints, i32, i64
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.lp.sparse cimport Entries, Entry, Etas

cdef class Factor(Memory):
    cdef Etas etas, upper_etas
    cdef Entries entries
    cdef i32 fresh_etas, fresh_entries, first_fill
    cdef i64 steps
    cdef i32* starts
    cdef Entry* matrix
    cdef i32* basic
    cdef i32* column_counts
    cdef i32* row_counts
    cdef i32* row_starts
    cdef i32* is_listed
    cdef double* scratch
    cdef Ints kernel, row_members, waiting, pattern

    cdef int factorise(self, i32 column_count, i32 row_count, i32* starts, Entry* matrix, i32* basic) except -1
    cdef int index_kernel(self, i32 row_count) except -1
    cdef int take_singleton_columns(self) except -1
    cdef int take_singleton_rows(self, i32 row_count) except -1
    cdef int take_rest(self) except -1
    cdef int spread(self, i32 member) except -1
    cdef i32 sparsest_stable_row(self) noexcept
    cdef int eliminate(self, i32 member, i32 pivot) except -1
    cdef int update(self, i32 pivot, double* column, i32 row_count) except -1
    cdef void solve(self, double* vector) noexcept
    cdef void solve_transposed(self, double* vector) noexcept
