from fzn_multiset.engine.kit cimport i32, i64

cdef class Ways:
    cdef i32 row_count, width, size
    cdef i64* factors
    cdef i64* lows
    cdef i64* highs
    cdef i64* demands
    cdef i32* order
    cdef i32* starts
    cdef i64* counts
    cdef i64* partial
    cdef i64 work

    cdef void order_rows(self) noexcept
    cdef bint list_all(self) noexcept
    cdef i64 shortfall(self, i32 element) noexcept
    cdef bint extend(self, i32 element, i32 depth, i64 missing) noexcept
    cdef i64 cheapest(self, i32 first, i32 end, i64* prices, double* usage) noexcept
    cdef i64 price_element(self, i32 element, i64* prices) noexcept
