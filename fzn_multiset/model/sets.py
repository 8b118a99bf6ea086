"""The constraints on set variables."""

from __future__ import annotations

from fzn_multiset.model.constraints import Constraint, Truth
from fzn_multiset.model.variables import IntSet, Operand, Variable

Set = Variable | IntSet


class Cardinality(Constraint):
    x: Variable
    result: Operand


class Member(Constraint):
    item: Operand
    x: Variable
    truth: Truth = True


class Element(Constraint):
    """The index counts from 1."""

    index: Operand
    options: tuple[Set, ...]
    result: Set


class Relation(Constraint):
    x: Set
    y: Set
    truth: Truth = True


class Equal(Relation):
    commutes = True


class Unequal(Relation):
    commutes = True


class Subset(Relation):
    pass


class Less(Relation):
    """Sets are ordered as the sorted lists of their elements."""


class LessOrEqual(Relation):
    pass


class Operation(Constraint):
    x: Set
    y: Set
    result: Set


class Union(Operation):
    commutes = True


class Intersection(Operation):
    commutes = True


class Difference(Operation):
    pass


class SymmetricDifference(Operation):
    commutes = True
