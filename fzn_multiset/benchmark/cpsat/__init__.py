"""CP-SAT as a FlatZinc solver, for comparison only: the `ortools` wheel has the engine but no front end.

It finds one solution or an optimum. It does not enumerate, and takes no floats.
"""
