"""global_cardinality, as sums of the literals that the domains already have."""

from __future__ import annotations

from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder


def global_cardinality(builder: Builder, views: list[int], cover: tuple[int, ...], counts: list[int]) -> None:
    for value, total in zip(cover, counts, strict=True):
        builder.store.tick()
        builder.sum_of([(1, builder.indicator(builder.equals(view, value))) for view in views], total)
    totals = [(1, count) for count in counts]
    covered = IntSet.of(cover)
    if all(covered.covers(builder.lower(view), builder.upper(view)) for view in views):
        builder.sum_equals(totals, len(views))
    else:
        builder.sum_at_most(totals, len(views))
