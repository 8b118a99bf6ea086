cimport cython

from fzn_multiset.flatzinc.model cimport Constraint
from fzn_multiset.flatzinc.names cimport Names
from fzn_multiset.model.variables cimport Annotation, IntSet, Variable

@cython.final
cdef class Builder:
    cdef readonly str source
    cdef public int line, column
    cdef readonly Names names
    cdef readonly list variables, constraints, outputs
    cdef public Py_ssize_t implicit_variables
    cdef bint has_floats
    cdef dict sets, words, predicates, array_kinds

    cpdef Variable new_variable(self, tuple declared, str name, object value)
    cpdef object bind(self, str name, object value)
    cpdef Annotation word(self, str name)
    cpdef int kinds_of(self, object value) except -1
    cdef tuple _predicate(self, str name, Py_ssize_t arity)
