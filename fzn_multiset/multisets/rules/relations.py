"""Rules on relations between two multisets: section 3.4 of the paper, and beyond."""

from __future__ import annotations

from fzn_multiset.multisets.facts import AnyOf, cardinality_rule, variety_rule
from fzn_multiset.multisets.multiset import items_forced, items_in_either, kinds_forced, kinds_in_either

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.multisets.facts import Fact
    from fzn_multiset.multisets.multiset import Multiset

# x = y


@cardinality_rule(paper="3.4, equality")
def equal_cardinality(x: Multiset, y: Multiset) -> Fact:
    return x.cardinality == y.cardinality


@variety_rule(paper="3.4, equality")
def equal_variety(x: Multiset, y: Multiset) -> Fact:
    return x.variety == y.variety


# x is a subset of y


@cardinality_rule(paper="3.4, subset")
def subset_cardinality(x: Multiset, y: Multiset) -> Fact:
    return x.cardinality <= y.cardinality


@variety_rule(paper="3.4, subset")
def subset_variety(x: Multiset, y: Multiset) -> Fact:
    return x.variety <= y.variety


@cardinality_rule()
def surplus_cardinality(x: Multiset, y: Multiset) -> Fact:
    return x.cardinality + items_forced(into=y, but_not=x) <= y.cardinality


@variety_rule()
def surplus_variety(x: Multiset, y: Multiset) -> Fact:
    return x.variety + kinds_forced(into=y, but_not=x) <= y.variety


@variety_rule()
def monotone_repeats(x: Multiset, y: Multiset) -> Fact:
    return x.cardinality - x.variety <= y.cardinality - y.variety


# x is not a subset of y


@cardinality_rule()
def non_subset_has_items(x: Multiset) -> Fact:
    return x.cardinality >= 1


# x and y are disjoint


@cardinality_rule()
def disjoint_cardinality(x: Multiset, y: Multiset) -> Fact:
    return x.cardinality + y.cardinality <= items_in_either(x, y)


@variety_rule()
def disjoint_variety(x: Multiset, y: Multiset) -> Fact:
    return x.variety + y.variety <= kinds_in_either(x, y)


# x comes no later than y


@cardinality_rule()
def no_later_cardinality(x: Multiset, y: Multiset) -> Fact:
    return AnyOf(x.cardinality <= 0, y.cardinality >= 1)


@variety_rule()
def no_later_variety(x: Multiset, y: Multiset) -> Fact:
    return AnyOf(x.variety <= 0, y.variety >= 1)


# some multiset comes before y


@cardinality_rule()
def later_cardinality(y: Multiset) -> Fact:
    return y.cardinality >= 1


@variety_rule()
def later_variety(y: Multiset) -> Fact:
    return y.variety >= 1


EQUAL = (equal_cardinality, equal_variety)
SUBSET = (subset_cardinality, subset_variety)
SURPLUS = (surplus_cardinality, surplus_variety, monotone_repeats)
DISJOINT = (disjoint_cardinality, disjoint_variety)
NO_LATER = (no_later_cardinality, no_later_variety)
LATER = (later_cardinality, later_variety)
