"""The set builtins: clauses on each element, and the multiset rules on cardinality where sizes matter."""

from __future__ import annotations

from fzn_multiset.encode.selection import select_view, selectors_of
from fzn_multiset.engine.views import FALSE, TRUE, negated
from fzn_multiset.model.variables import IntSet
from fzn_multiset.translate.predicates import posts
from fzn_multiset.translate.set_variables import aligned, members_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.engine.views import Literal
    from fzn_multiset.model.variables import Operand
    from fzn_multiset.multisets.sets import SetSizes
    from fzn_multiset.translate.context import Context
    from fzn_multiset.translate.set_variables import SetOperand


def _columns(rows: list[list[int]]) -> Iterator[list[Literal]]:
    """For each element, the literals that say which sets hold it."""
    return ([(count, 1) for count in column] for column in zip(*rows, strict=True))


def _sizes_of(context: Context, *sets: SetOperand) -> SetSizes | None:
    """The rules on sizes, if the size of one of the sets matters."""
    leaders = [context.leaders[each.index] for each in sets if not isinstance(each, IntSet)]
    return None if context.store.inconsistent or context.sized_sets.isdisjoint(leaders) else context.set_sizes


@posts("set_card", rank=0)
def cardinality(context: Context, x: SetOperand, size: Operand) -> None:
    if isinstance(x, IntSet):
        context.sum_equals([(1, context.view(size))], x.size)
        return
    context.sum_of([(1, count) for count in members_of(context, x).values()], context.view(size))
    if context.set_sizes is None and context.reasoning != "bounds":  # which relates no sizes
        from fzn_multiset.multisets.sets import SetSizes
        from fzn_multiset.translate.sized_sets import sized_sets

        context.set_sizes = SetSizes(context, context.reasoning)
        context.sized_sets = sized_sets(context.model, context.leaders)


@posts("set_subset", "set_subset_reif")
def subset(context: Context, x: SetOperand, y: SetOperand, truth: Operand = True) -> None:
    rows, holds = aligned(context, (x, y)), context.literal(truth)
    for a, b in _columns(rows):
        context.clause([negated(holds), negated(a), b])
    if not context.is_true(holds):
        context.clause([holds, *[_only_first(context, a, b) for a, b in _columns(rows)]])
    if sizes := _sizes_of(context, x, y):
        sizes.subset(rows[0], rows[1], holds)


@posts("set_superset", "set_superset_reif")
def superset(context: Context, x: SetOperand, y: SetOperand, truth: Operand = True) -> None:
    subset(context, y, x, truth)


def _only_first(context: Context, a: Literal, b: Literal) -> Literal:
    if context.is_false(a) or context.is_true(b):
        return FALSE
    return context.all_of([each for each in (a, negated(b)) if not context.is_true(each)])


def _difference(context: Context, a: Literal, b: Literal) -> Literal:
    for known, other in ((a, b), (b, a)):
        if context.is_true(known) or context.is_false(known):
            return negated(other) if context.is_true(known) else other
    return context.differ(a, b, context.flag())


def _equal(context: Context, x: SetOperand, y: SetOperand, holds: Literal) -> None:
    rows = aligned(context, (x, y))
    if context.is_true(holds):
        for a, b in _columns(rows):
            context.equate(a, b)
    else:
        context.any_of([_difference(context, a, b) for a, b in _columns(rows)], negated(holds))
    if sizes := _sizes_of(context, x, y):
        sizes.equal(rows[0], rows[1], holds)


@posts("set_eq", "set_eq_reif")
def equal(context: Context, x: SetOperand, y: SetOperand, truth: Operand = True) -> None:
    _equal(context, x, y, context.literal(truth))


@posts("set_ne", "set_ne_reif")
def unequal(context: Context, x: SetOperand, y: SetOperand, truth: Operand = True) -> None:
    _equal(context, x, y, negated(context.literal(truth)))


def _no_later(context: Context, x: SetOperand, y: SetOperand) -> Literal:
    """Compares the sorted lists of elements, from the largest element down.

    At the first element that only one set holds, that set comes first unless the other has ended.
    """
    ordered, x_goes_on, y_goes_on = TRUE, FALSE, FALSE
    for a, b in reversed(list(_columns(aligned(context, (x, y))))):
        later, ordered = ordered, context.flag()
        outcomes = (
            (a, b, later),
            (negated(a), negated(b), later),
            (a, negated(b), y_goes_on),
            (negated(a), b, negated(x_goes_on)),
        )
        for first, second, outcome in outcomes:
            context.clause([negated(first), negated(second), negated(ordered), outcome])
            context.clause([negated(first), negated(second), ordered, negated(outcome)])
        # These follow from the cases, but propagate before both elements are known.
        context.clause([negated(ordered), a, later])
        x_goes_on, y_goes_on = context.any_of([a, x_goes_on]), context.any_of([b, y_goes_on])
        context.clause([x_goes_on, ordered])
        context.clause([y_goes_on, negated(x_goes_on), negated(ordered)])
    return ordered


@posts("set_le", "set_le_reif")
def no_later(context: Context, x: SetOperand, y: SetOperand, truth: Operand = True) -> None:
    context.define(truth, _no_later(context, x, y))


@posts("set_lt", "set_lt_reif")
def earlier(context: Context, x: SetOperand, y: SetOperand, truth: Operand = True) -> None:
    context.define(truth, negated(_no_later(context, y, x)))


@posts("set_union")
def union(context: Context, x: SetOperand, y: SetOperand, z: SetOperand) -> None:
    rows = aligned(context, (x, y, z))
    for a, b, c in _columns(rows):
        context.any_of([a, b], c)
    if sizes := _sizes_of(context, x, y, z):
        sizes.union(*rows)


@posts("set_intersect")
def intersection(context: Context, x: SetOperand, y: SetOperand, z: SetOperand) -> None:
    rows = aligned(context, (x, y, z))
    for a, b, c in _columns(rows):
        context.all_of([a, b], c)
    if sizes := _sizes_of(context, x, y, z):
        sizes.intersection(*rows)


@posts("set_diff")
def difference(context: Context, x: SetOperand, y: SetOperand, z: SetOperand) -> None:
    rows = aligned(context, (x, y, z))
    for a, b, c in _columns(rows):
        context.all_of([a, negated(b)], c)
    if sizes := _sizes_of(context, x, y, z):
        sizes.difference(*rows)


@posts("set_symdiff")
def symmetric_difference(context: Context, x: SetOperand, y: SetOperand, z: SetOperand) -> None:
    rows = aligned(context, (x, y, z))
    for a, b, c in _columns(rows):
        context.differ(a, b, c)
    if sizes := _sizes_of(context, x, y, z):
        sizes.symmetric_difference(*rows)


@posts("array_set_element", "array_var_set_element")
def element(context: Context, index: Operand, options: tuple[SetOperand, ...], z: SetOperand) -> None:
    reachable = selectors_of(context, context.view(index), len(options))
    selectors = dict(enumerate(reachable.values()))
    result, *rows = aligned(context, [z, *[options[place] for place in reachable]])
    for count, *column in zip(result, *rows, strict=True):
        select_view(context, selectors, column, count)
    if sizes := _sizes_of(context, z):
        choices = [sizes.multiset(row).cardinality.view for row in rows]
        select_view(context, selectors, choices, sizes.multiset(result).cardinality.view)
