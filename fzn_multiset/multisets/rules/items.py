"""Rules that tie a multiset to integers: its members, its items and its weight."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import maximum_of, minimum_of, product_of
from fzn_multiset.encode.membership import within
from fzn_multiset.engine.domains import SMALL_DOMAIN
from fzn_multiset.engine.views import at_most
from fzn_multiset.multisets.facts import (
    AllOf,
    AnyOf,
    OnlyPropagated,
    cardinality_rule,
    total,
    value,
    variety_rule,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.model.variables import IntSet
    from fzn_multiset.multisets.facts import Fact, Quantity
    from fzn_multiset.multisets.multiset import Multiset

_NOTHING = AllOf(())


@cardinality_rule()
def member_cardinality(x: Multiset) -> Fact:
    return x.cardinality >= 1


@variety_rule()
def member_variety(x: Multiset) -> Fact:
    return x.variety >= 1


@variety_rule()
def non_member_variety(x: Multiset, element: Quantity, first: int) -> Fact:
    size = len(x.counts)
    return AnyOf(element <= first - 1, element >= first + size, x.variety <= size - 1)


@variety_rule()
def span_variety(x: Multiset, least: Quantity, greatest: Quantity) -> Fact:
    return x.variety <= greatest - least + 1


@cardinality_rule()
def items_cardinality(x: Multiset, items: Sequence[int], elements: IntSet) -> Fact:
    builder = x.measures.builder
    counted = [builder.indicator(within(builder, item, elements, builder.flag())) for item in items]
    return x.cardinality == total(map(value, counted))


@cardinality_rule()
def variable_weight_cardinality(x: Multiset, weights: Sequence[int], weight: Quantity) -> Fact:
    builder, size = x.measures.builder, x.cardinality.view
    lightest = value(product_of(builder, minimum_of(builder, weights), size))
    heaviest = value(product_of(builder, maximum_of(builder, weights), size))
    return AllOf([lightest <= weight, weight <= heaviest])


# x has the given weight. Each item weighs at least `least`, and some elements weigh an extra.


@cardinality_rule()
def weight_cardinality(x: Multiset, least: int, extras: Sequence[int], weight: Quantity) -> Fact:
    plain = least * x.cardinality
    return OnlyPropagated(plain + x.weighted(extras) <= weight) if least else _NOTHING


@variety_rule()
def weight_variety(x: Multiset, least: int, extras: Sequence[int], weight: Quantity) -> Fact:
    if len(extras) > SMALL_DOMAIN or not any(extras):
        return _NOTHING
    return OnlyPropagated(least * x.cardinality + _smallest_extras(x, extras) <= weight)


def _smallest_extras(x: Multiset, extras: Sequence[int]) -> Quantity:
    """At least the sum of as many of the smallest extras as x has distinct elements."""
    builder, variety = x.measures.builder, x.variety.view
    floor = builder.variable(0, sum(extras))
    added = 0
    for kinds, extra in enumerate(sorted(extras), 1):
        added += extra
        builder.clause([at_most(variety, kinds - 1), (floor, added)])
    return value(floor)


MEMBER = (member_cardinality, member_variety)
