"""The constraints on multisets and sets, as terms. Each function says whether it knows the constraint."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.model import multisets, sets
from fzn_multiset.model.constraints import Constraint
from fzn_multiset.model.variables import IntSet, Operand, Variable
from fzn_multiset.proof.formulas import Formulas
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    class Reader(Protocol):
        graph: Formulas

        def term(self, operand: Operand) -> Term: ...
        def terms_of(self, operands: Sequence[Operand]) -> list[Term]: ...
        def members(self, x: Variable | IntSet) -> dict[int, Term]: ...
        def require(self, term: Term, bound: int = 1) -> None: ...
        def confine(self, term: Term, low: int, high: int) -> None: ...
        def equate(self, operand: Operand, term: Term) -> None: ...

    Counts = Sequence[Term]


def read_multisets(reading: Reader, constraint: multisets.MultisetConstraint) -> bool:
    operands = [reading.terms_of(each) for each in constraint.operands()]
    found: Any
    if isinstance(constraint, multisets.Span):
        _read_span(reading, constraint, operands[0])
    elif found := _truth(reading, constraint, operands) or _measure(reading, constraint, operands):
        reading.equate(constraint.args[-1], found)
    elif (found := _counts(reading, constraint, operands)) is not None:
        for result, count in zip(constraint.args[-1], found, strict=True):
            reading.equate(result, count)
    else:
        return False
    for counts in (*constraint.operands(), *constraint.results(), getattr(constraint, "factors", ())):
        for count in reading.terms_of(counts):
            reading.require(count, 0)
    return True


def _present(graph: Formulas, x: Counts) -> list[Term]:
    return [graph.at_least(count, 1) for count in x]


def _shared(graph: Formulas, x: Counts, y: Counts) -> Term:
    return graph.added(map(graph.smallest, zip(x, y, strict=True)))


def _are_disjoint(graph: Formulas, rows: Sequence[Counts]) -> Term:
    columns = zip(*rows, strict=True)
    return graph.all_of(graph.at_most(graph.added(_present(graph, each)), 1) for each in columns)


def _columns(rows: Sequence[Counts], width: int) -> list[list[Term]]:
    return [[row[place] for row in rows] for place in range(width)]


def _truth(reading: Reader, constraint: Constraint, rows: Sequence[Counts]) -> Term | None:
    graph = reading.graph
    match constraint:
        case multisets.Equal():
            return graph.same(*rows)
        case multisets.Unequal():
            return graph.opposite(graph.same(*rows))
        case multisets.Subset():
            return graph.no_more(*rows)
        case multisets.StrictSubset():
            return graph.all_of(
                [graph.no_more(*rows), graph.at_most(graph.difference(*map(graph.added, rows)), -1)]
            )
        case multisets.Less() | multisets.LessOrEqual():
            return graph.before(rows[0][::-1], rows[1][::-1], isinstance(constraint, multisets.Less))
        case multisets.Disjoint():
            columns = zip(*rows, strict=True)
            return graph.all_of(graph.any_of(graph.at_most(count, 0) for count in each) for each in columns)
        case multisets.AllDisjoint():
            return _are_disjoint(graph, rows)
        case multisets.AllDifferent():
            return graph.opposite(graph.any_of(graph.same(x, y) for x, y in combinations(rows, 2)))
        case multisets.Partition(_, whole, _):
            sums = [graph.added(each) for each in _columns(rows, len(whole))]
            return graph.all_of([_are_disjoint(graph, rows), graph.same(sums, reading.terms_of(whole))])
        case multisets.OverlapAtMost(_, limit, _):
            sizes = [_shared(graph, x, y) for x, y in combinations(rows, 2)]
            if isinstance(limit, int):
                return graph.all_of(graph.at_most(size, limit) for size in sizes)
            return graph.no_more(sizes, [reading.term(limit)] * len(sizes))
        case multisets.Member(item, _, first, _):
            return _holds(graph, reading.term(item), dict(enumerate(_present(graph, rows[0]), first)))
    return None


def _holds(graph: Formulas, item: Term, members: dict[int, Term]) -> Term:
    return graph.any_of(graph.all_of([graph.equals(item, value), each]) for value, each in members.items())


def _measure(reading: Reader, constraint: Constraint, rows: Sequence[Counts]) -> Term | None:
    graph = reading.graph
    match constraint:
        case multisets.Cardinality():
            return graph.added(rows[0])
        case multisets.Variety():
            return graph.added(_present(graph, rows[0]))
        case multisets.Weight(_, weights, _):
            return graph.total(zip(weights, rows[0], strict=True))
        case multisets.WeightedVariety(_, weights, _):
            return graph.total(zip(weights, _present(graph, rows[0]), strict=True))
        case multisets.VariableWeight(_, factors, _):
            return graph.added(map(graph.product, reading.terms_of(factors), rows[0]))
        case multisets.Distance():
            return graph.added(map(graph.magnitude, map(graph.difference, *rows)))
        case multisets.RowsVariety():
            return graph.added(first_rows(graph, rows))
    return None


def first_rows(graph: Formulas, rows: Sequence[Counts]) -> list[Term]:
    """For each row, whether it is not empty and equals no earlier one."""
    news = [[graph.opposite(graph.same(y, x)) for y in rows[:place]] for place, x in enumerate(rows)]
    return [
        graph.all_of([graph.at_least(graph.added(x), 1), *new]) for x, new in zip(rows, news, strict=True)
    ]


def _counts(reading: Reader, constraint: Constraint, rows: Sequence[Counts]) -> Counts | None:
    graph = reading.graph
    match constraint:
        case multisets.MultisetOf(items, first, result):
            values = range(first, first + len(result))
            return [graph.added(graph.equals(x, value) for x in reading.terms_of(items)) for value in values]
        case multisets.Image(_, targets, first, result):
            pairs = list(zip(reading.terms_of(targets), rows[0], strict=True))
            values = range(first, first + len(result))
            return [
                graph.added(graph.product(graph.equals(t, value), x) for t, x in pairs) for value in values
            ]
    combine: Callable[[list[Term]], Term]
    match constraint:
        case multisets.Union() | multisets.UnionAll():
            combine = graph.greatest if rows else graph.added
        case multisets.Plus() | multisets.PlusAll():
            combine = graph.added
        case multisets.Intersection():
            combine = graph.smallest
        case multisets.Difference():
            combine = lambda pair: graph.greatest([graph.difference(*pair), graph.constant(0)])  # noqa: E731
        case multisets.Combination(_, factors, _):
            combine = lambda column: graph.added(map(graph.product, column, reading.terms_of(factors)))  # noqa: E731
        case multisets.ChosenRow(_, index, first, _):
            reading.confine(reading.term(index), first, first + len(rows) - 1)
            combine = lambda column: graph.chosen(reading.term(index), first, column)  # noqa: E731
        case _:
            return None
    return [combine(each) for each in _columns(rows, len(constraint.args[-1]))]


def _read_span(reading: Reader, span: multisets.Span, x: Counts) -> None:
    graph, size = reading.graph, len(x)
    present = list(enumerate(_present(graph, x)))
    # An absent element counts as lying `size` further on. If all do, that is taken back.
    lowest = graph.smallest(graph.total([(-size, each)], place + size) for place, each in present)
    any_present = graph.any_of(each for _, each in present)
    reading.equate(span.least, graph.total([(1, lowest), (size, any_present)], span.first - size))
    reading.equate(span.greatest, graph.greatest(graph.total([pair], span.first) for pair in present))


def read_sets(reading: Reader, constraint: Constraint) -> bool:
    graph = reading.graph
    match constraint:
        case sets.Cardinality(x, result):
            reading.equate(result, graph.added(reading.members(x).values()))
        case sets.Member(item, x, truth):
            reading.equate(truth, _holds(graph, reading.term(item), reading.members(x)))
        case sets.Element(index, options, whole):
            reading.confine(reading.term(index), 1, len(options))
            for member, *column in zip(*_aligned(reading, [whole, *options]), strict=True):
                reading.confine(graph.difference(member, graph.chosen(reading.term(index), 1, column)), 0, 0)
        case sets.Equal(x, y, truth) | sets.Unequal(x, y, truth):
            same = graph.same(*_aligned(reading, (x, y)))
            reading.equate(truth, same if isinstance(constraint, sets.Equal) else graph.opposite(same))
        case sets.Subset(x, y, truth):
            reading.equate(truth, graph.no_more(*_aligned(reading, (x, y))))
        case sets.Less(x, y, truth) | sets.LessOrEqual(x, y, truth):
            first, second = _aligned(reading, (x, y))
            reading.equate(truth, _comes_first(graph, first, second, isinstance(constraint, sets.Less)))
        case sets.Operation():
            for a, b, c in zip(*_aligned(reading, constraint.args), strict=True):
                reading.confine(graph.difference(c, _ON_MEMBERS[type(constraint)](graph, a, b)), 0, 0)
        case _:
            return False
    return True


_ON_MEMBERS: dict[type, Callable[[Formulas, Term, Term], Term]] = {
    sets.Union: lambda graph, a, b: graph.any_of([a, b]),
    sets.Intersection: lambda graph, a, b: graph.all_of([a, b]),
    sets.Difference: lambda graph, a, b: graph.all_of([a, graph.opposite(b)]),
    sets.SymmetricDifference: lambda graph, a, b: graph.opposite(graph.same([a], [b])),
}


def _aligned(reading: Reader, operands: Sequence[Variable | IntSet]) -> list[Counts]:
    members = [reading.members(each) for each in operands]
    elements = sorted({element for each in members for element in each})
    return [[each.get(element, reading.graph.constant(0)) for element in elements] for each in members]


def _comes_first(graph: Formulas, x: Counts, y: Counts, is_strict: bool) -> Term:
    """As sorted lists. At the first element that only one holds, that is first if the other goes on."""
    verdict, x_goes_on, y_goes_on = graph.constant(int(not is_strict)), graph.constant(0), graph.constant(0)
    for a, b in zip(reversed(x), reversed(y), strict=True):
        outcomes = [verdict, y_goes_on, graph.opposite(x_goes_on), verdict]
        verdict = graph.chosen(graph.total([(1, a), (2, b)]), 0, outcomes)
        x_goes_on, y_goes_on = graph.any_of([a, x_goes_on]), graph.any_of([b, y_goes_on])
    return verdict
