cdef class Term:
    cdef readonly str op
    cdef readonly tuple args, numbers
    cdef readonly Term minus
    cdef readonly long long serial
    cdef public tuple span
    cdef readonly dict values
    cdef readonly tuple sets
    cdef object low

    cpdef object lower(self)
    cpdef object upper(self)
    cpdef object least(self)
    cpdef object most(self)
    cpdef object next_value(self, object value)
    cpdef bint tighten(self, object bound, list trail) except? -1
    cpdef bint refresh(self, list trail) except? -1


cpdef int undo(list trail, Py_ssize_t size) except -1
