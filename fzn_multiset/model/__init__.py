"""The model in normal form: variables and typed constraints. Every stage after reading works on this.

`constraints` has the commonest types. Those of `arithmetic`, `globals`, `sets`, `multisets` and `floats`
are loaded only for a model that has them.
"""

from fzn_multiset.model.variables import Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.variables import Annotation, IntSet, Operand, Output, Source

# Search may be slow to try each value of a wide domain, and would never finish a vast one.
WIDE, VAST = 1000, 2**24


class Goal:
    """To maximise `sign * operand`."""

    def __init__(self, operand: "Operand", sign: int) -> None:
        self.operand = operand
        self.sign = sign


def gains_of(goals: "Iterable[Goal]", values: "Sequence[Any]") -> "list[Any]":
    """Of two solutions, the better has the larger list."""
    return [
        each.sign * (values[each.operand.index] if isinstance(each.operand, Variable) else each.operand)
        for each in goals
    ]


class Model:
    """A solution gives a value to each index. `declared` says what the text has at an index.

    `variables` has the variable that stands for each index. Where the text equates several, the first of
    their indices has one with their common domain, and the other indices repeat it. Only such stand-ins are
    mentioned anywhere in the model, and none has a `value`. An integer that equals a Boolean is that Boolean.
    """

    def __init__(self, source: str, declared: "Iterable[Variable]" = ()) -> None:
        self.source = source
        self.declared = list(declared)
        self.variables = self.declared.copy()
        self.constraints: list[Constraint] = []
        # At most one, since goals in order are solved in stages.
        self.goals: list[Goal] = []
        self.outputs: tuple[Output, ...] = ()
        # Those of the solve item.
        self.annotations: tuple[Annotation, ...] = ()
        self.has_floats = False
        self.next_id = 0

    @property
    def objective(self) -> "Operand | None":
        return self.goals[0].operand if self.goals else None

    def copy(self) -> "Model":
        """One to restate. The constraints that it keeps keep their ids, and it gives no id a second time."""
        other = Model(self.source)
        for name, value in vars(self).items():
            setattr(other, name, value.copy() if isinstance(value, list) else value)
        return other

    def add(self, constraint: "Constraint", source: "Source") -> "Constraint":
        """Takes a constraint that is in no model yet."""
        constraint.id, constraint.source = self.next_id, source
        self.next_id += 1
        self.constraints.append(constraint)
        return constraint

    def new_variable(self, kind: str, domain: "IntSet | None" = None, *, defined: bool = True) -> Variable:
        index = len(self.variables)
        variable = Variable(index, f"_{index}", kind, domain, None, defined, defined)
        self.declared.append(variable)
        self.variables.append(variable)
        return variable

    def distinct_variables(self) -> list[Variable]:
        return list(dict.fromkeys(self.variables))

    def widest_decision(self) -> int:
        """Of the declared domains of the variables that no constraint defines."""
        widest, latest = 0, None
        for each in self.variables:
            if each.domain is not latest and not each.defined:
                latest = each.domain
                if latest and each.kind == "int":
                    widest = max(widest, latest.ranges[-1][1] - latest.ranges[0][0])
        return widest

    def types(self) -> "set[type[Constraint]]":
        return set(map(type, self.constraints))

    def families(self) -> set[str]:
        """The modules that its types of constraint come from, such as "multisets"."""
        return {each.family() for each in self.types()}

    def has_assumptions(self) -> bool:
        return any(each.are_assumptions for each in self.types())

    def uses(self) -> "dict[Variable, list[Constraint]]":
        """For each variable that is mentioned, the constraints that do so."""
        found: dict[Variable, list[Constraint]] = {}
        for constraint in self.constraints:
            for variable in dict.fromkeys(constraint.variables()):
                found.setdefault(variable, []).append(constraint)
        return found

    def definitions(self) -> "dict[Variable, Constraint]":
        """For each variable that the text calls defined, the first constraint that gives its value."""
        found: dict[Variable, Constraint] = {}
        for constraint in self.constraints:
            meant = constraint.source.defines
            for variable in constraint.outcomes(meant and self.variables[meant.index]):
                if variable.defined:
                    found.setdefault(variable, constraint)
        return found

    def mention(self, constraint: "Constraint") -> str:
        """How a message names a constraint: as it was written, and where."""
        source = constraint.source
        return f"{source.name} at {self.source}:{source.line}" if source.line else source.name
