"""The model as a linear programme. Floating point only suggests multipliers; every inference is exact."""
