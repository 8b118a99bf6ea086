"""Each multiset constraint, as expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

from fzn_multiset.heuristics.local import expressions as of
from fzn_multiset.heuristics.local.expressions import Expression
from fzn_multiset.heuristics.local.predicates import (
    function,
    index_of,
    occurrences,
    precedes,
    relation,
    same,
    states,
)
from fzn_multiset.heuristics.local.wiring import Wiring
from fzn_multiset.model.variables import Operand, Operands, split_rows

Counts = Sequence[Expression]


def _rows(w: Wiring, cells: Operands, count: int) -> list[tuple[Expression, ...]]:
    return split_rows(w.counts(cells), count)


def _columns(w: Wiring, cells: Operands, z: Operands) -> list[list[Expression]]:
    return [w.counts(cells[place :: len(z)]) for place in range(len(z))]


def _define_all(w: Wiring, z: Operands, values: Iterable[Expression]) -> None:
    for count, value in zip(w.counts(z), values, strict=True):
        w.define(count, value)


def _present(x: Counts) -> list[Expression]:
    return [of.at_least(count, 1) for count in x]


def _equal(x: Counts, y: Counts) -> Expression:
    return of.all_of(map(same, x, y))


def _subset(x: Counts, y: Counts) -> Expression:
    return of.all_of([of.at_most(gap, 0) for gap in map(of.difference, x, y)])


def _overlap(x: Counts, y: Counts) -> Expression:
    return of.total(map(of.minimum, zip(x, y, strict=True)))


def _disjoint(rows: Sequence[Counts]) -> Expression:
    return of.all_of([of.at_most(of.total(_present(column)), 1) for column in zip(*rows, strict=True)])


def _overlaps_at_most(w: Wiring, cells: Operands, count: int, limit: Operand) -> Expression:
    sizes = [_overlap(x, y) for x, y in combinations(_rows(w, cells, count), 2)]
    return _subset(sizes, [w.one(limit)] * len(sizes))


def _member(w: Wiring, item: Operand, x: Operands, first: int) -> Expression:
    options = [of.constant(0), *w.counts(x), of.constant(0)]
    return of.at_least(of.element(w.one(item), first - 1, options), 1)


def _partition(w: Wiring, cells: Operands, count: int, whole: Operands) -> Expression:
    totals = [of.total(column) for column in _columns(w, cells, whole)]
    return of.all_of([_disjoint(_rows(w, cells, count)), _equal(totals, w.counts(whole))])


def _rows_variety(w: Wiring, cells: Operands, count: int) -> Expression:
    rows = _rows(w, cells, count)
    return of.total(
        of.all_of([of.any_of(row), *[of.opposite(_equal(row, other)) for other in rows[:place]]])
        for place, row in enumerate(rows)
    )


def _pairwise(name: str, truth: Callable[[Counts, Counts], Expression]) -> None:
    relation(f"fzn_mset_{name}", lambda w, x, y: truth(w.counts(x), w.counts(y)))


def _operation(name: str, value: Callable[[Expression, Expression], Expression]) -> None:
    states(f"fzn_mset_{name}")(lambda w, x, y, z: _define_all(w, z, map(value, w.counts(x), w.counts(y))))


def _over_columns(name: str, value: Callable[[Counts], Expression]) -> None:
    states(f"fzn_mset_{name}")(lambda w, cells, _, z: _define_all(w, z, map(value, _columns(w, cells, z))))


function("fzn_mset_card", lambda w, x: of.total(w.counts(x)))
function("fzn_mset_variety", lambda w, x: of.total(_present(w.counts(x))))
function("fzn_mset_weight", lambda w, x, weights: of.weighted(weights, w.counts(x)))
function("fzn_mset_weight_var", lambda w, x, ys: of.total(map(of.product, w.counts(x), w.many(ys))))
function(
    "fzn_mset_distance",
    lambda w, x, y: of.total(map(of.magnitude, map(of.difference, w.counts(x), w.counts(y)))),
)
function("fzn_mset_rows_variety", _rows_variety)
_pairwise("eq", _equal)
_pairwise("ne", lambda x, y: of.opposite(_equal(x, y)))
_pairwise("subset", _subset)
_pairwise("strict_subset", lambda x, y: of.all_of([_subset(x, y), of.opposite(_equal(x, y))]))
_pairwise("disjoint", lambda x, y: _disjoint((x, y)))
_pairwise("less", lambda x, y: precedes(x[::-1], y[::-1], strict=True))
_pairwise("lesseq", lambda x, y: precedes(x[::-1], y[::-1], strict=False))
relation("fzn_mset_in", _member)
relation("fzn_mset_overlap_at_most fzn_mset_overlap_at_most_var", _overlaps_at_most)
relation("fzn_mset_all_disjoint", lambda w, *rows: _disjoint(_rows(w, *rows)))
relation(
    "fzn_mset_all_different",
    lambda w, *rows: of.all_of([of.opposite(_equal(x, y)) for x, y in combinations(_rows(w, *rows), 2)]),
)
relation("fzn_mset_partition", _partition)
_operation("union", lambda a, b: of.maximum((a, b)))
_operation("plus", lambda a, b: of.total((a, b)))
_operation("intersect", lambda a, b: of.minimum((a, b)))
_operation("diff", lambda a, b: of.hinge(of.difference(a, b)))
_over_columns("plus_all", of.total)
_over_columns("union_all", of.maximum)


@states("fzn_mset_combine")
def _combine(w: Wiring, cells: Operands, factors: Operands, z: Operands) -> None:
    times = w.counts(factors)
    _define_all(w, z, [of.total(map(of.product, column, times)) for column in _columns(w, cells, z)])
    w.lines.append(times)


@states("fzn_mset_of")
def _of(w: Wiring, items: Operands, first: int, z: Operands) -> None:
    _define_all(w, z, [occurrences(w.many(items), first + place) for place in range(len(z))])
    w.lines.append(w.many(items))


@states("fzn_mset_image")
def _image(w: Wiring, x: Operands, targets: Operands, first: int, z: Operands) -> None:
    counts = w.counts(x)
    chosen = [[of.equals(each, first + place) for each in w.many(targets)] for place in range(len(z))]
    _define_all(w, z, [of.total(map(of.product, counts, truths)) for truths in chosen])


@states("fzn_mset_row")
def _row(w: Wiring, cells: Operands, count: int, index: Operand, first: int, z: Operands) -> None:
    chosen = index_of(w, index, first, count)
    _define_all(w, z, [of.element(chosen, first, column) for column in _columns(w, cells, z)])


@states("fzn_mset_span")
def _span(w: Wiring, x: Operands, first: int, least: Operand, greatest: Operand) -> None:
    present, size = _present(w.counts(x)), len(x)
    from_end = of.maximum([of.weighted([size - place], [each]) for place, each in enumerate(present)])
    from_start = of.maximum([of.weighted([place], [each]) for place, each in enumerate(present)])
    w.define(w.one(least), of.lookup(from_end, 0, [first, *range(first + size - 1, first - 1, -1)]))
    w.define(w.one(greatest), of.weighted([1], [from_start], first))
