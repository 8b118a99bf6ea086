"""Operations that make a multiset z from two others, x and y."""

from __future__ import annotations

from fzn_multiset.propagators.multiset.tally import Tally
from fzn_multiset.translate.arithmetic import maximum_of, minimum_of
from fzn_multiset.translate.multisets.relations import fit_in_union, relate_measures

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.multisets.registry import Counts, Registry


def union(registry: Registry, x: Counts, y: Counts, z: Counts) -> None:
    for a, b, c in zip(x, y, z, strict=True):
        maximum_of(registry.context, (a, b), c)
    _relate_to_join(registry, x, y, z)
    for is_variety, measures in registry.measures(x, y, z):
        _bound_meet(registry, is_variety, measures, x, y)


def plus(registry: Registry, x: Counts, y: Counts, z: Counts) -> None:
    context = registry.context
    for a, b, c in zip(x, y, z, strict=True):
        context.sum_of([(1, a), (1, b)], c)
    _relate_to_join(registry, x, y, z)
    for is_variety, measures in registry.measures(x, y, z):
        if is_variety:
            _bound_meet(registry, is_variety, measures, x, y)  # a sum has the variety of the union
        else:
            context.sum_of([(1, measures[0]), (1, measures[1])], measures[2])


def intersect(registry: Registry, x: Counts, y: Counts, z: Counts) -> None:
    context = registry.context
    for a, b, c in zip(x, y, z, strict=True):
        minimum_of(context, (a, b), c)
    relate_measures(registry, z, x, surplus=(x, y))
    relate_measures(registry, z, y, surplus=(y, x))
    if registry.is_full:
        # The measures of x and y add up to those of their intersection and their union.
        for is_variety, (first, second, meet) in registry.measures(x, y, z):
            fit_in_union(registry, is_variety, [first, second, meet ^ 1], x, y)


def intersection_of(registry: Registry, x: Counts, y: Counts) -> list[int]:
    context = registry.context
    z = [context.variable(0, min(context.upper(a), context.upper(b))) for a, b in zip(x, y, strict=True)]
    intersect(registry, x, y, z)
    return z


def difference(registry: Registry, x: Counts, y: Counts, z: Counts) -> None:
    """x is z plus what x shares with y."""
    context = registry.context
    plus(registry, z, intersection_of(registry, x, y), x)
    for a, b, c in zip(x, y, z, strict=True):
        # The two steps alone lose this when x and y are both open.
        maximum_of(context, (context.sum_of([(1, a), (-1, b)]), context.constant(0)), c)


def _relate_to_join(registry: Registry, x: Counts, y: Counts, z: Counts) -> None:
    relate_measures(registry, x, z, surplus=(y, x))
    relate_measures(registry, y, z, surplus=(x, y))


def _bound_meet(registry: Registry, is_variety: bool, measures: list[int], x: Counts, y: Counts) -> None:
    """The measures of x and y, less that of their union, are that of their intersection."""
    context = registry.context
    first, second, join = measures
    if not registry.is_full:
        context.sum_at_most([(1, join), (-1, first), (-1, second)], 0)
        return
    room = [(a ^ 1, b ^ 1) for a, b in zip(x, y, strict=True)]
    Tally(context.store, [first, second, join ^ 1], "greatest once" if is_variety else "greatest", room)
    common = list(zip(x, y, strict=True))
    Tally(context.store, [first ^ 1, second ^ 1, join], "shared" if is_variety else "least", common)
