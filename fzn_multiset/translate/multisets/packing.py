"""Counting bounds on the varieties of rows that pairwise share at most `limit` items.

Each set of limit + 1 distinct elements lies in at most one row, and each pair of rows has at most
`limit` elements in common.
"""

from __future__ import annotations

from math import comb

from fzn_multiset.translate.builder import at_most

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from fzn_multiset.translate.builder import Builder
    from fzn_multiset.translate.multisets.registry import Counts, Registry

# Beyond these, the counts are too large to bite and too many to post.
_LARGEST_LIMIT = 30
_LARGEST_BUDGET = 2**40
_MOST_STEPS = 200


def bound_varieties(registry: Registry, rows: Sequence[Counts], holders: Sequence[int], limit: int) -> None:
    context = registry.context
    width = len(holders)
    if limit >= min(width, _LARGEST_LIMIT):
        return
    varieties = [registry.variety(row) for row in rows]
    _convex_sum_at_most(context, varieties, lambda size: comb(size, limit + 1), comb(width, limit + 1))
    _convex_sum_at_most(context, holders, lambda size: comb(size, 2), limit * comb(len(rows), 2))
    # The sets that hold one given element.
    budget = comb(width - 1, limit)
    if budget <= _LARGEST_BUDGET and width <= _MOST_STEPS:
        for column in zip(*rows, strict=True):
            uses = [
                _at_least(
                    context, variety, lambda size: comb(max(size - 1, 0), limit), budget, [at_most(count, 0)]
                )
                for count, variety in zip(column, varieties, strict=True)
            ]
            context.sum_at_most([(1, use) for use in uses], budget)


def _convex_sum_at_most(
    builder: Builder, views: Sequence[int], cost: Callable[[int], int], budget: int
) -> None:
    """The sum of a convex, growing cost of each view is within the budget."""
    low, high = min(map(builder.lower, views)), max(map(builder.upper, views))
    if budget > _LARGEST_BUDGET or high - low > _MOST_STEPS or cost(high) * len(views) <= budget:
        return
    builder.sum_at_most([(1, _at_least(builder, view, cost, budget, [])) for view in views], budget)
    # The cost lies above each chord between neighbouring values, which bounds the plain sum.
    total = builder.sum_of([(1, view) for view in views])
    for size in range(low, high):
        slope = cost(size + 1) - cost(size)
        builder.sum_at_most([(slope, total)], budget - len(views) * (cost(size) - slope * size))


def _at_least(
    builder: Builder, view: int, cost: Callable[[int], int], budget: int, unless: list[tuple[int, int]]
) -> int:
    """A view that is at least the growing cost of `view`, unless one of the literals holds."""
    sizes = range(builder.lower(view), builder.upper(view) + 1)
    result = builder.variable(0, min(budget, cost(builder.upper(view))))
    for size in sizes:
        builder.clause([*unless, at_most(view, size - 1), (result, cost(size))])
    return result
