"""The global constraints. A field called `first` is the index of an array's first place."""

from __future__ import annotations

from fzn_multiset.model.constraints import Bag, Constraint, Ints
from fzn_multiset.model.variables import IntSet, Operand, Operands


class Assumptions(Constraint):
    """All are true. If the model then has no solution, the user wants to know which are to blame."""

    are_assumptions = True
    terms: Bag


class AllDifferent(Constraint):
    terms: Bag
    excepted: IntSet


class Inverse(Constraint):
    xs: Operands
    first_x: int
    ys: Operands
    first_y: int


class Circuit(Constraint):
    successors: Operands
    first: int


class Subcircuit(Constraint):
    """A node that is its own successor is not on it."""

    successors: Operands
    first: int


class Table(Constraint):
    """The cells are the allowed rows, one after another."""

    terms: Operands
    cells: Ints


class Regular(Constraint):
    """Each state from 1 has a row of transitions, for `width` symbols from `first`. State 0 rejects."""

    word: Operands
    first: int
    width: int
    transitions: Ints
    start: int
    accepting: IntSet


class Cumulative(Constraint):
    starts: Operands
    durations: Operands
    usages: Operands
    capacity: Operand


class Disjunctive(Constraint):
    """Unless it is strict, a task without duration may lie within another."""

    starts: Operands
    durations: Operands
    strict: bool


class LexOrder(Constraint):
    """The arrays have one length."""

    xs: Operands
    ys: Operands
    strict: bool


class GlobalCardinality(Constraint):
    """The result says how often each value of the cover is among the terms."""

    terms: Bag
    cover: Ints
    result: Operands
