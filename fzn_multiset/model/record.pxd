from fzn_multiset.model.variables cimport Source

cdef class Record:
    cdef readonly tuple args
    cdef public Source source
    cdef public int id
