# Reading bounds and giving reasons: inlined, because every propagator step does both.

from fzn_multiset.engine.base cimport Lit, exceeds, i32, i64, push_lit
from fzn_multiset.engine.trail cimport Trail


cdef inline i64 lower(Trail trail, i32 view) noexcept:
    return trail.lo[view]

cdef inline i64 upper(Trail trail, i32 view) noexcept:
    return -trail.lo[view ^ 1]

cdef inline bint is_fixed(Trail trail, i32 view) noexcept:
    return trail.lo[view] == -trail.lo[view ^ 1]

cdef inline bint holds(Trail trail, Lit lit) noexcept:
    return trail.lo[lit.view] > lit.above

cdef inline bint is_false(Trail trail, Lit lit) noexcept:
    return trail.lo[lit.view ^ 1] > ~lit.above

# The event that made a true literal true, or -1 if it held before the first one.
cdef inline i32 event_of(Trail trail, Lit lit) noexcept:
    cdef i32 event = trail.views[lit.view].last_event
    while event >= 0 and trail.events[event].old > lit.above:
        event = trail.events[event].previous
    return event

# Whether a literal that is true at the root owes that to a limit we imposed on an unbounded variable.
cdef inline bint rests_on_limit(Trail trail, Lit lit) noexcept:
    return lit.above >= trail.views[lit.view].proved

# While a pruning is being explained: the bounds as they stood just before it.
cdef inline i64 lower_then(Trail trail, i32 view) noexcept:
    cdef i64 bound = trail.lo[view]
    cdef i32 event = trail.views[view].last_event
    while event >= trail.moment:
        bound = trail.events[event].old
        event = trail.events[event].previous
    return bound

cdef inline i64 upper_then(Trail trail, i32 view) noexcept:
    return -lower_then(trail, view ^ 1)

# The lower bound before the first event. Citing it costs nothing in a learned clause.
cdef inline i64 root_lower(Trail trail, i32 view) noexcept:
    return trail.views[view].root

cdef inline int cite(Trail trail, Lit lit) except -1:
    return push_lit(&trail.cited, lit)

cdef inline int cite_lower(Trail trail, i32 view) except -1:
    return cite(trail, exceeds(view, lower_then(trail, view) - 1))

cdef inline int cite_upper(Trail trail, i32 view) except -1:
    return cite_lower(trail, view ^ 1)

# Makes `lit` true because of one, two or three true literals. False means a conflict.
cdef inline bint imply(Trail trail, Lit lit, Lit because) except -1:
    if holds(trail, lit):
        return True
    cite(trail, because)
    return trail.infer(lit, trail.citation())

cdef inline bint imply2(Trail trail, Lit lit, Lit first, Lit second) except -1:
    if holds(trail, lit):
        return True
    cite(trail, first)
    return imply(trail, lit, second)

cdef inline bint imply3(Trail trail, Lit lit, Lit first, Lit second, Lit third) except -1:
    if holds(trail, lit):
        return True
    cite(trail, first)
    return imply2(trail, lit, second, third)
