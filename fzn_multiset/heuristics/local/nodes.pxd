# The records of an invariant graph.

from fzn_multiset.engine.base cimport i32, i64

# The kinds up to OUTSIDE are functions of a weighted sum, the node's `total`.
# OUTSIDE, CLASHES and MISMATCH are limits: their value is a violation, and nothing reads it.
cdef enum:
    SUM = 0
    WITHIN = 1     # 1 if the total is accepted
    HINGE = 2      # the total, or 0 if that is more
    MAGNITUDE = 3
    LOOKUP = 4     # the table's entry, where the first is for a total of `low`
    OUTSIDE = 5    # how far the total is from an accepted value
    CLASHES = 6    # how many inputs repeat a value; `high` is where its counts start
    MISMATCH = 7   # in how many places the inputs differ from the nearest row of the table
    EQUALS = 8     # 1 if its input is `low`
    PRODUCT = 9
    QUOTIENT = 10
    MAXIMUM = 11   # of weight * input
    ELEMENT = 12   # its first input chooses among the others, from `low`; `total` is the chosen place
    DECISION = 13

cdef struct Edge:
    i64 weight
    i32 node

# Accepted are the values in low..high, but for the table's ranges.
cdef struct Node:
    i64 value
    i64 total
    i64 low
    i64 high
    Edge* outputs
    i32 output_count
    i32 test_count  # these follow the outputs: the EQUALS nodes, by rising value
    i32 kind
    i32 level
    i32 next
    i32 table_size
    i64* table
    Edge* inputs
    i32 input_count
    i32 place       # among the violated limits, or -1
    i64 least
    i64 most
    double weight
    double unit     # the share of a usual step that a violation of 1 is

# What a node was before a move. A negative `node` is the complement of a place in the counts.
cdef struct Change:
    i64 value
    i64 total
    i32 node

# A point to go back to.
cdef struct Moment:
    double penalty
    i32 broken
    i32 changes

cdef enum:
    UNQUEUED = -2

cdef inline bint is_limit(i32 kind) noexcept:
    return OUTSIDE <= kind <= MISMATCH

# The accepted value nearest to `value`; in a gap, the one on the side of `leaning` if that is not 0.
cdef inline i64 nearest(Node* node, i64 value, i64 leaning) noexcept:
    cdef i32 first = 0
    cdef i32 end = node.table_size >> 1
    cdef i32 middle
    value = min(max(value, node.low), node.high)
    while first < end:
        middle = (first + end) >> 1
        if node.table[2 * middle + 1] < value:
            first = middle + 1
        elif node.table[2 * middle] > value:
            end = middle
        elif leaning < 0 or (leaning == 0 and value - node.table[2 * middle] <= node.table[2 * middle + 1] - value):
            return node.table[2 * middle] - 1
        else:
            return node.table[2 * middle + 1] + 1
    return value
