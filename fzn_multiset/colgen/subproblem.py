"""Builds the small models that column generation solves: one row, or a choice among patterns."""

from __future__ import annotations

from fzn_multiset.colgen.detection.packing import Slot
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.model.variables import IntSet, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Sequence
    from typing import Any

    from fzn_multiset.colgen.detection.reading import Linear


class Subproblem:
    """A model over numbered variables."""

    def __init__(self, domains: Sequence[IntSet | None], booleans: Collection[int] = ()) -> None:
        self.variables = [
            Variable(place, f"x{place}", "bool" if place in booleans else "int", domain)
            for place, domain in enumerate(domains)
        ]
        self.constraints: list[Constraint] = []
        self.size = len(domains)

    def add_sum(self, terms: dict[int, int], low: int, high: int) -> int:
        """Gives the number of a new variable for it."""
        place = len(self.variables)
        self.variables.append(Variable(place, f"x{place}", "int", IntSet.interval(low, high), defined=True))
        self.add_linear({**terms, place: -1}, 0, 0)
        return place

    def add_linear(self, terms: dict[int, int], low: int | None, high: int | None) -> None:
        variables = tuple([self.variables[place] for place in terms])
        self.size += 2 * len(terms)
        if low is not None and low == high:
            self.constraints.append(Constraint("int_lin_eq", (tuple(terms.values()), variables, low)))
            return
        for sign, side in ((1, high), (-1, low)):
            if side is not None:
                weights = tuple([sign * weight for weight in terms.values()])
                self.constraints.append(Constraint("int_lin_le", (weights, variables, sign * side)))

    def add_all(self, linears: Iterable[Linear], others: Iterable[tuple[str, tuple[Any, ...]]]) -> None:
        for linear in linears:
            self.add_linear(linear.terms, linear.low, linear.high)
        self.constraints += [Constraint(name, self._filled(args)) for name, args in others]

    def model(self, minimised: int | None) -> Model:
        goal = ("satisfy", None) if minimised is None else ("minimize", self.variables[minimised])
        return Model("a row", tuple(self.variables), tuple(self.constraints), (), *goal)

    def _filled(self, argument: Any) -> Any:
        self.size += 1
        if isinstance(argument, tuple):
            return tuple([self._filled(each) for each in argument])
        return self.variables[argument.place] if isinstance(argument, Slot) else argument
