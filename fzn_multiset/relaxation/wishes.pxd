from libc.math cimport floor

from fzn_multiset.engine.base cimport i64
from fzn_multiset.engine.store cimport Store
from fzn_multiset.relaxation.exact cimport Column, column_at_least, column_at_most, column_lower, column_upper
from fzn_multiset.search.brancher cimport Preferences


# Asks for at least or at most the nearest integer. Raising all columns first tends to settle the rest.
cdef inline int wish_for_side(Preferences wishes, Store store, Column* column, double value, bint raising) except -1:
    cdef i64 nearest = <i64>floor(value + 0.5)
    if nearest > column_lower(store, column) if raising else nearest < column_upper(store, column):
        wishes.wish(column_at_least(column, nearest) if raising else column_at_most(column, nearest))
    return 0
