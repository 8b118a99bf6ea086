"""Builds the small models that column generation solves: one row, or a choice among patterns."""

from __future__ import annotations

from fzn_multiset.model import Goal, Model
from fzn_multiset.model.constraints import AT_MOST, EQUAL
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import IntSet, Source, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Sequence

    from fzn_multiset.colgen.detection.reading import RangedSum
    from fzn_multiset.model.constraints import Constraint

_SOURCE = Source("a sum of a row")


class Subproblem:
    """A model over numbered variables. `size` says roughly how much there is to load."""

    def __init__(self, domains: Sequence[IntSet | None], booleans: Collection[int] = ()) -> None:
        variables = [
            Variable(place, f"x{place}", "bool" if place in booleans else "int", domain)
            for place, domain in enumerate(domains)
        ]
        self._model = Model("a row", variables)
        self.variables = self._model.variables
        self.size = len(domains)

    def model(self, minimised: int | None) -> Model:
        model = self._model.copy()
        model.goals = [] if minimised is None else [Goal(self.variables[minimised], -1)]
        return model

    def add_sum(self, terms: dict[int, int], low: int, high: int) -> int:
        """Gives the number of a new variable for it."""
        place = self._model.new_variable("int", IntSet.interval(low, high)).index
        self.add_linear({**terms, place: -1}, 0, 0)
        return place

    def add_linear(self, terms: dict[int, int], low: int | None, high: int | None) -> None:
        weights, variables = tuple(terms.values()), tuple([self.variables[place] for place in terms])
        self.size += 2 * len(terms)
        if high is not None:
            self._model.add(linear(weights, variables, EQUAL if low == high else AT_MOST, high), _SOURCE)
        if low is not None and low != high:
            self._model.add(linear(tuple([-weight for weight in weights]), variables, AT_MOST, -low), _SOURCE)

    def add_all(self, sums: Iterable[RangedSum], others: Iterable[Constraint]) -> None:
        """The indices of the others' variables are places here."""
        for each in sums:
            self.add_linear(each.terms, each.low, each.high)
        for other in others:
            self._model.add(other.over(lambda x: self.variables[x.index]), other.source)
            self.size += len(other.args) + len(other.variables())
