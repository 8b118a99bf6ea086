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

@cython.no_gc
cdef class Source:
    cdef readonly str name
    cdef readonly tuple annotations
    cdef readonly Variable defines
    cdef readonly int line, column

@cython.final
@cython.no_gc
cdef class Output:
    cdef readonly str name
    cdef readonly object value
    cdef readonly tuple index_sets
