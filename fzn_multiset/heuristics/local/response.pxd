from fzn_multiset.engine.base cimport i32, i64
from fzn_multiset.heuristics.local.invariants cimport InvariantGraph
from fzn_multiset.search.brancher cimport RandomGenerator

cdef class Responder:
    cdef InvariantGraph graph
    cdef i32* leaders
    cdef i32 leader_count, block_count, width, height
    cdef RandomGenerator rng
    cdef i64* script
    cdef i32* starts
    cdef i32* sequence
    cdef double* parts
    cdef double* new_parts
    cdef i64* responses
    cdef i64* followers
    cdef double* costs
    cdef double* weights
    cdef double* needs
    cdef double* reaches
    cdef double* rates
    cdef i64* rooms
    cdef i64* amounts
    cdef i64* best
    cdef i32* signs
    cdef i32* order
    cdef double least_cost
    cdef i64 nodes_left

    cdef int change_leaders(self) except -1
    cdef bint respond(self, double tolerance) except -1
    cdef void keep_response(self) noexcept
    cdef void read_block(self, i64* script) noexcept
    cdef void prepare(self) noexcept
    cdef void search(self, i32 depth, double cost) noexcept
