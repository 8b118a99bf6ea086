# The reason why a value is not in a domain, by the literals that there are.

from fzn_multiset.engine.base cimport ge, i32, i64, le, wide
from fzn_multiset.engine.bounds cimport cite, lower, upper
from fzn_multiset.engine.store cimport Store

cdef inline int cite_absent(Store store, i32 view, i64 value) except -1:
    if value < lower(store, view):
        return cite(store, ge(view, <wide>value + 1))
    if value > upper(store, view):
        return cite(store, le(view, <wide>value - 1))
    return cite(store, le(store.span_at(view, value).view, 0))
