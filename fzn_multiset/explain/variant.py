"""A model with some of its constraints, a solution of it, and what helps to restate its typed form."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from fzn_multiset.flatzinc import model as written
from fzn_multiset.model import Goal, Model
from fzn_multiset.model.constraints import Constraint
from fzn_multiset.model.variables import Source, Variable
from fzn_multiset.planning.expressions import start_from

Typed = TypeVar("Typed", bound=Constraint)
# Of what is added to a model.
OURS = Source("explain")


class Variant(NamedTuple):
    """`output` is MiniZinc's model of the output, where a plan is wanted."""

    model: written.Model
    output: str = ""


class Plan(NamedTuple):
    variant: Variant
    values: Sequence[Any]

    @property
    def objective(self) -> Any:
        return self.value(self.variant.model.objective)

    def value(self, operand: object) -> Any:
        return self.values[operand.index] if isinstance(operand, Variable) else operand

    def as_hints(self, other: written.Model) -> dict[Variable, int]:
        """For another variant, which shares only the names of the outputs."""
        own = {each.name: each.value for each in self.variant.model.outputs}
        hints = {}
        for each in other.outputs:
            for theirs, ours in zip(_cells(each.value), _cells(own.get(each.name, ())), strict=False):
                if isinstance(theirs, Variable) and theirs.kind in ("int", "bool"):
                    hints[theirs] = int(self.value(ours))
        return hints


def _cells(value: object) -> tuple[object, ...]:
    return value if isinstance(value, tuple) else (value,)


def restated(constraint: Typed, **fields: object) -> Typed:
    """With other values in some fields, to take the place of the original."""
    other = type(constraint)(*[fields.get(name, getattr(constraint, name)) for name in constraint.fields])
    other.id, other.source = constraint.id, constraint.source
    return other


def minimising(model: Model, total: Variable) -> Model:
    """The model's own advice on search is for another goal."""
    model = model.copy()
    model.goals, model.annotations = [Goal(total, -1)], ()
    return model


def hinted(model: Model, hints: dict[Variable, int]) -> Model:
    model = model.copy()
    start_from(model, {model.variables[x.index]: value for x, value in hints.items()})
    return model
