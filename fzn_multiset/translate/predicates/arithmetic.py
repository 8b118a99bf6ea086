"""Non-linear integer builtins."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import divide, magnitude_of, maximum_of, power, product_of
from fzn_multiset.engine.views import FALSE, minus
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model.variables import Operand, Operands
    from fzn_multiset.translate.context import Context


@posts("int_div")
def quotient(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    divide(context, context.view(x), context.view(y), context.view(z), None)


@posts("int_mod")
def remainder(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    divide(context, context.view(x), context.view(y), None, context.view(z))


@posts("int_pow", "int_pow_fixed")
def raised(context: Context, base: Operand, exponent: Operand, result: Operand) -> None:
    power(context, *context.views((base, exponent, result)))


@posts("int_times")
def times(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    product_of(context, *context.views((x, y, z)))


@posts("int_abs")
def absolute(context: Context, x: Operand, z: Operand) -> None:
    magnitude_of(context, context.view(x), context.view(z))


def _extreme(context: Context, z: int, views: list[int], truth: Operand) -> None:
    if not views:
        context.define(truth, FALSE)
    elif truth is True:
        maximum_of(context, views, z)
    else:
        context.equal_literal([(1, maximum_of(context, views)), (-1, z)], 0, context.literal(truth))


@posts("array_int_maximum", "array_int_maximum_reif")
def maximum(context: Context, z: Operand, xs: Operands, truth: Operand = True) -> None:
    _extreme(context, context.view(z), context.views(xs), truth)


@posts("array_int_minimum", "array_int_minimum_reif")
def minimum(context: Context, z: Operand, xs: Operands, truth: Operand = True) -> None:
    _extreme(context, minus(context.view(z)), [minus(view) for view in context.views(xs)], truth)


@posts("int_max")
def larger(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    maximum(context, z, (x, y))


@posts("int_min")
def smaller(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    minimum(context, z, (x, y))
