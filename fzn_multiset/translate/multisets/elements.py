"""Constraints that tie a multiset to integers: membership, the multiset of some items, and weight."""

from __future__ import annotations

from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.translate.builder import SMALL_DOMAIN, at_most, negated
from fzn_multiset.translate.membership import within

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.translate.builder import Literal
    from fzn_multiset.translate.multisets.registry import Counts, Registry


def member(registry: Registry, element: int, x: Counts, first: int, truth: Literal) -> None:
    context = registry.context
    context.clause([negated(truth), (element, first)])
    context.clause([negated(truth), at_most(element, first + len(x) - 1)])
    for value, count in enumerate(x, first):
        elsewhere = negated(context.equals(element, value))
        context.clause([elsewhere, negated(truth), (count, 1)])
        context.clause([elsewhere, truth, at_most(count, 0)])
    for is_variety, (measure,) in registry.measures(x):
        context.clause([negated(truth), (measure, 1)])
        if is_variety:
            outside = [at_most(element, first - 1), (element, first + len(x))]
            context.clause([truth, *outside, at_most(measure, len(x) - 1)])


def multiset_of(registry: Registry, items: Sequence[int], first: int, z: Counts) -> None:
    context = registry.context
    for value, count in enumerate(z, first):
        context.sum_of([(1, context.indicator(context.equals(item, value))) for item in items], count)
    if registry.relates_cardinality:
        elements = IntSet.interval(first, first + len(z) - 1)
        counted = [context.indicator(within(context, item, elements, context.flag())) for item in items]
        context.sum_of([(1, each) for each in counted], registry.cardinality(z))


def weight(registry: Registry, x: Counts, weights: Sequence[int], total: int) -> None:
    context = registry.context
    context.sum_of(zip(weights, x, strict=True), total)
    if not (registry.relates_cardinality and x) or max(map(abs, weights)) > 2**40:
        return
    cardinality = registry.cardinality(x)
    # Seen from the lightest element, then from the heaviest, each item adds something non-negative.
    for sign in (1, -1):
        least = min(sign * each for each in weights)
        extras = [sign * each - least for each in weights]
        spare = [(least, cardinality), (-sign, total)]
        if least:
            context.sum_at_most([*spare, *zip(extras, x, strict=True)], 0)
        if registry.relates_variety and len(x) <= SMALL_DOMAIN and any(extras):
            # Distinct elements add at least the smallest extras.
            variety = registry.variety(x)
            floor = context.variable(0, sum(extras))
            added = 0
            for kinds, extra in enumerate(sorted(extras), 1):
                added += extra
                context.clause([at_most(variety, kinds - 1), (floor, added)])
            context.sum_at_most([*spare, (1, floor)], 0)
