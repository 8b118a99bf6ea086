from fzn_multiset.engine.base cimport i32, i64
from fzn_multiset.local.network cimport Network
from fzn_multiset.search.brancher cimport Dice

cdef class Responder:
    cdef Network network
    cdef i32* leaders
    cdef i32 leader_count, block_count, width, height
    cdef i64* script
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

    cdef int change_and_respond(self, Dice dice) except -1
    cdef i64* read_block(self, i64* script) noexcept
    cdef void prepare(self) noexcept
    cdef void search(self, i32 depth, double cost) noexcept
