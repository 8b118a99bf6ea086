"""The constraints on floats. Constants are as they were written, as one is read with the others."""

from __future__ import annotations

from fzn_multiset.model.constraints import Constraint, Truth
from fzn_multiset.model.variables import Variable

Real = Variable | float

BELOW = "<"


class Linear(Constraint):
    """The weighted sum is BELOW the limit, or relates to it as an integer sum may."""

    weights: tuple[float, ...]
    terms: tuple[Real, ...]
    relation: str
    limit: float
    truth: Truth = True


class Domain(Constraint):
    """The ends are those of each range in turn."""

    x: Real
    ends: tuple[float, ...]


class Between(Constraint):
    x: Real
    low: float
    high: float
    truth: Truth = True


class IfPresent(Constraint):
    """The value of an optional float is x while it is present. While it is absent, any one value will do."""

    x: Real
    value: Real
    present: Truth


class Function(Constraint):
    inputs: tuple[Real | tuple[Real, ...], ...]
    result: Real
    truth: Truth = True


class OfInteger(Function):
    pass


class Product(Function):
    pass


class Quotient(Function):
    pass


class Power(Function):
    pass


class Absolute(Function):
    pass


class Minimum(Function):
    pass


class Maximum(Function):
    pass


class Element(Function):
    """The inputs are an index, which counts from 1, and the options."""


class Lookup(Element):
    """Its options are constants, which are read together."""


class Irrational(Constraint):
    """A function such as "sqrt", whose value is irrational almost everywhere."""

    function: str
    x: Real
    result: Real
