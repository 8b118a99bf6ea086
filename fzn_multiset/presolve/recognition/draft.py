"""A model being restated."""

from __future__ import annotations

from fzn_multiset.flatzinc.limits import INFINITE
from fzn_multiset.flatzinc.model import Constraint, IntSet, Model, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from fzn_multiset.flatzinc.model import Operand, Value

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
        return [(each, each.args) for each in self.constraints if each.name in names]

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


def number_in(values: Sequence[Value], operand: Operand) -> int:
    value = values[operand.index] if isinstance(operand, Variable) else operand
    assert isinstance(value, int)
    return value


def bounds_of(operand: Operand) -> tuple[int, int]:
    if not isinstance(operand, Variable):
        return operand, operand
    if not operand.domain:
        return -INFINITE, INFINITE
    return operand.domain.ranges[0][0], operand.domain.ranges[-1][1]
