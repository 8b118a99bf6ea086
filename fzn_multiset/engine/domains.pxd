from fzn_multiset.engine.base cimport Ints, Lit, Reason, i32, i64, wide
from fzn_multiset.engine.clauses cimport Clauses
from fzn_multiset.engine.records cimport Span, Spans

cdef class Domains(Clauses):
    cdef Spans* tables
    cdef i32 table_count, table_capacity
    cdef Ints owners

    cdef Spans* table_of(self, i32 view) except NULL
    cdef Span* span_at(self, i32 view, i64 value) noexcept
    cdef int insert_span(self, i32 view, Span span) except -1
    cdef Lit equals(self, i32 view, i64 value)
    cdef int define_equality(self, i32 flag, i32 view, i64 value) except -1
    cdef bint contains(self, i32 view, wide value) noexcept
    cdef wide count_values(self, i32 view, wide enough) noexcept
    cdef i64 value_from(self, i32 view, i64 value) noexcept
    cdef i64 run_end(self, i32 view, i64 value) except? -1
    cdef bint can_name(self, i32 view, i64 value) except -1
    cpdef i32 owner_of(self, i32 view) noexcept
    cdef int cite_value(self, i32 view) except -1
    cdef bint exclude(self, i32 view, wide value) except -1
