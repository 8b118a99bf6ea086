from fzn_multiset.engine.base cimport Ints, i32, i64
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.heuristics.local.expressions cimport Expression
from fzn_multiset.heuristics.local.nodes cimport Change, Moment, Node

cdef class InvariantGraph(Memory):
    cdef Node* nodes
    cdef readonly i32 count, broken
    cdef i32 objective, queued, lowest
    cdef i32* heads
    cdef i64* counts
    cdef Ints decisions, limits, violated
    cdef Change* changes
    cdef i32 change_count, change_capacity
    cdef double penalty
    cdef i32* goals
    cdef i32 goal_count
    cdef i64 work
    cdef dict twins

    cdef int fill(self, Node* node, Expression expression) except -1
    cdef int connect(self) except -1
    cdef int start(self) except -1
    cdef int aim_below(self, i64 objective) except -1
    cdef int record(self, i32 number, i64 value, i64 total) except -1
    cdef int enqueue(self, i32 number) except -1
    cpdef int assign(self, i32 number, i64 value) except -1
    cdef int announce(self, Node* source, i64 old) except -1
    cdef int wake_test(self, Node* source, i64 value) except -1
    cdef int recount(self, Node* node, i64 value, i64 step) except -1
    cpdef int settle(self) except -1
    cdef i64 evaluate(self, Node* node) noexcept
    cdef Moment now(self) noexcept
    cdef void undo(self, Moment moment) noexcept
    cpdef int commit(self) except -1
    cdef void reweigh(self, Node* node, double weight) noexcept
    cdef void rescale(self, double factor) noexcept
