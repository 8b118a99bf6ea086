from fzn_multiset.engine.base cimport i32, wide
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.engine.store cimport Store
from fzn_multiset.lp.exact cimport Item
from fzn_multiset.lp.pool cimport Combination, Pool
from fzn_multiset.lp.programme cimport Programme
from fzn_multiset.lp.sparse cimport Entries, Entry

cdef class Rounder(Memory):
    cdef Store store
    cdef Programme programme
    cdef Pool pool
    cdef Combination total
    cdef Entries multipliers
    cdef list multiples
    cdef Item* items
    cdef Entry* ranking
    cdef i32 count, inner_count
    cdef wide limit, shrinkage
    cdef double best_efficacy
    cdef readonly i32 longest

    cdef bint gather(self) except -1
    cdef bint shift_columns(self) noexcept
    cdef void flip(self, Item* item) noexcept
    cdef double efficacy(self, wide divisor) noexcept
    cdef wide best_divisor(self) noexcept
    cdef bint cut_by_rounding(self) except -1
    cdef bint cut_by_cover(self) except -1
    cdef bint round_by(self, wide divisor) except -1
    cdef bint keep_cut(self) except -1
    cdef int tell_scribe(self, wide divisor, wide quotient, wide rest, wide unit) except -1
