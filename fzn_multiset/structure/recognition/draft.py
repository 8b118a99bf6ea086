"""A model being restated."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.flatzinc.model import Constraint
from cython.cimports.fzn_multiset.model.variables import IntSet, Variable

from fzn_multiset.flatzinc.model import Model
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from fzn_multiset.model.variables import Operand, Value

    # Gives a variable's value from those of the others, which are indexed like the model's variables.
    Derivation = Callable[[Sequence[Value]], Value]


class Draft:
    def __init__(self, model: Model) -> None:
        self.original = model
        self.variables = list(model.variables)
        # Used as an ordered set.
        self.constraints = dict.fromkeys(model.constraints)
        # Variables that the restated model no longer mentions, each with the rule that gives its value.
        self.derived: dict[int, Derivation] = {}
        self.statistics = {"recognisedMultisets": 0, "recognisedOperations": 0, "recognisedOverlaps": 0}

    def calls(self, *names: str) -> list[tuple[Constraint, tuple[Any, ...]]]:
        wanted = set(names)
        found = []
        each: Constraint
        for each in self.constraints:
            if each.name in wanted:
                found.append((each, each.args))
        return found

    def add(self, name: str, args: tuple[Any, ...], origin: Constraint) -> None:
        self.constraints[Constraint(name, args, (), origin.line, origin.column)] = None

    def drop(self, constraint: Constraint) -> None:
        self.constraints.pop(constraint, None)

    def new_variable(self, low: int, high: int) -> Variable:
        index = len(self.variables)
        self.variables.append(
            Variable(index, f"_{index}", "int", IntSet.interval(low, high), None, True, True)
        )
        return self.variables[index]

    def model(self) -> Model:
        old = self.original
        variables, constraints = tuple(self.variables), tuple(self.constraints)
        return Model(
            old.source, variables, constraints, old.outputs, old.goal, old.objective, old.annotations
        )


@cython.annotation_typing(False)  # or `int` would refuse a bool
def number_in(values: Sequence[Value], operand: Operand) -> int:
    value = values[operand.index] if isinstance(operand, Variable) else operand
    assert isinstance(value, int)
    return value


def bounds_of(operand: Operand) -> tuple[int, int]:
    if not isinstance(operand, Variable):
        return operand, operand
    domain = cython.cast(Variable, operand).domain
    if domain is None or not domain.ranges:
        return -INFINITE, INFINITE
    ranges = domain.ranges
    return ranges[0] if len(ranges) == 1 else (ranges[0][0], ranges[len(ranges) - 1][1])
