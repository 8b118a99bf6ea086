"""Rules that tie a multiset to integers: its members, its items, its weight and its weighted variety."""

from __future__ import annotations

from itertools import accumulate

from fzn_multiset.encode.arithmetic import maximum_of, minimum_of, product_of
from fzn_multiset.encode.membership import within
from fzn_multiset.engine.domains import SMALL_DOMAIN
from fzn_multiset.engine.views import at_most, minus
from fzn_multiset.multisets.facts import (
    AllOf,
    AnyOf,
    Fact,
    OnlyPropagated,
    cardinality_rule,
    total,
    value,
    variety_rule,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.model.variables import IntSet
    from fzn_multiset.multisets.facts import Quantity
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
    return (x.variety <= greatest - least + 1).because("span", x.counts, least.view, greatest.view)


@cardinality_rule()
def items_cardinality(x: Multiset, items: Sequence[int], elements: IntSet) -> Fact:
    builder = x.measures.builder
    counted = [builder.indicator(within(builder, item, elements, builder.flag())) for item in items]
    return (x.cardinality == total(map(value, counted))).because("items", x.counts, items, counted)


@cardinality_rule()
def variable_weight_cardinality(x: Multiset, weights: Sequence[int], weight: Quantity) -> Fact:
    builder, size = x.measures.builder, x.cardinality.view
    facts = []
    for sign, extreme in ((1, minimum_of), (-1, maximum_of)):
        scaled = product_of(builder, factor := extreme(builder, weights), size)
        fact = sign * value(scaled) <= sign * weight
        facts.append(fact.because("extreme_weight", sign, x.counts, size, factor, scaled, weight.view))
    return AllOf(facts)


# x has the given weight. Each item weighs at least `least`, and some elements weigh an extra.


@cardinality_rule()
def weight_cardinality(x: Multiset, least: int, extras: Sequence[int], weight: Quantity) -> Fact:
    fact = least * x.cardinality + x.weighted(extras) <= weight
    return (
        OnlyPropagated(fact.because("least_weights", x.counts, least, extras, weight.terms[0]))
        if least
        else _NOTHING
    )


@variety_rule()
def weight_variety(x: Multiset, least: int, extras: Sequence[int], weight: Quantity) -> Fact:
    if len(extras) > SMALL_DOMAIN or not any(extras):
        return _NOTHING
    floor = _smallest_extras(x, extras)
    fact = least * x.cardinality + floor <= weight
    return OnlyPropagated(
        fact.because("smallest_extras", x.counts, x.variety.view, least, extras, floor.view, weight.terms[0])
    )


def _smallest_extras(x: Multiset, extras: Sequence[int]) -> Quantity:
    """At least the sum of as many of the smallest extras as x has distinct elements."""
    builder, variety = x.measures.builder, x.variety.view
    floor, sums = builder.variable(0, sum(extras)), [0, *accumulate(sorted(extras))]
    if builder.notary is not None:
        builder.notary.see_lookup(floor, variety, sums)
    for kinds, added in enumerate(sums[1:], 1):
        builder.clause([at_most(variety, kinds - 1), (floor, added)])
    return value(floor)


# The weighted variety of x is at most the total. With both negated, these rules speak of the dearest kinds.


@variety_rule()
def cheapest_kinds(x: Multiset, weights: Sequence[int], total: int) -> Fact:
    variety = x.variety.view
    return _Affords(x, weights, total, {1: variety, -1: minus(variety)})


@variety_rule()
def cheapest_room(x: Multiset, weights: Sequence[int], total: int) -> Fact:
    return _Affords(x, weights, total, {0: x.cardinality.view})


MEMBER = (member_cardinality, member_variety)
CHEAPEST = (cheapest_kinds, cheapest_room)


class _Affords(Fact):
    """The total pays for enough elements to reach each measure. Its key is a `Knapsack`'s unit."""

    def __init__(self, x: Multiset, weights: Sequence[int], total: int, measures: dict[int, int]) -> None:
        self._counts, self._weights, self._total = list(x.counts), list(weights), total
        self._measures = measures

    def post(self, builder: Builder, condition: Literal, *, prunes_counts: bool = True) -> None:
        from fzn_multiset.propagators.multiset.knapsack import Knapsack

        for unit, measure in self._measures.items():
            # Otherwise the lightest choice of elements also has the largest measure.
            if any(weight * (unit or 1) > 0 for weight in self._weights):
                arguments = self._counts, self._weights, self._total, unit, measure
                Knapsack(builder.store, *arguments, prunes_counts=prunes_counts)

    def post_on_measures(self, builder: Builder, condition: Literal) -> None:
        self.post(builder, condition, prunes_counts=False)
