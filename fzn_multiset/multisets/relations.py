"""Relations between two multisets. Each takes the literal that is to say whether it holds."""

from __future__ import annotations

from fzn_multiset.engine.views import at_most, negated
from fzn_multiset.multisets.multiset import columns
from fzn_multiset.multisets.rules import relations as rules
from fzn_multiset.propagators.integer.lex import LexOrder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.multisets.multiset import Multiset
    from fzn_multiset.multisets.registry import Registry


def subset(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    builder = registry.builder
    differences = [[(1, a), (-1, b)] for a, b in columns((x, y))]
    if builder.is_true(truth):
        for difference in differences:
            builder.sum_at_most(difference, 0)
        registry.ties.subsets.append((x, y))
    else:
        builder.all_of([builder.at_most_literal(difference, 0) for difference in differences], truth)
    registry.apply([rules.non_subset_has_items], x, when=negated(truth))
    registry.apply(rules.SUBSET + rules.SURPLUS, x, y, when=truth)


def equal(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    builder = registry.builder
    differences = [[(1, a), (-1, b)] for a, b in columns((x, y))]
    if builder.is_true(truth):
        for difference in differences:
            builder.sum_equals(difference, 0)
        registry.ties.subsets += (x, y), (y, x)
    else:
        builder.all_of([builder.equal_literal(difference, 0) for difference in differences], truth)
    registry.apply(rules.EQUAL, x, y, when=truth)


def different(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    equal(registry, x, y, negated(truth))


def strict_subset(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    builder = registry.builder
    is_subset = truth if builder.is_true(truth) else builder.flag()
    subset(registry, x, y, is_subset)
    builder.all_of([is_subset, (x.cardinality + 1 <= y.cardinality).literal(builder)], truth)


def disjoint(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    builder = registry.builder
    absences = [[at_most(a, 0), at_most(b, 0)] for a, b in columns((x, y))]
    if builder.is_true(truth):
        for absence in absences:
            builder.clause(absence)
    else:
        builder.all_of([builder.any_of(absence) for absence in absences], truth)
    registry.apply(rules.DISJOINT, x, y, when=truth)


def less_or_equal(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    """The last element whose counts differ decides."""
    builder = registry.builder
    xs, ys = list(x.counts[::-1]), list(y.counts[::-1])
    if not builder.is_false(truth):
        LexOrder(builder.store, truth, xs, ys, strict=False)
        registry.apply(rules.NO_LATER, x, y, when=truth)
    if not builder.is_true(truth):
        LexOrder(builder.store, negated(truth), ys, xs, strict=True)
        registry.apply(rules.LATER, x, when=negated(truth))


def less(registry: Registry, x: Multiset, y: Multiset, truth: Literal) -> None:
    less_or_equal(registry, y, x, negated(truth))
