# Sparse matrices of floating-point numbers.

from fzn_multiset.engine.base cimport i32, i64, reserve
from fzn_multiset.engine.memory cimport Memory

cdef struct Entry:
    double value
    i32 index

cdef struct Entries:
    Entry* at
    i32 size
    i32 capacity

# An identity matrix but for the column `pivot`, whose other entries are those from `start` to `end`.
cdef struct Eta:
    double inverse
    i32 pivot
    i32 start
    i32 end

cdef struct Etas:
    Eta* at
    i32 size
    i32 capacity

cdef inline int push_entry(Entries* stack, i32 index, double value) except -1:
    reserve(&stack.at, &stack.capacity, stack.size + 1, sizeof(Entry))
    stack.at[stack.size].index = index
    stack.at[stack.size].value = value
    stack.size += 1
    return 0

cdef inline int push_eta(Etas* stack, double inverse, i32 pivot, i32 start, i32 end) except -1:
    reserve(&stack.at, &stack.capacity, stack.size + 1, sizeof(Eta))
    stack.at[stack.size] = Eta(inverse, pivot, start, end)
    stack.size += 1
    return 0

# Zeroed arrays that live as long as their owner.
cdef inline double* new_reals(Memory memory, i64 count) except NULL:
    return <double*>memory.allocate(count * sizeof(double))

cdef inline i32* new_ints(Memory memory, i64 count) except NULL:
    return <i32*>memory.allocate(count * sizeof(i32))

# For qsort.
cdef inline int larger_entry_first(const void* first, const void* second) noexcept nogil:
    cdef const Entry* a = <const Entry*>first
    cdef const Entry* b = <const Entry*>second
    if a.value != b.value:
        return 1 if a.value < b.value else -1
    return a.index - b.index

# Entries as a binary heap, with the least value on top.
cdef inline int push_least(Entries* heap, i32 index, double value) except -1:
    cdef i32 place = heap.size
    push_entry(heap, index, value)
    while place and heap.at[(place - 1) >> 1].value > value:
        heap.at[place] = heap.at[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap.at[place] = Entry(value, index)
    return 0

cdef inline i32 pop_least(Entries* heap) noexcept:
    cdef i32 least = heap.at[0].index
    cdef i32 child = 1
    heap.size -= 1
    while child < heap.size:
        child += child + 1 < heap.size and heap.at[child + 1].value < heap.at[child].value
        if heap.at[child].value >= heap.at[heap.size].value:
            break
        heap.at[(child - 1) >> 1] = heap.at[child]
        child = 2 * child + 1
    heap.at[(child - 1) >> 1] = heap.at[heap.size]
    return least
