"""The constraints of a FlatZinc model, as members of a conflict."""

from fzn_multiset.explain.explanation import Culprit
from fzn_multiset.flatzinc.labels import constraint_name
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.flatzinc.output import format_value
from fzn_multiset.model.variables import Variable


def with_only(model: Model, constraints: list[Constraint]) -> Model:
    kept = tuple(constraints)
    return Model(
        model.source, model.variables, kept, (), "satisfy", None, model.annotations, model.has_floats
    )


def culprit(model: Model, constraint: Constraint) -> Culprit:
    text = f"{constraint.name}({', '.join(map(shown, constraint.args))})"
    return Culprit(model.source, constraint.line, text, constraint_name(constraint))


def shown(argument: object) -> str:
    if isinstance(argument, tuple):
        return f"[{', '.join(map(shown, argument))}]"
    return argument.name if isinstance(argument, Variable) else format_value(argument)
