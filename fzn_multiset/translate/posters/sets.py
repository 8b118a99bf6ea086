"""The set constraints: clauses on each element, and the multiset rules on cardinality where sizes matter."""

from __future__ import annotations

from fzn_multiset.encode.membership import within
from fzn_multiset.encode.selection import select_view, selectors_of
from fzn_multiset.engine.views import FALSE, TRUE, at_most, negated
from fzn_multiset.model import sets as typed
from fzn_multiset.model.variables import IntSet, Variable
from fzn_multiset.translate.posters import FIRST, posts
from fzn_multiset.translate.set_variables import aligned, sized_sets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fzn_multiset.engine.views import Literal
    from fzn_multiset.model.sets import Set
    from fzn_multiset.multisets.sets import SetSizes
    from fzn_multiset.translate.context import Context


def _columns(rows: list[list[int]]) -> Iterator[list[Literal]]:
    """For each element, the literals that say which sets hold it."""
    return ([(count, 1) for count in column] for column in zip(*rows, strict=True))


def _sizes_of(context: Context, *sets: Set) -> SetSizes | None:
    """The rules on sizes, if the size of one of the sets matters."""
    return None if context.store.inconsistent or context.sized_sets.isdisjoint(sets) else context.set_sizes


@posts(typed.Cardinality, rank=FIRST)
def cardinality(context: Context, c: typed.Cardinality) -> None:
    context.sum_of([(1, count) for count in context.members[c.x].values()], context.view(c.result))
    if context.set_sizes is None and context.reasoning != "bounds":  # which relates no sizes
        from fzn_multiset.multisets.sets import SetSizes

        context.set_sizes = SetSizes(context, context.reasoning)
        context.sized_sets = sized_sets(context.model)


@posts(typed.Member, rank=FIRST)
def member(context: Context, c: typed.Member) -> None:
    members = context.members[c.x]
    if not isinstance(c.item, Variable):
        context.define(c.truth, (members[c.item], 1) if c.item in members else FALSE)
        return
    view, holds = context.view(c.item), context.literal(c.truth)
    possible = {value: count for value, count in members.items() if context.store.allows(view, value)}
    if context.is_true(holds):
        context.restrict(view, IntSet.of(possible))
    elif not context.is_false(holds):
        context.clause([negated(holds), within(context, view, IntSet.of(possible), context.flag())])
    context.clause([negated(holds), *[(count, 1) for count in possible.values()]])
    for value, count in possible.items():
        elsewhere = negated(context.equals(view, value))
        context.clause([elsewhere, negated(holds), (count, 1)])
        context.clause([elsewhere, holds, at_most(count, 0)])


@posts(typed.Subset)
def subset(context: Context, c: typed.Subset) -> None:
    rows, holds = aligned(context, (c.x, c.y)), context.literal(c.truth)
    for a, b in _columns(rows):
        context.clause([negated(holds), negated(a), b])
    if not context.is_true(holds):
        context.clause([holds, *[_only_first(context, a, b) for a, b in _columns(rows)]])
    if sizes := _sizes_of(context, c.x, c.y):
        sizes.subset(rows[0], rows[1], holds)


def _only_first(context: Context, a: Literal, b: Literal) -> Literal:
    if context.is_false(a) or context.is_true(b):
        return FALSE
    return context.all_of([each for each in (a, negated(b)) if not context.is_true(each)])


def _difference(context: Context, a: Literal, b: Literal) -> Literal:
    for known, other in ((a, b), (b, a)):
        if context.is_true(known) or context.is_false(known):
            return negated(other) if context.is_true(known) else other
    return context.differ(a, b, context.flag())


@posts(typed.Equal, typed.Unequal)
def equal(context: Context, c: typed.Relation) -> None:
    holds = context.literal(c.truth) if isinstance(c, typed.Equal) else negated(context.literal(c.truth))
    rows = aligned(context, (c.x, c.y))
    if context.is_true(holds):
        for a, b in _columns(rows):
            context.equate(a, b)
    else:
        context.any_of([_difference(context, a, b) for a, b in _columns(rows)], negated(holds))
    if sizes := _sizes_of(context, c.x, c.y):
        sizes.equal(rows[0], rows[1], holds)


def _no_later(context: Context, x: Set, y: Set) -> Literal:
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


posts(typed.LessOrEqual)(lambda context, c: context.define(c.truth, _no_later(context, c.x, c.y)))
posts(typed.Less)(lambda context, c: context.define(c.truth, negated(_no_later(context, c.y, c.x))))


def _operation(kind: type[typed.Operation], on_element: Callable[..., object], on_sizes: str) -> None:
    @posts(kind)
    def post(context: Context, c: typed.Operation) -> None:
        rows = aligned(context, c.args)
        for column in _columns(rows):
            on_element(context, *column)
        if sizes := _sizes_of(context, *c.args):
            getattr(sizes, on_sizes)(*rows)


_operation(typed.Union, lambda context, a, b, c: context.any_of([a, b], c), "union")
_operation(typed.Intersection, lambda context, a, b, c: context.all_of([a, b], c), "intersection")
_operation(typed.Difference, lambda context, a, b, c: context.all_of([a, negated(b)], c), "difference")
_operation(
    typed.SymmetricDifference, lambda context, *column: context.differ(*column), "symmetric_difference"
)


@posts(typed.Element)
def element(context: Context, c: typed.Element) -> None:
    reachable = selectors_of(context, context.view(c.index), len(c.options))
    selectors = dict(enumerate(reachable.values()))
    result, *rows = aligned(context, [c.result, *[c.options[place] for place in reachable]])
    for count, *column in zip(result, *rows, strict=True):
        select_view(context, selectors, column, count)
    if sizes := _sizes_of(context, c.result):
        choices = [sizes.multiset(row).cardinality.view for row in rows]
        select_view(context, selectors, choices, sizes.multiset(result).cardinality.view)
