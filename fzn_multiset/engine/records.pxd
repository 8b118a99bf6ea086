# The records that the engine keeps in C arrays.

from fzn_multiset.engine.base cimport Lit, Reason, exceeds, i32, i64

# One rise of a view's lower bound.
cdef struct Event:
    i64 old
    i64 new
    Reason reason
    i32 view
    i32 previous  # the view's event before this one, or -1
    i32 level

cdef struct Subscription:
    i32 propagator
    i32 tag

cdef struct View:
    i32 last_event
    i32 next_atom  # the weakest atom that is not yet true
    i32 last_atom  # the strongest atom that is true
    i32 subscriber_count
    Subscription* subscribers
    i64 root    # the bound before the first event
    i64 proved  # the part of that bound which holds for unlimited integers too
    i32 subscriber_capacity
    i32 eager_count  # the subscribers after these wait until the view is fixed

cdef struct Watch:
    i32 blocker
    i32 clause  # or one of these, for a two-atom clause whose other atom is the blocker

cdef enum:
    GIVEN_PAIR = -1
    LEARNED_PAIR = -3

# A literal that some clause uses. `atom ^ 1` is its negation. A view's atoms are linked by strength.
cdef struct Atom:
    i64 above
    i32 view
    i32 stronger
    Watch* watches  # the clauses to visit when it becomes true
    i32 watch_count
    i32 watch_capacity

cdef enum:
    STRONGEST_ATOM = 0  # ends every list, and is never true
    WEAKEST_ATOM = 1    # starts every list, and is always true

cdef struct Saved:
    i64* cell
    i64 value

# The sizes of the stacks when a level began.
cdef struct Level:
    i32 events
    i32 saved
    i32 cited


# Precedes a clause's atoms in the arena.
cdef struct Header:
    i32 size
    i32 lbd    # how many levels a learned clause spanned; 0 marks a permanent clause
    i32 resume  # where the last search for a new watch ended
    float activity

# Values first..last of a variable. `view` >= 1 says that it takes one; it is the constant 0 for a gap.
cdef struct Span:
    i64 first
    i64 last
    i32 view

cdef struct Spans:
    Span* at
    i32 size
    i32 capacity

# What the queue knows of a propagator.
cdef struct Slot:
    void* propagator
    i64 asleep
    i32 next
    i32 weight  # the work charged for each run
    i32 size
    unsigned char queued
    unsigned char priority
    unsigned char idempotent
    unsigned char is_hidden  # from those who ask for descriptions

cdef enum:
    HEADER_CELLS = 4
    PRIORITIES = 4
    WHEN_FIXED = -2  # a subscription's tag

cdef inline Header* header_of(i32* arena, i32 clause) noexcept:
    return <Header*>(arena + clause)

cdef inline Lit literal_of(Atom* atoms, i32 atom) noexcept:
    return exceeds(atoms[atom].view, atoms[atom].above)

# Conflict analysis's note on an event: `above` is how much of the event's bound is needed.
cdef struct Mark:
    i64 above
    i32 state

cdef enum:
    UNSEEN = 0
    NEEDED = 1
    REDUNDANT = 2
    ESSENTIAL = 3
