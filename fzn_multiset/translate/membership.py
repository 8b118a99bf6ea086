"""An integer's membership of a set."""

from __future__ import annotations

from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.translate.builder import FALSE, LARGEST, at_most, negated
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.model import Variable
    from fzn_multiset.translate.builder import Builder, Literal
    from fzn_multiset.translate.context import Context, Operand


def within(builder: Builder, view: int, domain: IntSet, result: Literal) -> Literal:
    """Makes `result` true exactly when the view's value is in the set."""
    if builder.is_true(result):
        builder.restrict(view, domain)
        return result
    past_previous: list[Literal] = []
    for low, high in domain.ranges:
        builder.clause([negated(result), *past_previous, (view, low)])
        # The reader gives an infinite end as the end of the 64-bit range.
        outside = [at_most(view, low - 1)] * (low > -LARGEST) + [(view, high + 1)] * (high < LARGEST)
        builder.clause([result, *outside])
        past_previous = [at_most(view, high)]
    builder.clause([negated(result), *past_previous])
    if len(domain.ranges) > 1 and builder.is_small(view):
        inside: list[Literal] = []
        outside = []
        for value in builder.values(view):
            (inside if value in domain else outside).append(builder.equals(view, value))
        builder.any_of(inside, result)
        builder.any_of(outside, negated(result))
    return result


@posts("set_in", "set_in_reif", rank=0)
def member(context: Context, x: Operand, s: IntSet | Variable, truth: Operand = True) -> None:
    if isinstance(s, IntSet):
        within(context, context.view(x), s, context.literal(truth))
        return
    members = context.members[context.leaders[s.index]]
    if isinstance(x, int):
        context.define(truth, (members[x], 1) if x in members else FALSE)
        return
    view, holds = context.view(x), context.literal(truth)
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
