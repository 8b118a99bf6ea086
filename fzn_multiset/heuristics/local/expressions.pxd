from fzn_multiset.engine.base cimport i32

cdef class Expression:
    cdef public i32 kind, number, uses, waiting
    cdef public list inputs, weights, readers
    cdef public object constant, accepted, table, low, high, least, most
    cdef public bint is_conjunction
