"""The global constraints. Each encoding is loaded when a model first needs it."""

from __future__ import annotations

from fzn_multiset.engine.views import TRUE
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model.variables import IntSet, Operand, Operands
    from fzn_multiset.translate.context import Context


@posts("fzn_assume")
def assume(context: Context, assumptions: Operands) -> None:
    """To the search they are constraints. A core is sought afterwards, in a model without them."""
    for literal in context.literals(assumptions):
        context.require(literal)


@posts("fzn_all_different_int")
def all_different(context: Context, xs: Operands) -> None:
    from fzn_multiset.encode.globals import distinct

    distinct.all_different(context, context.views(xs))


@posts("fzn_alldifferent_except")
def all_different_except(context: Context, xs: Operands, excepted: IntSet) -> None:
    from fzn_multiset.encode.globals import distinct

    distinct.distinct(context, context.views(xs), excepted)


@posts("fzn_inverse_from")
def inverse(context: Context, xs: Operands, first_x: int, ys: Operands, first_y: int) -> None:
    from fzn_multiset.encode.globals import distinct

    distinct.inverse(context, context.views(xs), first_x, context.views(ys), first_y)


@posts("fzn_subcircuit_from")
def subcircuit(context: Context, xs: Operands, first: int) -> None:
    from fzn_multiset.encode.globals import distinct

    distinct.subcircuit(context, context.views(xs), first)


@posts("fzn_circuit_from")
def circuit(context: Context, xs: Operands, first: int) -> None:
    from fzn_multiset.encode.globals import distinct

    distinct.circuit(context, context.views(xs), first)


@posts("fzn_cumulative")
def cumulative(
    context: Context, starts: Operands, durations: Operands, usages: Operands, limit: Operand
) -> None:
    from fzn_multiset.encode.globals import scheduling

    capacity = context.view(limit)
    scheduling.cumulative(
        context, context.views(starts), context.views(durations), context.views(usages), capacity
    )


@posts("fzn_disjunctive")
def disjunctive(context: Context, starts: Operands, durations: Operands, *, strict: bool = False) -> None:
    from fzn_multiset.encode.globals import scheduling

    scheduling.disjunctive(context, context.views(starts), context.views(durations), strict=strict)


@posts("fzn_disjunctive_strict")
def disjunctive_strict(context: Context, starts: Operands, durations: Operands) -> None:
    disjunctive(context, starts, durations, strict=True)


@posts("fzn_table_rows")
def table(context: Context, xs: Operands, cells: tuple[int, ...]) -> None:
    from fzn_multiset.encode.globals import table

    table.table(context, context.views(xs), cells)


@posts("fzn_regular_from")
def regular(
    context: Context,
    xs: Operands,
    first: int,
    width: int,
    cells: tuple[int, ...],
    start: int,
    accepting: IntSet,
) -> None:
    from fzn_multiset.encode.globals import regular

    regular.regular(context, context.views(xs), first, width, cells, start, accepting)


@posts("fzn_global_cardinality")
def global_cardinality(context: Context, xs: Operands, cover: tuple[int, ...], counts: Operands) -> None:
    from fzn_multiset.encode.globals import counting

    counting.global_cardinality(context, context.views(xs), cover, context.views(counts))


@posts("fzn_lex_order")
def lex_order(context: Context, xs: Operands, ys: Operands, strict: bool) -> None:
    from fzn_multiset.propagators.integer.lex import LexOrder

    common = min(len(xs), len(ys))
    strict = strict if len(xs) == len(ys) else len(xs) > len(ys)
    LexOrder(context.store, TRUE, context.views(xs[:common]), context.views(ys[:common]), strict=strict)
