"""The immutable model that a FlatZinc file describes, as it is written but with every name resolved."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.model.variables import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.model.variables import Annotation, Argument, Output, Variable


@cython.cclass
class Constraint(Source):
    """A call of the predicate `name`. Every use of a named array shares one tuple."""

    def __init__(
        self,
        name: str,
        args: tuple[Argument, ...],
        annotations: tuple[Annotation, ...] = (),
        line: cython.int = 0,
        column: cython.int = 0,
    ) -> None:
        Source.__init__(self, name, line, column, annotations)
        self.args = args

    def __repr__(self) -> str:
        return f"Constraint({self.name!r}, {self.args})"


@cython.cclass
class Model:
    """`goal` is "satisfy", "minimize" or "maximize"; `annotations` are those of the solve item.

    The solver works on what `normaliser` makes of it, and comes back here to check and to print.
    """

    def __init__(
        self,
        source: str,
        variables: tuple[Variable, ...],
        constraints: tuple[Constraint, ...],
        outputs: tuple[Output, ...],
        goal: str,
        objective: Variable | int | None = None,
        annotations: tuple[Annotation, ...] = (),
        has_floats: cython.bint = False,
    ) -> None:
        self.source = source
        self.variables = variables
        self.constraints = constraints
        self.outputs = outputs
        self.goal = goal
        self.objective = objective
        self.has_floats = has_floats
        self.annotations = annotations

    def replaced(self, **fields: Any) -> Model:
        return Model(*[fields.get(name, getattr(self, name)) for name in _FIELDS])


_FIELDS = ("source", "variables", "constraints", "outputs", "goal", "objective", "annotations", "has_floats")
