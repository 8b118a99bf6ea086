# How a run of the simplex ends.

cdef enum:
    UNFINISHED = 0
    OPTIMAL = 1
    CUT_OFF = 2     # the objective passed the cutoff
    INFEASIBLE = 3  # `ray` holds the multipliers that show it
