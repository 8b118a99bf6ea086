from fzn_multiset.engine.base cimport i32, i64


# Sorts `order` by `keys[order[i]]`, and gives the work done. Bounds move little between two runs of a
# propagator, so insertion is close to linear.
cdef inline i64 resort(i32* order, i64* keys, i32 count) noexcept:
    cdef i64 moves = 0
    cdef i32 index, place, item
    for index in range(1, count):
        item = order[index]
        place = index
        while place and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
        moves += index - place
    return moves
