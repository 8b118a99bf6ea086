"""Relations between two multisets. Each takes the literal that is to say whether it holds."""

from __future__ import annotations

from fzn_multiset.propagators.integer.lex import LexOrder
from fzn_multiset.propagators.multiset.tally import Tally
from fzn_multiset.translate.builder import TRUE, at_most, negated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.builder import Literal
    from fzn_multiset.translate.multisets.registry import Counts, Registry


def relate_measures(
    registry: Registry,
    part: Counts,
    whole: Counts,
    condition: Literal = TRUE,
    surplus: tuple[Counts, Counts] | None = None,
) -> None:
    """What follows for cardinality and variety if `part` is a subset of `whole`.

    `surplus` is a pair (a, b) such that the whole exceeds the part by at least a minus b. The paper
    takes it from an operation's operands; the whole and the part themselves give the strongest rule.
    """
    context = registry.context
    if context.is_false(condition):
        return
    must, may = (whole, part) if registry.is_full else surplus or ((), ())
    pairs = [(a, b ^ 1) for a, b in zip(must, may, strict=True)]
    measures = registry.measures(part, whole)
    for is_variety, (small, large) in measures:
        term = "missing" if is_variety else "excess"
        Tally(context.store, [small, large ^ 1], term, pairs, 0, registry.is_full, condition)
    if registry.is_full and registry.relates_variety:
        # Repeats, cardinality minus variety, are monotone too.
        views = measures[0][1] + measures[1][1]
        context.sum_at_most(zip((1, -1, -1, 1), views, strict=True), 0, condition)


def fit_in_union(
    registry: Registry, is_variety: bool, measures: list[int], x: Counts, y: Counts, condition: Literal = TRUE
) -> None:
    """The measures add up to at most that of the union of x's and y's upper bounds."""
    room = [(a ^ 1, b ^ 1) for a, b in zip(x, y, strict=True)]
    Tally(registry.context.store, measures, "least once" if is_variety else "least", room, 0, True, condition)


def subset(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    context = registry.context
    differences = [[(1, a), (-1, b)] for a, b in zip(x, y, strict=True)]
    if context.is_true(truth):
        for difference in differences:
            context.sum_at_most(difference, 0)
    else:
        context.all_of([context.at_most_literal(difference, 0) for difference in differences], truth)
        if registry.is_full:
            # An empty multiset is a subset of any other.
            context.clause([truth, (registry.cardinality(x), 1)])
    relate_measures(registry, x, y, truth)


def equal(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    context = registry.context
    differences = [[(1, a), (-1, b)] for a, b in zip(x, y, strict=True)]
    if context.is_true(truth):
        for difference in differences:
            context.sum_equals(difference, 0)
    else:
        context.all_of([context.equal_literal(difference, 0) for difference in differences], truth)
    if not context.is_false(truth):
        for _, (first, second) in registry.measures(x, y):
            context.sum_equals([(1, first), (-1, second)], 0, truth)


def different(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    equal(registry, x, y, negated(truth))


def strict_subset(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    context = registry.context
    is_subset = truth if context.is_true(truth) else context.flag()
    subset(registry, x, y, is_subset)
    is_smaller = context.at_most_literal([(1, registry.cardinality(x)), (-1, registry.cardinality(y))], -1)
    context.all_of([is_subset, is_smaller], truth)


def disjoint(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    context = registry.context
    absences = [[at_most(a, 0), at_most(b, 0)] for a, b in zip(x, y, strict=True)]
    if context.is_true(truth):
        for absence in absences:
            context.clause(absence)
    else:
        context.all_of([context.any_of(absence) for absence in absences], truth)
    if not context.is_false(truth):
        for is_variety, measures in registry.measures(x, y):
            fit_in_union(registry, is_variety, measures, x, y, truth)


def less_or_equal(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    """The last element whose counts differ decides."""
    context = registry.context
    for condition, small, large, strict in ((truth, x, y, False), (negated(truth), y, x, True)):
        if context.is_false(condition):
            continue
        LexOrder(context.store, condition, list(small[::-1]), list(large[::-1]), strict)
        # Only the empty multiset comes no later than the empty multiset.
        for _, (first, second) in registry.measures(small, large):
            context.clause([negated(condition), (second, 1), *([] if strict else [at_most(first, 0)])])


def less(registry: Registry, x: Counts, y: Counts, truth: Literal) -> None:
    less_or_equal(registry, y, x, negated(truth))
