# The standard variable choices.

cdef enum:
    BY_INPUT_ORDER = 0
    BY_FIRST_FAIL = 1
    BY_ANTI_FIRST_FAIL = 2
    BY_SMALLEST = 3
    BY_LARGEST = 4
    BY_OCCURRENCE = 5
    BY_MOST_CONSTRAINED = 6
    BY_MAX_REGRET = 7
    BY_DOM_W_DEG = 8
    BY_IMPACT = 9
