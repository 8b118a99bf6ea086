# The kinds of move.

cdef enum:
    JUMP = 0            # to the value that is wanted
    STEP = 1            # by one towards it
    MOVE_ONE = 2        # an item to another place in a row or column
    MOVE_MANY = 3
    SWAP = 4            # two values; in a row, this replaces one kind by another
    EXCHANGE_ONE = 5    # an item of one row for another of a second row
    EXCHANGE_ALL = 6
    ROTATE = 7          # a stretch of an array or a tour
    REVERSE = 8
    KIND_COUNT = 9
