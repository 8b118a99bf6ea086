cimport cython

# A model has no cycles, so the cyclic collector need not walk its millions of objects.

@cython.final
@cython.no_gc
cdef class IntSet:
    cdef readonly tuple ranges

@cython.final
@cython.no_gc
cdef class Variable:
    cdef readonly str name, kind
    cdef readonly IntSet domain
    cdef readonly object value
    cdef readonly int index, line, column
    cdef readonly bint introduced, defined

@cython.final
@cython.no_gc
cdef class Annotation:
    cdef readonly str name
    cdef readonly tuple args

@cython.final
@cython.no_gc
cdef class Constraint:
    cdef readonly str name
    cdef readonly tuple args, annotations
    cdef readonly int line, column

@cython.final
@cython.no_gc
cdef class Output:
    cdef readonly str name
    cdef readonly object value
    cdef readonly tuple index_sets

@cython.final
@cython.no_gc
cdef class Model:
    cdef readonly str source, goal
    cdef readonly tuple variables, constraints, outputs, annotations
    cdef readonly object objective
    cdef readonly bint has_floats
