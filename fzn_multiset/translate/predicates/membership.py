"""An integer's membership of a set."""

from __future__ import annotations

from fzn_multiset.encode.membership import within
from fzn_multiset.engine.views import FALSE, at_most, negated
from fzn_multiset.model.variables import IntSet
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model.variables import Operand, Variable
    from fzn_multiset.translate.context import Context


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
