"""Operations that make a multiset z from two others, x and y."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import maximum_of, minimum_of
from fzn_multiset.multisets.multiset import columns
from fzn_multiset.multisets.rules import operations as rules
from fzn_multiset.multisets.rules.relations import SURPLUS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.multisets.multiset import Multiset
    from fzn_multiset.multisets.registry import Registry


def union(registry: Registry, x: Multiset, y: Multiset, z: Multiset) -> None:
    for a, b, c in columns((x, y, z)):
        maximum_of(registry.builder, (a, b), c)
    relate_to_join(registry, x, y, z)
    registry.apply(rules.UNION, x, y, z)


def plus(registry: Registry, x: Multiset, y: Multiset, z: Multiset) -> None:
    for a, b, c in columns((x, y, z)):
        registry.builder.sum_of([(1, a), (1, b)], c)
    relate_to_join(registry, x, y, z)
    registry.apply(rules.PLUS, x, y, z)
    registry.ties.sums.append(((x, y), None, z))


def intersect(registry: Registry, x: Multiset, y: Multiset, z: Multiset) -> None:
    for a, b, c in columns((x, y, z)):
        minimum_of(registry.builder, (a, b), c)
    relate_to_meet(registry, x, y, z)
    relate_to_meet(registry, y, x, z)
    registry.apply(rules.MEET, x, y, z)
    registry.ties.meets.append((x, y, z))


def intersection_of(registry: Registry, x: Multiset, y: Multiset) -> Multiset:
    builder = registry.builder
    z = registry.multiset([builder.variable(0, min(map(builder.upper, pair))) for pair in columns((x, y))])
    intersect(registry, x, y, z)
    return z


def difference(registry: Registry, x: Multiset, y: Multiset, z: Multiset) -> None:
    """x is z plus what x shares with y."""
    builder = registry.builder
    plus(registry, z, intersection_of(registry, x, y), x)
    for a, b, c in columns((x, y, z)):
        # The two steps alone lose this when x and y are both open.
        maximum_of(builder, (builder.sum_of([(1, a), (-1, b)]), builder.constant(0)), c)


def relate_to_join(registry: Registry, x: Multiset, y: Multiset, z: Multiset) -> None:
    """The rules between each operand and its union or sum z."""
    for operand, other in ((x, y), (y, x)):
        registry.apply(rules.JOIN_SIDE, operand, other, z)
        registry.apply(SURPLUS, operand, z)
        registry.ties.subsets.append((operand, z))
    registry.ties.covers.append(((x, y), z))


def relate_to_meet(registry: Registry, x: Multiset, y: Multiset, z: Multiset) -> None:
    """The rules between x and its intersection z with y."""
    registry.apply(rules.MEET_SIDE, x, y, z)
    registry.apply(SURPLUS, z, x)
    registry.ties.subsets.append((z, x))
