from fzn_multiset.engine.base cimport i32
from fzn_multiset.engine.memory cimport Memory

cdef class PseudoCosts(Memory):
    cdef double* losses
    cdef double* trials
    cdef double total_loss, total_trials

    cdef void record(self, i32 side, double loss) noexcept
    cdef double expected(self, i32 side) noexcept
    cdef double merit(self, double down, double up) noexcept
