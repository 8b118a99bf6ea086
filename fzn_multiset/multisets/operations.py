"""Operations on one or two multisets, x and y. Most make a multiset z."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import magnitude_of, maximum_of, minimum_of, product_of
from fzn_multiset.encode.membership import within
from fzn_multiset.engine.views import negated, signed
from fzn_multiset.model.variables import IntSet
from fzn_multiset.multisets.facts import measure
from fzn_multiset.multisets.multiset import columns
from fzn_multiset.multisets.rules import operations as rules
from fzn_multiset.multisets.rules.relations import SURPLUS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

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


def distance(registry: Registry, x: Multiset, y: Multiset, result: int) -> None:
    builder = registry.builder
    gaps = [builder.sum_of([(1, a), (-1, b)]) for a, b in columns((x, y))]
    sizes = [magnitude_of(builder, gap) for gap in gaps]
    builder.sum_of([(1, size) for size in sizes], result)
    if registry.runs(rules.distance_cardinality):
        zero = builder.constant(0)
        for sign, one, other in ((1, x, y), (-1, y, x)):
            excess = registry.multiset([maximum_of(builder, (signed(sign, gap), zero)) for gap in gaps])
            registry.apply([rules.distance_cardinality], one, other, excess, measure(result, sizes))
            registry.apply([rules.distance_variety], one, other, excess)


def image(registry: Registry, x: Multiset, targets: Sequence[int], first: int, z: Multiset) -> None:
    """Each item of x counts for its element's target, unless that is no element of z."""
    builder, last = registry.builder, first + len(z.counts) - 1
    sources: list[list[int]] = [[] for _ in z.counts]
    lost = {}
    for element, (count, target) in enumerate(zip(x.counts, targets, strict=True)):
        low, high = builder.lower(target), builder.upper(target)
        for name in range(max(low, first), min(high, last) + 1):
            if not builder.is_false(chosen := builder.equals(target, name)):
                sources[name - first].append(product_of(builder, builder.indicator(chosen), count))
        if high < first or low > last or not z.counts:
            lost[element] = count
        elif low < first or high > last:
            counted = within(builder, target, IntSet.interval(first, last), builder.flag())
            lost[element] = product_of(builder, builder.indicator(negated(counted)), count)
    for count, parts in zip(z.counts, sources, strict=True):
        builder.sum_of([(1, part) for part in parts], count)
    registry.apply([rules.image_cardinality], x, z, registry.multiset(list(lost.values())), list(lost))
    registry.apply([rules.image_variety], x, z, max(map(len, sources), default=0), list(lost))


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
