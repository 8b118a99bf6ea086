"""Reads each float builtin as a test of a linear row, a domain, or a function with its result."""

from __future__ import annotations

from typing import Any

from fzn_multiset.decimals.draft import Truth
from fzn_multiset.flatzinc.constants import LEAST_FLOAT, Row, read_row
from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.model.variables import Variable, variables_in

_MIRRORED = {"ge": "le", "gt": "lt"}
_RELATIONS = ("eq", "ne", "le", "lt", *_MIRRORED)


class Rule:
    """One float constraint. `truth` says whether it holds, or only implies so if `is_half`."""

    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint
        self.is_half = constraint.name.endswith(("_imp", "_if_present"))
        self.name = constraint.name.removesuffix("_imp").removesuffix("_reif").replace("float_", "")
        args: tuple[Any, ...] = constraint.args
        is_reified = constraint.name.endswith(("_reif", "_imp", "_if_present"))
        self.truth: Truth = args[-1] if is_reified else True
        self.args = args[:-1] if is_reified else args
        # For a test of a row.
        self.relation = ""
        self.row: Row | None = None
        # For a function.
        self.inputs: tuple[Any, ...] = ()
        self.result: Any = None
        self._read()
        mentioned = [operand for _, operand in self.row.terms] if self.row else variables_in(self.args)
        # The floats that still lack a value.
        self.unknown: dict[Variable, None] = dict.fromkeys([x for x in mentioned if x.kind == "float"])
        self.is_done = False

    @property
    def is_equation(self) -> bool:
        if self.relation == "ne":
            return self.truth is False and not self.is_half
        return self.relation == "eq" and self.truth is True

    @property
    def is_conditional_equation(self) -> bool:
        is_equation_at_times = self.relation == "eq" or (self.relation == "ne" and not self.is_half)
        return is_equation_at_times and isinstance(self.truth, Variable)

    def _read(self) -> None:
        name, args = self.name, self.args
        if name.removeprefix("lin_") in _RELATIONS:
            self._read_comparison(
                name.removeprefix("lin_"), *(args if len(args) == 3 else ((1, -1), args, 0))
            )
        elif name in ("int2float", "int_as_float"):
            self.name, self.inputs, self.result = "int2float", args[:1], args[1]
        elif name == "if_present":
            self._read_comparison("eq", (1, -1), args, 0)
        elif name == "plus":
            self._read_comparison("eq", (1, 1, -1), args, 0)
        elif name in ("array_maximum", "array_minimum"):
            self.result, self.inputs = args
        elif name not in ("dom", "in"):
            self.inputs, self.result = args[:-1], args[-1]

    def _read_comparison(self, relation: str, weights: Any, operands: Any, total: Any) -> None:
        if relation in _MIRRORED:
            relation, weights, total = _MIRRORED[relation], [-weight for weight in weights], -total
        if relation == "le" and weights == (1, -1) and not total:
            if operands[0] == LEAST_FLOAT:
                relation, operands = "lt", (0, operands[1])
            elif operands[1] == -LEAST_FLOAT:
                relation, operands = "lt", (operands[0], 0)
        self.relation, self.row = relation, read_row(weights, operands, total)
        variables = [operand for _, operand in self.row.terms]
        if len(set(variables)) < len(variables):
            merged: dict[Variable, Any] = {}
            for weight, variable in self.row.terms:
                merged[variable] = merged.get(variable, 0) + weight
            self.row.terms = [(weight, variable) for variable, weight in merged.items() if weight]
