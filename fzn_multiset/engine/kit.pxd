# All that a propagator needs, under one import.

from fzn_multiset.engine.base cimport (
    LARGEST, Lit, Reason, always, bound_of, ceil_div, exceeds, floor_div, from_pair, ge, i32, i64, le, negate, never,
    reason_of, to_pair, wide,
)
from fzn_multiset.engine.bounds cimport (
    cite, cite_lower, cite_upper, holds, imply, imply2, imply3, is_false, is_fixed, lower, lower_then, root_lower,
    upper, upper_then,
)
from fzn_multiset.engine.records cimport WHEN_FIXED
from fzn_multiset.engine.store cimport Propagator, Store


# Makes `lit` true. If its reason is ever needed, the propagator's `explain` is handed `detail`.
cdef inline bint prune(Store store, Lit lit, Propagator propagator, i32 detail) except -1:
    return holds(store, lit) or store.infer(lit, reason_of(propagator.number, detail))

# Reports that the literals just cited cannot all hold.
cdef inline bint fail(Store store) except -1:
    return store.infer(never(), store.citation())

cdef inline bint held_then(Store store, Lit lit) noexcept:
    return lower_then(store, lit.view) > lit.above
