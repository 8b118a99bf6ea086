"""Constraints that tie a multiset to integers: membership, the multiset of some items, and weight."""

from __future__ import annotations

from fzn_multiset.engine.views import at_most, negated
from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.multisets.facts import value
from fzn_multiset.multisets.rules import items as rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.engine.views import Literal
    from fzn_multiset.multisets.multiset import Multiset
    from fzn_multiset.multisets.registry import Registry

_HEAVIEST_TO_RELATE = 2**40


def member(registry: Registry, element: int, x: Multiset, first: int, truth: Literal) -> None:
    builder = registry.builder
    builder.clause([negated(truth), (element, first)])
    builder.clause([negated(truth), at_most(element, first + len(x.counts) - 1)])
    for name, count in enumerate(x.counts, first):
        elsewhere = negated(builder.equals(element, name))
        builder.clause([elsewhere, negated(truth), (count, 1)])
        builder.clause([elsewhere, truth, at_most(count, 0)])
    registry.apply(rules.MEMBER, x, when=truth)
    registry.apply([rules.non_member_variety], x, value(element), first, when=negated(truth))


def multiset_of(registry: Registry, items: Sequence[int], first: int, z: Multiset) -> None:
    builder = registry.builder
    for name, count in enumerate(z.counts, first):
        builder.sum_of([(1, builder.indicator(builder.equals(item, name))) for item in items], count)
    registry.apply([rules.items_cardinality], z, items, IntSet.interval(first, first + len(z.counts) - 1))


def weight(registry: Registry, x: Multiset, weights: Sequence[int], total: int) -> None:
    registry.builder.sum_of(x.weighted(weights).terms, total)
    registry.ties.note_weight(x, weights)
    if not weights or max(map(abs, weights)) > _HEAVIEST_TO_RELATE:
        return
    # Seen from the lightest element, then from the heaviest, each item adds something non-negative.
    for sign in (1, -1):
        least = min(sign * each for each in weights)
        extras = [sign * each - least for each in weights]
        for rule in (rules.weight_cardinality, rules.weight_variety):
            registry.apply([rule], x, least, extras, sign * value(total))
