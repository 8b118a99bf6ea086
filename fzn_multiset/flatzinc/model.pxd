cimport cython

from fzn_multiset.model.variables cimport Source

@cython.final
@cython.no_gc
cdef class Constraint(Source):
    cdef readonly tuple args

@cython.final
@cython.no_gc
cdef class Model:
    cdef readonly str source, goal
    cdef readonly tuple variables, constraints, outputs, annotations
    cdef readonly object objective
    cdef readonly bint has_floats
