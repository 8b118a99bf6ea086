"""Counts of values, as sums of the literals that the domains already have."""

from __future__ import annotations

from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.translate.globals import tick
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.translate.builder import Builder, Term
    from fzn_multiset.translate.context import Context, Operand, Operands


def _weight_at(builder: Builder, views: list[int], weights: Sequence[int], value: int) -> list[Term]:
    tick(builder)
    pairs = zip(weights, views, strict=True)
    return [(weight, builder.indicator(builder.equals(view, value))) for weight, view in pairs]


@posts("fzn_count_eq")
def count(context: Context, xs: Operands, value: Operand, total: Operand) -> None:
    tick(context)
    matches = [context.equal_literal(context.terms((1, -1), (x, value)), 0) for x in xs]
    context.sum_of([(1, context.indicator(match)) for match in matches], context.view(total))


@posts("fzn_global_cardinality")
def global_cardinality(context: Context, xs: Operands, cover: tuple[int, ...], counts: Operands) -> None:
    views = context.views(xs)
    for value, total in zip(cover, counts, strict=True):
        count(context, xs, value, total)
    totals = context.terms([1] * len(counts), counts)
    context.sum_at_most(totals, len(xs))
    covered = IntSet.of(cover)
    if all(covered.covers(context.lower(view), context.upper(view)) for view in views):
        context.sum_equals(totals, len(xs))


@posts("fzn_bin_packing_load_from")
def bin_packing_load(
    context: Context, loads: Operands, first: int, bins: Operands, weights: tuple[int, ...]
) -> None:
    views = context.views(bins)
    for view in views:
        context.restrict(view, IntSet.interval(first, first + len(loads) - 1))
    for place, load in enumerate(loads):
        context.sum_of(_weight_at(context, views, weights, first + place), context.view(load))
    context.sum_equals(context.terms([1] * len(loads), loads), sum(weights))
