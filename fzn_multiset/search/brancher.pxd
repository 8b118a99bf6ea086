from fzn_multiset.engine.base cimport Lit, Lits, i64, u64
from fzn_multiset.engine.store cimport Store

cdef class Brancher:
    cdef Lit choice

    cdef bint choose(self, Store store) except? -1


cdef class Hints(Brancher):
    cdef Lits hints
    cdef i64 tried
    cdef readonly i64 rounds

    cdef int hint(self, Lit lit) except -1


cdef class RandomGenerator:
    cdef u64 state

    cpdef u64 below(self, u64 bound) noexcept
