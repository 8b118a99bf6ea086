"""Views, literals and terms as Python code writes them.

A view is the engine's number for a variable or its negation. A literal is (view, bound), which says
view >= bound. A term is (weight, view).
"""

import cython

Literal = tuple[int, int]
Term = tuple[int, int]
# If the literals hold, the sum of the terms is at most the limit. Weights are positive.
Inequality = tuple[list[Literal], list[Term], int]

TRUE: Literal = (0, 0)
FALSE: Literal = (1, 1)


def minus(view: cython.int) -> cython.int:
    return view ^ 1


def signed(sign: int, view: cython.int) -> cython.int:
    """The view if `sign` is positive or 0, and else its negation."""
    return view ^ (sign < 0)


def is_negated(view: cython.int) -> bool:
    return view & 1 == 1


def plain(view: cython.int) -> cython.int:
    """The view that is not negated, of the same variable."""
    return view & ~1


def variable_of(view: int) -> int:
    return view >> 1


def negated(literal: Literal) -> Literal:
    return literal[0] ^ 1, 1 - literal[1]


def at_most(view: cython.int, bound: int) -> Literal:
    return view ^ 1, -bound
