from fzn_multiset.engine.base cimport i32, i64
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.engine.store cimport Store
from fzn_multiset.lp.exact cimport Affine, Plane
from fzn_multiset.lp.programme cimport Programme
from fzn_multiset.lp.sparse cimport Entry

cdef class Envelopes(Memory):
    cdef Store store
    cdef Programme programme
    cdef Plane* planes
    cdef readonly i32 count
    cdef readonly i64 moves
    cdef bint is_ahead

    cdef int follow_bounds(self) except -1
    cdef bint cut_off(self) except -1
    cpdef int fit_all(self) except -1
    cdef Entry worst_factor(self) noexcept
    cdef double value(self, Affine* factor) noexcept
    cdef int fit(self, i32 number) except -1
    cdef int catch_up(self) except -1
