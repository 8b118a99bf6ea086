"""Constraints on many multisets at once."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.propagators.multiset.overlap import Overlap
from fzn_multiset.propagators.multiset.supply import LARGEST_OPERAND, Supply
from fzn_multiset.translate.arithmetic import maximum_of, product_of
from fzn_multiset.translate.builder import FALSE, TRUE, at_most, negated
from fzn_multiset.translate.multisets import relations
from fzn_multiset.translate.multisets.operations import intersection_of
from fzn_multiset.translate.multisets.packing import bound_varieties
from fzn_multiset.translate.multisets.registry import split_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.translate.builder import Literal
    from fzn_multiset.translate.multisets.registry import Counts, Registry

# Listing the ways to supply an element is exponential in the rows.
_MOST_PRICED_ROWS = 5


def holders(registry: Registry, rows: Sequence[Counts]) -> list[int]:
    """For each element, how many rows hold it. These add up to the sum of the rows' varieties."""
    context = registry.context
    counts = [registry.presence(column) for column in zip(*rows, strict=True)]
    if registry.relates_variety:
        registry.cardinality(counts, context.sum_of([(1, registry.variety(row)) for row in rows]))
    return counts


def plus_all(registry: Registry, rows: Sequence[Counts], z: Counts) -> None:
    context = registry.context
    for element, count in enumerate(z):
        context.sum_of([(1, row[element]) for row in rows], count)
    if registry.relates_cardinality:
        context.sum_of([(1, registry.cardinality(row)) for row in rows], registry.cardinality(z))
    _cover(registry, rows, z, [TRUE] * len(rows))


def union_all(registry: Registry, rows: Sequence[Counts], z: Counts) -> None:
    context = registry.context
    for element, count in enumerate(z):
        maximum_of(context, [row[element] for row in rows] or [context.constant(0)], count)
    if registry.relates_cardinality:
        context.sum_at_most(
            [(1, registry.cardinality(z)), *[(-1, registry.cardinality(row)) for row in rows]], 0
        )
    _cover(registry, rows, z, [TRUE] * len(rows))


def combine(registry: Registry, cells: Counts, factors: Sequence[int], z: Counts) -> None:
    context = registry.context
    rows = split_rows(cells, len(factors))
    scaled = [[product_of(context, count, k) for count in row] for row, k in zip(rows, factors, strict=True)]
    for element, count in enumerate(z):
        context.sum_of([(1, row[element]) for row in scaled], count)
    if registry.relates_cardinality:
        sizes = [
            product_of(context, registry.cardinality(row), k) for row, k in zip(rows, factors, strict=True)
        ]
        for row, size in zip(scaled, sizes, strict=True):
            registry.cardinality(row, size)
        context.sum_of([(1, size) for size in sizes], registry.cardinality(z))
    _cover(registry, rows, z, [(k, 1) for k in factors])
    if registry.is_full and 2 <= len(rows) <= _MOST_PRICED_ROWS:
        _price_supply(registry, rows, factors, z)


def _price_supply(registry: Registry, rows: Sequence[Counts], factors: Sequence[int], z: Counts) -> None:
    context = registry.context
    cells = [count for column in zip(*rows, strict=True) for count in column]
    if context.store.inconsistent or max(len(z), *map(context.upper, [*cells, *factors])) >= LARGEST_OPERAND:
        return
    measures = [registry.cardinality(row) for row in rows]
    measures += [
        registry.variety(row) if registry.relates_variety else context.constant(len(z)) for row in rows
    ]
    Supply(context.store, cells, list(factors), list(z), measures)


def _cover(registry: Registry, rows: Sequence[Counts], z: Counts, used: Sequence[Literal]) -> None:
    """z holds the elements of the rows that are used, and no others."""
    context = registry.context
    for row, condition in zip(rows, used, strict=True):
        relations.relate_measures(registry, row, z, condition)
    if not (registry.relates_variety and rows):
        return
    if not registry.is_full:
        context.sum_at_most([(1, registry.variety(z)), *[(-1, registry.variety(row)) for row in rows]], 0)
        return
    held = holders(registry, rows)
    all_used = context.all_of(used)
    for count, holder_count in zip(z, held, strict=True):
        context.clause([at_most(count, 0), (holder_count, 1)])
        context.clause([negated(all_used), (count, 1), at_most(holder_count, 0)])
    # The holders form a multiset, whose own rules say that a tight cover has no element twice.
    spare = [(1, registry.variety(held)), (-1, registry.variety(z))]
    context.sum_at_most([(-weight, view) for weight, view in spare], 0)
    context.sum_at_most(spare, 0, all_used)


def all_disjoint(registry: Registry, rows: Sequence[Counts], truth: Literal) -> None:
    context = registry.context
    held = holders(registry, rows)
    context.all_of([at_most(count, 1) for count in held], truth)
    if registry.relates_variety and rows:
        context.sum_at_most([(1, registry.cardinality(held)), (-1, registry.variety(held))], 0, truth)
    if registry.is_full and context.is_true(truth) and len(rows) > 1:
        # Disjoint rows add up to their union.
        union = [maximum_of(context, column) for column in zip(*rows, strict=True)]
        context.sum_of([(1, registry.cardinality(row)) for row in rows], registry.cardinality(union))


def partition(registry: Registry, rows: Sequence[Counts], whole: Counts, truth: Literal) -> None:
    context = registry.context
    if context.is_true(truth):
        all_disjoint(registry, rows, truth)
        plus_all(registry, rows, whole)
        for column, count in zip(zip(*rows, strict=True), whole, strict=False):
            maximum_of(context, column, count)
        return
    total = [context.sum_of([(1, row[element]) for row in rows]) for element in range(len(whole))]
    plus_all(registry, rows, total)
    are_disjoint, add_up = context.flag(), context.flag()
    all_disjoint(registry, rows, are_disjoint)
    relations.equal(registry, total, whole, add_up)
    context.all_of([are_disjoint, add_up], truth)


def all_different(registry: Registry, rows: Sequence[Counts], truth: Literal) -> None:
    context = registry.context
    repeats = []
    for x, y in combinations(rows, 2):
        repeats.append(FALSE if context.is_true(truth) else context.flag())
        relations.equal(registry, x, y, repeats[-1])
    context.any_of(repeats, negated(truth))
    if rows:
        # At most one row is empty.
        for _, measures in registry.measures(*rows):
            context.sum_at_most([(-1, measure) for measure in measures], 1 - len(rows), truth)


def overlap_at_most(registry: Registry, rows: Sequence[Counts], limit: int, truth: Literal) -> None:
    context = registry.context
    if len(rows) < 2 or limit < 0:
        context.require(truth if len(rows) < 2 else negated(truth))
    elif limit == 0:
        all_disjoint(registry, rows, truth)
    elif context.is_true(truth):
        Overlap(context.store, [count for row in rows for count in row], len(rows), limit)
        if registry.is_full and registry.relates_variety:
            bound_varieties(registry, rows, holders(registry, rows), limit)
    else:
        within_limit = [
            at_most(registry.cardinality(intersection_of(registry, x, y)), limit)
            for x, y in combinations(rows, 2)
        ]
        context.all_of(within_limit, truth)
