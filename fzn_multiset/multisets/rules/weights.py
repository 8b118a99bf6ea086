"""Rules that carry a weight, or a weighted variety, from one multiset to another."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import product_of
from fzn_multiset.multisets.facts import cardinality_rule, total, value, variety_rule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.multisets.facts import Fact
    from fzn_multiset.multisets.multiset import Multiset


@cardinality_rule()
def weights_add_up(rows: Sequence[Multiset], z: Multiset, weights: Sequence[int]) -> Fact:
    return z.weight(weights) == total(row.weight(weights) for row in rows)


@cardinality_rule()
def weights_combine(rows: Sequence[Multiset], factors: Multiset, z: Multiset, weights: Sequence[int]) -> Fact:
    builder, whole, parts = z.measures.builder, z.weight(weights), []
    for row, k in zip(rows, factors.counts, strict=True):
        own = row.weight(weights).view
        parts.append((row.counts, k, own, product_of(builder, own, k)))
    return (whole == total(value(each[-1]) for each in parts)).because("by_rows", parts, z.counts, weights)


@cardinality_rule()
def subset_weight(x: Multiset, y: Multiset, weights: Sequence[int]) -> Fact:
    """For weights that are not negative."""
    return x.weight(weights) <= y.weight(weights)


@variety_rule()
def subset_weighted_variety(x: Multiset, y: Multiset, weights: Sequence[int]) -> Fact:
    """For weights that are not negative."""
    return x.weighted_variety(weights) <= y.weighted_variety(weights)


@variety_rule()
def holders_weight(rows: Sequence[Multiset], holders: Multiset, weights: Sequence[int]) -> Fact:
    return holders.weight(weights) == total(row.weighted_variety(weights) for row in rows)
