from fzn_multiset.engine.base cimport i32, i64
from fzn_multiset.engine.store cimport Store
from fzn_multiset.lp.envelopes cimport Envelopes
from fzn_multiset.lp.exact cimport Branch
from fzn_multiset.lp.programme cimport Programme
from fzn_multiset.lp.pseudo_costs cimport PseudoCosts
from fzn_multiset.lp.sparse cimport Entry
from fzn_multiset.search.activity cimport Activity
from fzn_multiset.search.brancher cimport Brancher, RandomGenerator

cdef class Guide(Brancher):
    cdef Programme programme
    cdef Envelopes envelopes
    cdef Activity activity
    cdef RandomGenerator rng
    cdef PseudoCosts costs
    cdef Entry* ranking
    cdef Branch last
    cdef i32 last_level
    cdef i64 probing_work, integral_solve
    cdef i32 cursor
    cdef public i32 rule
    cdef public bint has_best

    cdef void learn(self, Branch branch, double objective) noexcept
    cdef i32 rank_fractional(self, Store store) except -1
    cdef Entry rated(self, i32 column, double fraction) noexcept
    cdef double merit(self, i32 column, double down, double up) noexcept
    cdef i32 probe_best(self, i32 count) except -1
    cdef double probe(self, i32 side, double cutoff) except? -1
    cdef bint follow_solution(self, Store store) except -1
