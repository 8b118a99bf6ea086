"""Rules on operations that make z from x and y: section 3.4 of the paper, corrected, and beyond."""

from __future__ import annotations

from fzn_multiset.multisets.facts import AllOf, cardinality_rule, variety_rule
from fzn_multiset.multisets.multiset import (
    items_forced,
    items_in_both,
    items_in_either,
    kinds_forced,
    kinds_in_both,
    kinds_in_either,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.multisets.facts import Fact, Quantity
    from fzn_multiset.multisets.multiset import Multiset

# z is the union or the sum of x and y


@cardinality_rule(paper="3.4, union and union-plus")
def join_least_cardinality(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return x.cardinality + items_forced(into=y, but_not=x) <= z.cardinality


@variety_rule(paper="3.4, union and union-plus")
def join_least_variety(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return x.variety + kinds_forced(into=y, but_not=x) <= z.variety


@variety_rule(paper="3.4, union and union-plus")
def join_most_variety(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return z.variety <= x.variety + y.variety


@variety_rule()
def join_variety_identity(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    shared = x.variety + y.variety - z.variety
    return AllOf([shared <= kinds_in_both(x, y), kinds_in_both(x, y) <= shared])


# z is the union of x and y


@cardinality_rule(paper="3.4, union")
def union_most_cardinality(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return z.cardinality <= x.cardinality + y.cardinality


@cardinality_rule()
def union_cardinality_identity(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    shared = x.cardinality + y.cardinality - z.cardinality
    return AllOf([shared <= items_in_both(x, y), items_in_both(x, y) <= shared])


# z is the sum of x and y


@cardinality_rule(paper="3.4, union-plus")
def plus_cardinality(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return z.cardinality == x.cardinality + y.cardinality


# z is the intersection of x and y


@cardinality_rule(paper="3.4, intersection")
def meet_most_cardinality(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return z.cardinality + items_forced(into=x, but_not=y) <= x.cardinality


@variety_rule(paper="3.4, intersection")
def meet_most_variety(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return z.variety + kinds_forced(into=x, but_not=y) <= x.variety


@cardinality_rule()
def meet_cardinality_identity(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return x.cardinality + y.cardinality - z.cardinality <= items_in_either(x, y)


@variety_rule()
def meet_variety_identity(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return x.variety + y.variety - z.variety <= kinds_in_either(x, y)


# x and y are at the given distance, and `excess` is x without y


@cardinality_rule()
def distance_cardinality(x: Multiset, y: Multiset, excess: Multiset, distance: Quantity) -> Fact:
    return distance == 2 * excess.cardinality + y.cardinality - x.cardinality


@variety_rule()
def distance_variety(x: Multiset, y: Multiset, excess: Multiset) -> Fact:
    return x.variety <= y.variety + excess.cardinality


# z is the image of x, but for the lost items, whose images are not elements of z. They are of `losers`.


@cardinality_rule()
def image_cardinality(x: Multiset, z: Multiset, lost: Multiset, losers: Sequence[int]) -> Fact:
    accounted, losses = z.cardinality + lost.cardinality, dict(zip(losers, lost.counts, strict=True))
    facts = accounted <= x.cardinality, x.cardinality <= accounted
    return AllOf(each.because("image_items", x.counts, z.counts, losses) for each in facts)


@variety_rule()
def image_variety(x: Multiset, z: Multiset, most_merged: int, losers: Sequence[int]) -> Fact:
    """At most `most_merged` elements have one image."""
    no_more, enough = z.variety <= x.variety, x.variety <= most_merged * z.variety + len(losers)
    no_more.because("no_more_images", x.counts, z.counts)
    return AllOf([no_more, enough.because("enough_images", x.counts, z.counts, most_merged, losers)])


# x lies within the union of y and z


@cardinality_rule()
def covered_cardinality(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return x.cardinality <= y.cardinality + z.cardinality


# z is the set x without the set y


@cardinality_rule()
def set_difference_cardinality(x: Multiset, y: Multiset, z: Multiset) -> Fact:
    return y.cardinality + z.cardinality <= items_in_either(x, y)


# The two rules in each of these also hold with x and y swapped.
JOIN_SIDE = (join_least_cardinality, join_least_variety)
MEET_SIDE = (meet_most_cardinality, meet_most_variety)

UNION = (union_most_cardinality, union_cardinality_identity, join_most_variety, join_variety_identity)
PLUS = (plus_cardinality, join_most_variety, join_variety_identity)
MEET = (meet_cardinality_identity, meet_variety_identity)
