"""Constraints on many multisets at once."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.encode.arithmetic import maximum_of, product_of
from fzn_multiset.encode.selection import select_view, selectors_of
from fzn_multiset.engine.views import FALSE, TRUE, at_most, negated
from fzn_multiset.multisets import relations
from fzn_multiset.multisets.facts import value
from fzn_multiset.multisets.multiset import columns
from fzn_multiset.multisets.operations import intersection_of
from fzn_multiset.multisets.rules import packing
from fzn_multiset.multisets.rules import rows as rules
from fzn_multiset.multisets.rules.relations import SUBSET, SURPLUS
from fzn_multiset.propagators.multiset.overlap import Overlap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.engine.views import Literal
    from fzn_multiset.multisets.multiset import Multiset
    from fzn_multiset.multisets.registry import Registry

    Rows = Sequence[Multiset]

# To compare two rows in one element costs about as much as so many literals for values.
_COST_OF_A_COMPARISON = 10


def holders_of(registry: Registry, rows: Rows) -> Multiset:
    """For each element, how many rows hold it."""
    holders = registry.multiset([registry.presence_of(registry.multiset(each)) for each in columns(rows)])
    if rows:
        registry.apply([rules.holders_cardinality], rows, holders)
        registry.ties.holders.append((rows, holders))
    return holders


def plus_all(registry: Registry, rows: Rows, z: Multiset) -> None:
    _add_up(registry, rows, z)
    registry.apply([rules.plus_all_cardinality], rows, z)
    registry.ties.sums.append((rows, None, z))
    _cover(registry, rows, z, [TRUE] * len(rows))


def union_all(registry: Registry, rows: Rows, z: Multiset) -> None:
    builder = registry.builder
    for count, *column in columns([z, *rows]):
        maximum_of(builder, column or [builder.constant(0)], count)
    registry.apply([rules.union_all_cardinality], rows, z)
    _cover(registry, rows, z, [TRUE] * len(rows))


def combine(registry: Registry, rows: Rows, factors: Multiset, z: Multiset) -> None:
    builder = registry.builder
    scaled = [
        registry.multiset([product_of(builder, count, k) for count in row.counts])
        for row, k in zip(rows, factors.counts, strict=True)
    ]
    _add_up(registry, scaled, z)
    registry.apply([rules.combine_cardinality], rows, factors, scaled, z)
    registry.ties.sums.append((rows, factors, z))
    _cover(registry, rows, z, [(k, 1) for k in factors.counts])
    if registry.runs(rules.supply) and rules.can_be_priced(rows, factors, z):
        varieties = [
            row.variety.view if registry.relates_variety else builder.constant(len(z.counts)) for row in rows
        ]
        registry.apply([rules.supply], rows, factors, z, varieties)


def _add_up(registry: Registry, rows: Rows, z: Multiset) -> None:
    for count, *column in columns([z, *rows]):
        registry.builder.sum_of([(1, each) for each in column], count)


def _cover(registry: Registry, rows: Rows, z: Multiset, used: Sequence[Literal]) -> None:
    """z holds the elements of the rows that are used, and no others."""
    for row, condition in zip(rows, used, strict=True):
        registry.apply(SUBSET + SURPLUS, row, z, when=condition)
        if registry.builder.is_true(condition):
            registry.ties.subsets.append((row, z))
    registry.ties.covers.append((rows, z))
    if rows:
        registry.apply([rules.cover_variety], rows, z)
    if rows and registry.runs(rules.cover_by_holders):
        holders = holders_of(registry, rows)
        registry.apply([rules.cover_by_holders], holders, z, registry.builder.all_of(used))


def chosen_row(registry: Registry, rows: Rows, index: int, first: int, z: Multiset) -> None:
    builder = registry.builder
    selectors = selectors_of(builder, index, len(rows), first)
    if selectors:
        for count, *column in columns([z, *rows]):
            select_view(builder, selectors, column, count)
        registry.apply(rules.CHOSEN, [rows[place] for place in selectors], list(selectors.values()), z)


def rows_variety(registry: Registry, rows: Rows, result: int) -> None:
    builder, cells = registry.builder, [count for row in rows for count in row.counts]
    if cells and _COST_OF_A_COMPARISON * len(rows) * len(cells) > builder.named_values:
        from fzn_multiset.propagators.multiset.different_rows import DifferentRows

        DifferentRows(builder.store, cells, len(rows), result)
    else:
        _count_first_rows(registry, rows, result)
    registry.apply([rules.some_row_differs], rows, value(result))
    if rows and registry.runs(rules.cover_by_different_rows):
        registry.apply([rules.cover_by_different_rows], rows, holders_of(registry, rows), value(result))


def _count_first_rows(registry: Registry, rows: Rows, result: int) -> None:
    """Those that are not empty, and equal to no earlier one. Its literals make for short clauses."""
    builder = registry.builder
    firsts = []
    for place, row in enumerate(rows):
        repeats = [builder.flag() for _ in range(place)]
        for earlier, repeat in zip(rows, repeats, strict=False):
            relations.equal(registry, earlier, row, repeat)
        firsts.append(builder.all_of([(row.cardinality.view, 1), *map(negated, repeats)]))
    flags = list(map(builder.indicator, firsts))
    if builder.notary is not None:
        builder.notary.see_first_rows(flags, [row.counts for row in rows])
    builder.sum_of([(1, each) for each in flags], result)


def all_disjoint(registry: Registry, rows: Rows, truth: Literal) -> None:
    builder = registry.builder
    holders = holders_of(registry, rows)
    builder.all_of([at_most(count, 1) for count in holders.counts], truth)
    if rows:
        registry.apply([rules.one_holder_each], holders, when=truth)
    if builder.is_true(truth) and len(rows) > 1:
        registry.apply([rules.disjoint_rows_add_up], rows)


def partition(registry: Registry, rows: Rows, whole: Multiset, truth: Literal) -> None:
    builder = registry.builder
    if builder.is_true(truth):
        all_disjoint(registry, rows, truth)
        plus_all(registry, rows, whole)
        for count, *column in columns([whole, *rows]) if rows else ():
            maximum_of(builder, column, count)
        return
    sums = [builder.sum_of([(1, each) for each in column]) for _, *column in columns([whole, *rows])]
    total = registry.multiset(sums)
    plus_all(registry, rows, total)
    are_disjoint, add_up = builder.flag(), builder.flag()
    all_disjoint(registry, rows, are_disjoint)
    relations.equal(registry, total, whole, add_up)
    builder.all_of([are_disjoint, add_up], truth)


def all_different(registry: Registry, rows: Rows, truth: Literal) -> None:
    builder = registry.builder
    repeats = []
    for x, y in combinations(rows, 2):
        repeats.append(FALSE if builder.is_true(truth) else builder.flag())
        relations.equal(registry, x, y, repeats[-1])
    builder.any_of(repeats, negated(truth))
    registry.apply(rules.DIFFERENT, rows, when=truth)


def overlap_at_most(registry: Registry, rows: Rows, limit: int, truth: Literal) -> None:
    builder = registry.builder
    if len(rows) < 2 or limit < 0:
        builder.require(truth if len(rows) < 2 else negated(truth))
    elif limit == 0:
        all_disjoint(registry, rows, truth)
    elif builder.is_true(truth):
        Overlap(builder.store, [count for row in rows for count in row.counts], len(rows), limit)
        if registry.runs(packing.packing_of_sets):
            holders = holders_of(registry, rows)
            if limit < min(len(holders.counts), packing.LARGEST_LIMIT):
                registry.apply(packing.PACKING, rows, holders, limit)
    else:
        builder.all_of([at_most(size, limit) for size in _overlaps(registry, rows)], truth)


def overlap_at_most_variable(registry: Registry, rows: Rows, limit: int, truth: Literal) -> None:
    builder = registry.builder
    sizes = _overlaps(registry, rows)
    if builder.is_true(truth):
        for size in sizes:
            builder.sum_at_most([(1, size), (-1, limit)], 0)
    else:
        builder.all_of([builder.at_most_literal([(1, size), (-1, limit)], 0) for size in sizes], truth)
    if not sizes or not registry.runs(packing.packing_of_sets) or builder.store.inconsistent:
        return
    # Each value of the limit has counting bounds of its own, and so those that fail raise it.
    holders = holders_of(registry, rows)
    beyond = min(builder.upper(limit) + 1, len(holders.counts), packing.LARGEST_LIMIT)
    for most in range(max(builder.lower(limit), 0), beyond):
        applies = builder.all_of([truth, at_most(limit, most)])
        registry.apply(packing.OVER_ALL_ROWS, rows, holders, most, when=applies)


def _overlaps(registry: Registry, rows: Rows) -> list[int]:
    return [intersection_of(registry, x, y).cardinality.view for x, y in combinations(rows, 2)]
