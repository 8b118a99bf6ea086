"""The functions of integers that are not linear."""

from __future__ import annotations

from fzn_multiset.model.constraints import Bag, Constraint, Ints
from fzn_multiset.model.variables import Operand, Operands, Variable


class Lookup(Constraint):
    """The index counts from 1."""

    index: Operand
    values: Ints
    result: Operand


class Element(Constraint):
    """As `Lookup`, with at least one variable among the options."""

    index: Operand
    options: Operands
    result: Operand


def element(index: Operand, options: Operands, result: Operand) -> Constraint:
    kind: type[Constraint] = Element if Variable in map(type, options) else Lookup
    return kind(index, options, result)


class Arithmetic(Constraint):
    x: Operand
    y: Operand
    result: Operand


class Product(Arithmetic):
    commutes = True


class Quotient(Arithmetic):
    """Rounded towards 0."""


class Remainder(Arithmetic):
    """It has the sign of x."""


class Power(Arithmetic):
    """A negative exponent y gives 1 div x^-y."""


class Absolute(Constraint):
    x: Operand
    result: Operand


class Extremum(Constraint):
    """The largest of at least one term if the sign is 1, and the least if it is -1."""

    sign: int
    terms: Bag
    result: Operand
