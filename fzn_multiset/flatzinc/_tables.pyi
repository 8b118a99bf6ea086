"""What grammar.py generates."""

from typing import TypeAlias

# (moves, width, rules). The move ord(moves[state * width + symbol]) - len(rules) is a state to go to
# if positive, an error if 0, acceptance if -1, and else a reduction by
# rules[-move - 1] = (head symbol, length, number of values, action).
Tables: TypeAlias = tuple[str, int, tuple[tuple[int, int, int, str], ...]]

# The tokens that carry a value come before "$end".
TOKENS: tuple[str, ...]
FLATZINC: Tables
JSON: Tables
