from fzn_multiset.engine.base cimport Ints, Lit, Lits, i32, i64
from fzn_multiset.engine.records cimport Mark
from fzn_multiset.engine.store cimport Store

cdef class Audience:
    cdef int offer(self, Lits clause, i32 lbd) except? -1


cdef class Analyser:
    cdef Store store
    cdef Mark* marks
    cdef i32 mark_capacity, open_count, level
    cdef Ints marked, earlier, level_stamps, view_places
    cdef i32 stamp
    cdef bint has_premise, needs_premise
    cdef Lits clause, involved
    cdef i32 backjump_level, lbd, largest_to_minimise, most_atoms

    cdef i32 conflict_level(self) except -1
    cdef int prepare(self) except -1
    cdef int absorb_citation(self) except -1
    cdef bint is_given(self, i32 event) noexcept
    cdef int resolve(self, i32 event) except -1
    cdef int learn(self, i32 level) except -1
    cdef int find_decisions(self) except -1
    cdef int minimise(self) except -1
    cdef bint is_redundant(self, i32 event, i64 above, i32 depth) except -1
    cdef int assemble(self, i32 cut) except -1
    cdef void clear(self) noexcept
