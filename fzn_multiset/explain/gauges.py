"""Says a typed constraint as gauges: comparisons of sums, each of which can be missed by an amount."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from fzn_multiset.explain.explanation import Shortfall
from fzn_multiset.explain.selection import add_under
from fzn_multiset.explain.variant import OURS, restated
from fzn_multiset.model import Model, multisets
from fzn_multiset.model.constraints import AT_MOST, EQUAL, Constraint, Truth
from fzn_multiset.model.globals import Cumulative, GlobalCardinality
from fzn_multiset.model.linear import in_domain, linear
from fzn_multiset.model.variables import (
    INFINITE,
    MAX_INTEGER,
    IntSet,
    Operand,
    Operands,
    Variable,
    bounds_of,
)
from fzn_multiset.planning.expressions import is_float, truth_of
from fzn_multiset.solve.run import exactly

MIRRORED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "=": "="}
_ON_MULTISETS = (
    multisets.Relation,
    multisets.Member,
    multisets.AllDisjoint,
    multisets.AllDifferent,
    multisets.OverlapAtMost,
)


class Gauge(NamedTuple):
    """While it is `active`, the weighted sum should relate to `wanted` by one of the keys of MIRRORED."""

    terms: tuple[Any, ...]
    relation: str
    wanted: Any
    element: tuple[str, ...] = ()
    weights: tuple[Any, ...] | None = None
    active: Truth = True

    @property
    def sum(self) -> list[tuple[Any, Any]]:
        return list(zip(self.weights or [1] * len(self.terms), self.terms, strict=True))

    @property
    def is_float(self) -> bool:
        return any(map(is_float, (*self.terms, self.wanted)))

    def sides(self) -> list[tuple[int, int]]:
        """Each sign and step for which sign * (sum - wanted) + step must not be positive."""
        step = int(self.relation in ("<", ">") and not self.is_float)
        return [(sign, step) for sign, marks in ((1, "<="), (-1, ">=")) if self.relation in marks]

    def shortfall(self, values: Sequence[Any], is_least: bool) -> Shortfall | None:
        got = sum(exact(weight, values) * exact(term, values) for weight, term in self.sum)
        for sign, step in self.sides() if exact(self.active, values) else ():
            wanted = exact(self.wanted, values) - sign * step
            if sign * (got - wanted) > 0:
                number, name = float if self.is_float else int, ", ".join(filter(None, self.element))
                element = int(name) if name.removeprefix("-").isdecimal() else name or None
                return Shortfall(element, number(wanted - got), number(got), number(wanted), is_least)
        return None


class Demand(NamedTuple):
    """Part of what a member asks, with the names for a constraint on multisets, which else count from 1."""

    asked: Gauge | Constraint
    active: Truth = True
    place: tuple[str, ...] = ()
    elements: Sequence[str] = ()
    rows: Sequence[str] = ()
    is_last_resort: bool = False


def has_gauges(constraint: Constraint) -> bool:
    has_result = isinstance(constraint, multisets.MultisetConstraint) and "result" in constraint.fields
    return has_result or isinstance(constraint, (*_ON_MULTISETS, GlobalCardinality, Cumulative))


def exact(operand: Any, values: Sequence[Any]) -> Fraction:
    if isinstance(operand, Variable):
        return Fraction(exactly(values)[operand.index])
    return Fraction(repr(operand)) if isinstance(operand, float) else Fraction(operand)


def new_count(model: Model, most: int, *, defined: bool = True) -> Variable:
    return model.new_variable(
        "int", IntSet.interval(0, max(0, most) if most < MAX_INTEGER else INFINITE), defined=defined
    )


def _counts(model: Model, columns: Sequence[Operands]) -> Operands:
    """For each column, a count that may be as large as any in it."""
    return tuple(new_count(model, max((bounds_of(x)[1] for x in column), default=0)) for column in columns)


def gauges_of(demand: Demand, model: Model) -> list[Gauge]:
    asked = demand.asked
    gauges = [asked] if isinstance(asked, Gauge) else list(_Decomposer(demand, model).gauges(asked))
    return [
        each._replace(element=(*demand.place, *each.element), active=_both(model, demand.active, each.active))
        for each in gauges
    ]


def _both(model: Model, first: Truth, second: Truth) -> Truth:
    if first is True or second is True:
        return second if first is True else first
    return truth_of(model, [(-1, first), (-1, second)], AT_MOST, -2)


class _Decomposer:
    """Says a constraint by gauges, and adds to the model what they measure."""

    def __init__(self, demand: Demand, model: Model) -> None:
        self._demand, self._model = demand, model

    def gauges(self, constraint: Constraint) -> Iterator[Gauge]:
        if isinstance(constraint, multisets.MultisetConstraint):
            # A stock that is overdrawn is short like any other, but no other count may be negative.
            has_stock = isinstance(constraint, multisets.Subset | multisets.StrictSubset)
            for counts in constraint.operands()[: 1 if has_stock else None]:
                for count in [each for each in counts if bounds_of(each)[0] < 0]:
                    add_under(self._model, linear((-1,), (count,), AT_MOST, 0), self._demand.active)
        match constraint:
            case multisets.Equal(x, y):
                is_given = not any(isinstance(each, Variable) for each in x)
                yield from self._by_element(y, EQUAL, x) if is_given else self._by_element(x, EQUAL, y)
            case multisets.Subset(x, y):
                yield from self._by_element(y, ">=", x)
            case multisets.StrictSubset(x, y):
                yield from self._by_element(y, ">=", x)
                yield Gauge(y, ">", self._total(x), ("size",), active=self._equal(x, y))
            case multisets.Unequal(x, y):
                yield self._distance(x, y, ())
            case multisets.Disjoint(x, y):
                yield from self._shared((x, y))
            case multisets.Less(x, y) | multisets.LessOrEqual(x, y):
                for at, gauge in enumerate(self._by_element(x, AT_MOST, y)):
                    relation = "<" if isinstance(constraint, multisets.Less) and not at else AT_MOST
                    yield gauge._replace(relation=relation, active=self._equal(x[at + 1 :], y[at + 1 :]))
            case multisets.Member(item, x, first):
                elements = IntSet.interval(first, first + len(x) - 1)
                add_under(self._model, in_domain(item, elements), self._demand.active)
                for at, gauge in enumerate(self._by_element(x, ">=", (1,) * len(x), first)):
                    yield gauge._replace(active=truth_of(self._model, [(1, item)], EQUAL, first + at))
            case multisets.AllDisjoint(rows):
                yield from self._shared(rows)
            case multisets.AllDifferent(rows):
                yield from (self._distance(x, y, (names,)) for x, y, names in self._pairs(rows))
            case multisets.OverlapAtMost(rows, limit):
                for x, y, names in self._pairs(rows):
                    common = _counts(self._model, [(each,) for each in x])
                    self._model.add(multisets.Intersection(x, y, common), OURS)
                    yield Gauge(common, AT_MOST, limit, (f"overlap of {names}",))
            case multisets.Partition(rows, whole):
                for at, count in enumerate(whole):
                    yield Gauge(tuple(row[at] for row in rows), EQUAL, count, self._element(at))
                yield from self._shared(rows)
            case Cumulative(_, _, usages, capacity):
                peak = new_count(self._model, sum(bounds_of(each)[1] for each in usages), defined=False)
                self._model.add(restated(constraint, capacity=peak), OURS)
                yield Gauge((peak,), AT_MOST, capacity)
            case _:
                yield from self._results(constraint)

    def _results(self, function: Any) -> Iterator[Gauge]:
        """The function gets a result of its own, which should be the given one."""
        given = function.result
        own = tuple(self._model.new_variable("int") for _ in (given if isinstance(given, tuple) else [given]))
        self._model.add(restated(function, result=own if isinstance(given, tuple) else own[0]), OURS)
        if isinstance(function, GlobalCardinality):
            for value, count, wanted in zip(function.cover, own, given, strict=True):
                yield Gauge((count,), EQUAL, wanted, (str(value),))
        elif isinstance(given, tuple):
            is_numbered = isinstance(function, multisets.MultisetOf | multisets.Image)
            yield from self._by_element(own, EQUAL, given, function.first if is_numbered else 1)
        else:
            yield Gauge(own, EQUAL, given)

    def _element(self, at: int, first: int = 1) -> tuple[str]:
        return (self._demand.elements[at] if self._demand.elements else str(first + at),)

    def _by_element(self, got: Operands, relation: str, wanted: Operands, first: int = 1) -> Iterator[Gauge]:
        for at, (count, other) in enumerate(zip(got, wanted, strict=True)):
            yield Gauge((count,), relation, other, self._element(at, first))

    def _pairs(self, rows: multisets.Rows) -> Iterator[tuple[Operands, Operands, str]]:
        names = self._demand.rows or range(1, len(rows) + 1)
        for (x, first), (y, second) in combinations(zip(rows, names, strict=True), 2):
            yield x, y, f"rows {first} and {second}"

    def _shared(self, rows: multisets.Rows) -> Iterator[Gauge]:
        """For each element, the items outside the row that has most of them."""
        columns = list(zip(*rows, strict=True))
        greatest = _counts(self._model, columns)
        self._model.add(multisets.UnionAll(rows, greatest), OURS)
        for at, column in enumerate(columns):
            name = (f"overlap in {self._element(at)[0]}",)
            yield Gauge((*column, greatest[at]), AT_MOST, 0, name, (*[1] * len(column), -1))

    def _distance(self, x: Operands, y: Operands, place: tuple[str, ...]) -> Gauge:
        distance = new_count(self._model, sum(bounds_of(each)[1] for each in (*x, *y)))
        self._model.add(multisets.Distance(x, y, distance), OURS)
        return Gauge((distance,), ">=", 1, (" of ".join(["distance", *place]),))

    def _total(self, x: Operands) -> Operand:
        total = new_count(self._model, sum(bounds_of(each)[1] for each in x))
        self._model.add(multisets.Cardinality(x, total), OURS)
        return total

    def _equal(self, x: Operands, y: Operands) -> Truth:
        if not x:
            return True
        truth = self._model.new_variable("bool")
        self._model.add(multisets.Equal(x, y, truth), OURS)
        return truth
