from fzn_multiset.engine.base cimport Ints, Lit, Lits, Reason, i32, i64
from fzn_multiset.engine.memory cimport Memory
from fzn_multiset.engine.records cimport Atom, Event, Level, Saved, View


cdef class Trail(Memory):
    cdef i64* lo
    cdef View* views
    cdef readonly i32 variable_count
    cdef i32 bound_capacity, view_capacity
    cdef Event* events
    cdef i32 event_count, event_capacity, events_woken
    cdef Level* levels
    cdef readonly i32 level
    cdef i32 level_capacity
    cdef Saved* saved
    cdef i32 saved_count, saved_capacity
    cdef Lits cited
    cdef i32 citation_start, moment
    cdef Atom* atoms
    cdef unsigned char* truth
    cdef i32 atom_count, atom_capacity, truth_capacity
    cdef Ints fresh_atoms
    cdef Lit failed_literal
    cdef Reason failed_reason
    cdef readonly bint has_limits, relied_on_limit

    cdef i32 add_variable(self, i64 low, i64 high) except -1
    cdef i32 add_atom_pair(self, Lit lit) except -1
    cdef bint infer(self, Lit lit, Reason reason) except -1
    cdef Reason citation(self)
    cdef int decide(self, Lit lit) except -1
    cdef int assign(self, i64* cell, i64 value) except -1
    cpdef int backtrack(self, i32 level) except -1
