# The integer side of the relaxation: columns, rows, and the bounds that the engine gives a column.

from fzn_multiset.engine.base cimport LARGEST, Lit, exceeds, ge, i32, i64, le, minus, negate, wide
from fzn_multiset.engine.bounds cimport holds, is_false, lower, upper
from fzn_multiset.engine.store cimport Store

# A step is 1 where its literal holds, and else 0. Any other column is the value of the literal's view.
# A continuous column takes any real value between its view's bounds, which never change. So nothing may
# branch on it or prune it, and a row that has one is no integer: neither its side nor its slack may be rounded.
cdef struct Column:
    Lit literal
    bint is_step
    bint is_continuous

cdef struct Term:
    i64 weight
    i32 column

# low <= the sum of the terms <= high. That sum's magnitude and both sides stay under 2^bits.
cdef struct Row:
    wide low
    wide high
    double norm
    i32 start
    i32 size
    i32 bits
    i32 place  # in the simplex, or -1
    i32 idle   # how many reviews in a row found it slack
    i32 kind
    bint has_low
    bint has_high

cdef enum:
    CORE = 0  # starts in the simplex
    LAZY = 1  # joins it when violated
    CUT = 2   # likewise, and is forgotten when idle
    GOAL = 3  # gives the objective, and never joins
    LOCAL = 4  # holds only below some node, as `Envelopes` knows; blank at the root

# One term of a derived inequality, with a positive weight on `literal`'s view or, for a step, on its truth.
cdef struct Share:
    wide weight
    wide rise  # what its bound adds beyond the root's
    Lit literal
    i32 column
    i32 link
    bint is_step

# A view, whose value is constant + weight * column.
cdef struct Affine:
    i64 constant
    i64 weight
    i32 column
    i32 view

# For w = u * v. Its row says (u - a) * (v - b) >= 0, which holds while both premises do: u >= a and v >= b.
cdef struct Plane:
    Affine u
    Affine v
    Affine w
    Lit u_premise
    Lit v_premise

# A decision on a fractional column: its side, how far it moves the column, and the LP's objective before it.
cdef struct Branch:
    double distance
    double objective
    i32 side

# A node of the sub-MIP's tree: its parent's bounds, with these for one variable. While the search
# is at the node or below it, they have changed places with the simplex's.
cdef struct Node:
    double low
    double high
    double objective  # the parent's
    double distance   # how far a branch moves the variable: negative downwards, and 0 for no branch
    i32 variable
    i32 parent

# One term of an inequality that is being rounded: a variable from 0 to `room`, or without end if that is -1.
cdef struct Item:
    wide weight
    wide room
    double value
    double norm
    i32 source  # a column, or -1 - row for a row's slack
    bint is_flipped  # it measures down from the upper bound
    bint is_whole


cdef inline i64 column_lower(Store store, Column* column) noexcept:
    return holds(store, column.literal) if column.is_step else lower(store, column.literal.view)

cdef inline i64 column_upper(Store store, Column* column) noexcept:
    return (not is_false(store, column.literal)) if column.is_step else upper(store, column.literal.view)

# The root's bounds, without what rests on a limit. A missing one is beyond LARGEST.
cdef inline wide proved_lower(Store store, Column* column) noexcept:
    cdef i64 bound = store.views[column.literal.view].proved
    return <wide>(bound > column.literal.above) if column.is_step else <wide>bound

cdef inline wide proved_upper(Store store, Column* column) noexcept:
    cdef i64 bound = store.views[minus(column.literal.view)].proved
    return <wide>(bound <= ~column.literal.above) if column.is_step else -<wide>bound

# For a step, the bound is 1 or 0 in turn.
cdef inline Lit column_at_least(Column* column, wide bound) noexcept:
    return column.literal if column.is_step else ge(column.literal.view, bound)

cdef inline Lit column_at_most(Column* column, wide bound) noexcept:
    return negate(column.literal) if column.is_step else le(column.literal.view, bound)

cdef inline wide magnitude(wide number) noexcept:
    return number if number >= 0 else -number

# Converting all 128 bits is a slow library call.
cdef inline double real_of(wide number) noexcept:
    return <double><i64>number if number == <i64>number else <double>number

cdef inline i32 bits_of(wide number) noexcept:
    cdef i32 bits = 0
    while number:
        number >>= 1
        bits += 1
    return bits

cdef inline wide common_divisor(wide first, wide second) noexcept:
    while second:
        first, second = second, first % second
    return first
