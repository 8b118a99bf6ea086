"""What the reader refuses, far above real use."""

MAX_INTEGER = 2**63 - 1
# Lines, columns and variable indices then fit 32 bits.
MAX_INPUT_SIZE = 2_000_000_000
MAX_TOKEN_LENGTH = 100_000
MAX_NESTING = 256
# Arrays declared without elements are the one way a few bytes can ask for many variables.
MAX_IMPLICIT_VARIABLES = 10_000_000
# Stands for the missing end of a set or of a variable's range. Sums and products of it stay beyond 64 bits.
INFINITE = 2**200
