"""global_cardinality, as sums of the literals that the domains already have."""

from __future__ import annotations

from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.translate.globals import tick
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.context import Context, Operands


@posts("fzn_global_cardinality")
def global_cardinality(context: Context, xs: Operands, cover: tuple[int, ...], counts: Operands) -> None:
    views = context.views(xs)
    for value, total in zip(cover, context.views(counts), strict=True):
        tick(context)
        context.sum_of([(1, context.indicator(context.equals(view, value))) for view in views], total)
    totals = context.terms([1] * len(counts), counts)
    covered = IntSet.of(cover)
    if all(covered.covers(context.lower(view), context.upper(view)) for view in views):
        context.sum_equals(totals, len(xs))
    else:
        context.sum_at_most(totals, len(xs))
