"""Counting bounds on the varieties of rows that pairwise share at most `limit` items."""

from __future__ import annotations

from math import comb

from fzn_multiset.engine.views import at_most, negated
from fzn_multiset.multisets.facts import AllOf, Fact, variety_rule
from fzn_multiset.multisets.multiset import columns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.multisets.multiset import Multiset

    Cost = Callable[[int], int]
    # For a proof: the rows, the limit, and what is counted: "sets", "pairs", or the sets with one element.
    Packing = tuple[Sequence[Multiset], int, str | int]

# Beyond these, the counts are too large to bite and too many to post.
LARGEST_LIMIT = 30
# A larger budget could overflow a sum, and each step of a cost is a constraint.
_LARGEST_BUDGET = 2**40
_MOST_STEPS = 200


@variety_rule()
def packing_of_sets(rows: Sequence[Multiset], holders: Multiset, limit: int) -> Fact:
    """Each set of limit + 1 elements lies in at most one row."""
    varieties = [row.variety.view for row in rows]
    return _ConvexSum(
        varieties,
        lambda size: comb(size, limit + 1),
        comb(len(holders.counts), limit + 1),
        (rows, limit, "sets"),
    )


@variety_rule()
def packing_of_pairs(rows: Sequence[Multiset], holders: Multiset, limit: int) -> Fact:
    """Each pair of rows has at most `limit` elements in common."""
    return _ConvexSum(
        holders.counts, lambda held: comb(held, 2), limit * comb(len(rows), 2), (rows, limit, "pairs")
    )


@variety_rule()
def packing_at_element(rows: Sequence[Multiset], holders: Multiset, limit: int) -> Fact:
    """As `packing_of_sets`, for the sets that hold one given element."""
    varieties, budget = [row.variety.view for row in rows], comb(len(holders.counts) - 1, limit)
    return AllOf(
        _SumOverHolders(
            varieties, column, lambda size: comb(max(size - 1, 0), limit), budget, (rows, limit, element)
        )
        for element, column in enumerate(columns(rows) if len(holders.counts) <= _MOST_STEPS else ())
    )


OVER_ALL_ROWS = (packing_of_sets, packing_of_pairs)
PACKING = (*OVER_ALL_ROWS, packing_at_element)


class _ConvexSum(Fact):
    """The sum of a convex, growing cost of each view is within the budget."""

    def __init__(self, views: Sequence[int], cost: Cost, budget: int, packing: Packing) -> None:
        self._arguments = views, cost, budget
        self._packing = packing

    def post(self, builder: Builder, condition: Literal) -> None:
        views, cost, budget = self._arguments
        low, high = min(map(builder.lower, views)), max(map(builder.upper, views))
        if budget > _LARGEST_BUDGET or high - low > _MOST_STEPS or cost(high) * len(views) <= budget:
            return
        if builder.notary is not None:
            builder.notary.see_packing(condition, *self._packing)
        costs = [_at_least(builder, view, cost, budget, [negated(condition)]) for view in views]
        builder.sum_at_most([(1, each) for each in costs], budget)
        # The cost lies above each chord between neighbouring values, which bounds the plain sum.
        total = builder.sum_of([(1, view) for view in views])
        for size in range(low, high):
            slope = cost(size + 1) - cost(size)
            builder.sum_at_most(
                [(slope, total)], budget - len(views) * (cost(size) - slope * size), condition
            )


class _SumOverHolders(Fact):
    """The growing cost of each view whose count is not 0 adds up to at most the budget."""

    def __init__(
        self, views: Sequence[int], counts: Sequence[int], cost: Cost, budget: int, packing: Packing
    ) -> None:
        self._arguments = views, counts, cost, budget
        self._packing = packing

    def post(self, builder: Builder, condition: Literal) -> None:
        views, counts, cost, budget = self._arguments
        if budget <= _LARGEST_BUDGET:
            if builder.notary is not None:
                builder.notary.see_packing(condition, *self._packing)
            uses = [
                _at_least(builder, view, cost, budget, [negated(condition), at_most(count, 0)])
                for count, view in zip(counts, views, strict=True)
            ]
            builder.sum_at_most([(1, use) for use in uses], budget)


def _at_least(builder: Builder, view: int, cost: Cost, budget: int, unless: list[Literal]) -> int:
    """A view that is at least the growing cost of `view`, unless one of the literals holds."""
    sizes = range(builder.lower(view), builder.upper(view) + 1)
    result = builder.variable(0, min(budget, cost(builder.upper(view))))
    if builder.notary is not None:
        builder.notary.see_cost(result)
    for size in sizes:
        builder.clause([*unless, at_most(view, size - 1), (result, cost(size))])
    return result
