"""Boolean builtins, as clauses."""

from __future__ import annotations

from fzn_multiset.engine.views import FALSE, negated
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model.variables import Operand, Operands
    from fzn_multiset.translate.context import Context


@posts("bool2int")
def as_integer(context: Context, a: Operand, x: Operand) -> None:
    context.sum_equals(context.terms((1, -1), (a, x)), 0)


@posts("bool_eq", "bool_eq_reif")
def equal(context: Context, a: Operand, b: Operand, truth: Operand = True) -> None:
    context.differ(context.literal(a), context.literal(b), negated(context.literal(truth)))


@posts("bool_xor")
def exclusive_or(context: Context, a: Operand, b: Operand, truth: Operand = True) -> None:
    context.differ(context.literal(a), context.literal(b), context.literal(truth))


@posts("bool_not", rank=1)
def opposite(context: Context, a: Operand, b: Operand) -> None:
    if context.known_literal(a) is None:
        a, b = b, a
    context.define(b, negated(context.literal(a)))


@posts("bool_clause", "bool_clause_reif")
def clause(context: Context, positive: Operands, negative: Operands, truth: Operand = True) -> None:
    literals = context.literals(positive) + [negated(each) for each in context.literals(negative)]
    if truth is True:
        context.clause(literals)
    else:
        context.any_of(literals, context.literal(truth))


@posts("array_bool_or")
def any_true(context: Context, operands: Operands, truth: Operand) -> None:
    clause(context, operands, (), truth)


@posts("array_bool_and")
def all_true(context: Context, operands: Operands, truth: Operand) -> None:
    context.all_of(context.literals(operands), context.literal(truth))


@posts("bool_or")
def either(context: Context, a: Operand, b: Operand, truth: Operand) -> None:
    any_true(context, (a, b), truth)


@posts("bool_and")
def both(context: Context, a: Operand, b: Operand, truth: Operand) -> None:
    all_true(context, (a, b), truth)


@posts("bool_le", "bool_le_reif")
def implies(context: Context, a: Operand, b: Operand, truth: Operand = True) -> None:
    clause(context, (b,), (a,), truth)


@posts("bool_lt", "bool_lt_reif")
def less(context: Context, a: Operand, b: Operand, truth: Operand = True) -> None:
    context.all_of([negated(context.literal(a)), context.literal(b)], context.literal(truth))


@posts("array_bool_xor")
def odd(context: Context, operands: Operands) -> None:
    parity, *rest = context.literals(operands) or [FALSE]
    for literal in rest:
        parity = context.differ(parity, literal, context.flag())
    context.require(parity)


@posts("bool_lin_eq")
def weighted_count(context: Context, weights: tuple[int, ...], operands: Operands, total: Operand) -> None:
    context.sum_of(context.terms(weights, operands), context.view(total))


@posts("bool_lin_le")
def weighted_limit(context: Context, weights: tuple[int, ...], operands: Operands, limit: int) -> None:
    context.sum_at_most(context.terms(weights, operands), limit)
