"""A model being restated. Compiled, because each step of recognition looks at every constraint."""

from __future__ import annotations

import cython

from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeVar

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.variables import Value, Variable

    Kind = TypeVar("Kind", bound=Constraint)
    # Gives a variable's value from those of the others, which are indexed like the model's variables.
    Derivation = Callable[[Sequence[Value]], Value]


class Draft:
    def __init__(self, original: Model) -> None:
        self.model = original.copy()
        # Used as an ordered set, until the draft is finished.
        self.constraints = dict.fromkeys(original.constraints)
        # Variables that the restated model no longer mentions, each with the rule that gives its value.
        self.derived: dict[Variable, Derivation] = {}
        self.statistics = {"recognisedMultisets": 0, "recognisedOperations": 0, "recognisedOverlaps": 0}

    def all_of(self, *types: type[Kind]) -> list[Kind]:
        wanted = cython.declare(set, set(types))
        return [each for each in self.constraints if type(each) in wanted]  # type: ignore[misc]

    def add(self, constraint: Constraint, origin: Constraint) -> None:
        self.constraints[self.model.add(constraint, origin.source)] = None

    def drop(self, constraint: Constraint) -> None:
        self.constraints.pop(constraint, None)

    def new_variable(self, low: int, high: int) -> Variable:
        return self.model.new_variable("int", IntSet.interval(low, high))

    def finished(self) -> Model:
        self.model.constraints = list(self.constraints)
        return self.model
