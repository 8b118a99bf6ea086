"""The names that a user gave to constraints and expressions, which MiniZinc passes on in annotations."""

from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.model.variables import Operand, Variable, variables_in


def constraint_name(constraint: Constraint) -> str | None:
    return next(iter(_texts(constraint, "mzn_constraint_name", "mzn_expression_name")), None)


def expression_names(model: Model) -> dict[Operand, str]:
    """The name in `e :: "name"`, by the variable that stands for e.

    MiniZinc puts it on the constraint that defines the variable, but also on those of the parts of e. So a
    name that is also on a use of the variable belongs to some larger expression.
    """
    bearers = [(each, name) for each in model.constraints for name in _texts(each, "mzn_expression_name")]
    uses: dict[tuple[Variable, str], set[str]] = {}
    definitions = []
    for constraint, name in bearers:
        defined = variables_in([constraint.defines])
        definitions += [(variable, name, constraint.name) for variable in defined]
        for variable in set(variables_in(constraint.args)).difference(defined):
            uses.setdefault((variable, name), set()).add(constraint.name)
    names: dict[Operand, str] = {}
    for variable, name, predicate in definitions:
        # A disjunction is defined by several clauses, of which only one says so.
        if uses.get((variable, name), set()) <= {predicate} & {"bool_clause"}:
            names.setdefault(variable, name)
    return names


def _texts(constraint: Constraint, *annotations: str) -> list[str]:
    arguments = [each for note in constraint.annotations if note.name in annotations for each in note.args]
    return [each for each in arguments if isinstance(each, str)]
