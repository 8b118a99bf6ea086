"""A constraint on floats, with its constants read and with the floats that it still waits for."""

from __future__ import annotations

from typing import Any

from fzn_multiset.flatzinc.constants import Row, read_row
from fzn_multiset.model import floats
from fzn_multiset.model.constraints import (
    EQUAL,
    UNEQUAL,
    Constraint,
    Truth,
)
from fzn_multiset.model.variables import Variable


class Rule:
    """One float constraint. `truth` says whether it holds, or only implies so if `is_half`."""

    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint
        self.is_half = isinstance(constraint, floats.IfPresent)
        self.truth: Truth = getattr(constraint, "truth", True)
        # For a test of a row.
        self.relation = ""
        self.row: Row | None = None
        # For a function.
        self.inputs: tuple[Any, ...] = ()
        self.result: Any = None
        match constraint:
            case floats.Linear(weights, terms, relation, limit):
                self.relation, self.row = relation, _merged(read_row(weights, terms, limit))
            case floats.IfPresent(x, value, present):
                self.relation, self.row = EQUAL, _merged(read_row((1, -1), (x, value), 0))
                self.truth = present if isinstance(present, Variable) else bool(present)
            case floats.Function(inputs, result):
                self.inputs, self.result = inputs, result
        mentioned = [operand for _, operand in self.row.terms] if self.row else constraint.variables()
        # The floats that still lack a value.
        self.unknown: dict[Variable, None] = dict.fromkeys([x for x in mentioned if x.kind == "float"])
        self.is_done = False

    @property
    def is_equation(self) -> bool:
        if self.relation == UNEQUAL:
            return self.truth is False and not self.is_half
        return self.relation == EQUAL and self.truth is True

    @property
    def is_conditional_equation(self) -> bool:
        is_equation_at_times = self.relation == EQUAL or (self.relation == UNEQUAL and not self.is_half)
        return is_equation_at_times and isinstance(self.truth, Variable)


def _merged(row: Row) -> Row:
    """With one term for each variable."""
    if len({variable for _, variable in row.terms}) < len(row.terms):
        weights: dict[Variable, Any] = {}
        for weight, variable in row.terms:
            weights[variable] = weights.get(variable, 0) + weight
        row.terms = [(weight, variable) for variable, weight in weights.items() if weight]
    return row
