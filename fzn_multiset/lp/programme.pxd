from fzn_multiset.engine.base cimport i32, i64
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.engine.store cimport Store
from fzn_multiset.lp.exact cimport Row
from fzn_multiset.lp.pool cimport Pool
from fzn_multiset.lp.simplex cimport Simplex
from fzn_multiset.lp.sparse cimport Entries

cdef class Programme(Memory):
    cdef Store store
    cdef readonly Pool pool
    cdef readonly Simplex simplex
    cdef readonly i32 goal_column, goal_row
    cdef double goal_weight, cost_scale, disturbance
    cdef double* scales
    cdef double* costs
    cdef double* solution
    cdef double* scratch
    cdef i64* lows
    cdef i64* highs
    cdef i32* members
    cdef double* row_scales
    cdef Entries ranking
    cdef readonly bint is_solved
    cdef i32* first_columns
    cdef i32* next_columns
    cdef i32 variable_count, events_seen
    cdef i64 visit, live_visit, solves
    cdef list root_basis, root_weights

    cdef int scale_columns(self) except -1
    cdef int set_costs(self) except -1
    cdef int enter(self, i32 number) except -1
    cdef int reload_rows(self) except -1
    cdef bint follow_bounds(self) except -1
    cdef void follow_column(self, i32 column) noexcept
    cdef bint is_decided(self, i32 column) noexcept
    cdef double cutoff(self) noexcept
    cdef i32 solve(self, i64 work_limit, bint may_cut_off) except -1
    cpdef double bound(self) noexcept
    cpdef i32 add_violated(self, i32 most, bint with_cuts) except -1
    cdef bint is_novel(self, Row* row, i32 first) noexcept
