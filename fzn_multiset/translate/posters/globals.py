"""The global constraints. Each encoding is loaded when a model first needs it."""

from __future__ import annotations

from fzn_multiset.engine.views import TRUE
from fzn_multiset.model import globals as typed
from fzn_multiset.translate.posters import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.context import Context


@posts(typed.Assumptions)
def assume(context: Context, c: typed.Assumptions) -> None:
    """To the search they are constraints. A core is sought afterwards, in a model without them."""
    for literal in context.literals(c.terms):
        context.require(literal)


@posts(typed.AllDifferent)
def all_different(context: Context, c: typed.AllDifferent) -> None:
    from fzn_multiset.encode.globals import distinct

    if c.excepted:
        distinct.distinct(context, context.views(c.terms), c.excepted)
    else:
        distinct.all_different(context, context.views(c.terms))


@posts(typed.Inverse)
def inverse(context: Context, c: typed.Inverse) -> None:
    from fzn_multiset.encode.globals import distinct

    distinct.inverse(context, context.views(c.xs), c.first_x, context.views(c.ys), c.first_y)


@posts(typed.Circuit, typed.Subcircuit)
def circuit(context: Context, c: typed.Circuit | typed.Subcircuit) -> None:
    from fzn_multiset.encode.globals import distinct

    post = distinct.circuit if isinstance(c, typed.Circuit) else distinct.subcircuit
    post(context, context.views(c.successors), c.first)


@posts(typed.Cumulative)
def cumulative(context: Context, c: typed.Cumulative) -> None:
    from fzn_multiset.encode.globals import scheduling

    capacity = context.view(c.capacity)
    starts, durations, usages = map(context.views, (c.starts, c.durations, c.usages))
    scheduling.cumulative(context, starts, durations, usages, capacity)


@posts(typed.Disjunctive)
def disjunctive(context: Context, c: typed.Disjunctive) -> None:
    from fzn_multiset.encode.globals import scheduling

    scheduling.disjunctive(context, context.views(c.starts), context.views(c.durations), strict=c.strict)


@posts(typed.Table)
def table(context: Context, c: typed.Table) -> None:
    from fzn_multiset.encode.globals import table

    table.table(context, context.views(c.terms), c.cells)


@posts(typed.Regular)
def regular(context: Context, c: typed.Regular) -> None:
    from fzn_multiset.encode.globals import regular

    regular.regular(context, context.views(c.word), c.first, c.width, c.transitions, c.start, c.accepting)


@posts(typed.GlobalCardinality)
def global_cardinality(context: Context, c: typed.GlobalCardinality) -> None:
    from fzn_multiset.encode.globals import counting

    counting.global_cardinality(context, context.views(c.terms), c.cover, context.views(c.result))


@posts(typed.LexOrder)
def lex_order(context: Context, c: typed.LexOrder) -> None:
    from fzn_multiset.propagators.integer.lex import LexOrder

    LexOrder(context.store, TRUE, context.views(c.xs), context.views(c.ys), strict=c.strict)
