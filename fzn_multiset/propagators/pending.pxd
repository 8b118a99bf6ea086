# The places that a propagator has yet to look at, each at most once. Entries may outlive a conflict.

from fzn_multiset.engine.base cimport i32
from fzn_multiset.engine.memory cimport Memory

cdef struct Pending:
    i32* places
    i32* is_listed
    i32 count

cdef inline Pending all_pending(Memory memory, i32 size) except *:
    return Pending(memory.view_array(range(size)), memory.view_array([True] * size), size)

cdef inline void add_pending(Pending* pending, i32 place) noexcept:
    if not pending.is_listed[place]:
        pending.is_listed[place] = True
        pending.places[pending.count] = place
        pending.count += 1

cdef inline i32 take_pending(Pending* pending) noexcept:
    pending.count -= 1
    pending.is_listed[pending.places[pending.count]] = False
    return pending.places[pending.count]
