"""Non-linear integer builtins. Division, remainder and signed powers are built from simpler constraints."""

from __future__ import annotations

from fzn_multiset.propagators.integer.maximum import Maximum
from fzn_multiset.propagators.integer.power import Power
from fzn_multiset.propagators.integer.times import Times
from fzn_multiset.translate.builder import FALSE, at_most, negated
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.translate.builder import Builder
    from fzn_multiset.translate.context import Context, Operand, Operands


def maximum_of(builder: Builder, views: Sequence[int], result: int | None = None) -> int:
    """The view, `result` or a new one, that equals the largest of at least one view."""
    low = max(map(builder.lower, views))
    candidates = [view for view in dict.fromkeys(views) if builder.upper(view) >= low]
    if len(candidates) == 1:
        return builder.sum_of([(1, candidates[0])], result)
    if result is None:
        result = builder.variable(low, max(map(builder.upper, views)))
    Maximum(builder.store, result, candidates)
    return result


def minimum_of(builder: Builder, views: Sequence[int], result: int | None = None) -> int:
    return maximum_of(builder, [view ^ 1 for view in views], None if result is None else result ^ 1) ^ 1


def magnitude_of(builder: Builder, view: int, result: int | None = None) -> int:
    if builder.lower(view) >= 0 or builder.upper(view) <= 0:
        return builder.sum_of([(1, view ^ (builder.lower(view) < 0))], result)
    result = maximum_of(builder, [view, view ^ 1], result)
    builder.require((result, 0))
    return result


def product_of(builder: Builder, x: int, y: int, result: int | None = None) -> int:
    for factor, other in ((x, y), (y, x)):
        if builder.lower(factor) == builder.upper(factor):
            return builder.sum_of([(builder.lower(factor), other)], result)
    key = (min(x, y), max(x, y))
    if key in builder.products:
        return builder.sum_of([(1, builder.products[key])], result)
    if result is None:
        corners = [a * b for a in _ends(builder, x) for b in _ends(builder, y)]
        result = builder.variable(min(corners), max(corners))
    builder.products[key] = result
    if x >> 1 == y >> 1:
        square = result ^ (x != y)
        builder.require((square, 0))
        Power(builder.store, magnitude_of(builder, x), builder.constant(2), square)
    else:
        Times(builder.store, x, y, result)
    return result


def _ends(builder: Builder, view: int) -> tuple[int, int]:
    return builder.lower(view), builder.upper(view)


def _divide(builder: Builder, x: int, y: int, quotient: int | None, remainder: int | None) -> int:
    """x = quotient * y + remainder, where the remainder has x's sign and is smaller than y. Returns it."""
    builder.require(negated(builder.equals(y, 0)))
    low, high = min(builder.lower(x), 0), max(builder.upper(x), 0)
    size = magnitude_of(builder, y)
    builder.require((size, 1))
    if quotient is None:
        most = max(high, -low) // max(1, builder.lower(size))
        quotient = builder.variable(-most, most)
    elif builder.lower(y) < 0 < builder.upper(y):
        # The product bounds the quotient only once the divisor's sign is known.
        builder.sum_at_most([(1, magnitude_of(builder, quotient)), (-1, magnitude_of(builder, x))], 0)
    if remainder is None:
        remainder = builder.variable(max(low, 1 - builder.upper(size)), min(high, builder.upper(size) - 1))
    if builder.lower(y) == builder.upper(y):
        multiple = (builder.lower(y), quotient)
    else:
        multiple = (1, product_of(builder, quotient, y, builder.variable(low, high)))
    builder.sum_equals([multiple, (1, remainder), (-1, x)], 0)
    for sign in (0, 1):
        natural = (x ^ sign, 0)
        builder.clause([negated(natural), (remainder ^ sign, 0)])
        builder.sum_at_most([(-multiple[0], multiple[1] ^ sign)], 0, natural)
        builder.sum_at_most([(1, remainder ^ sign), (-1, size)], -1)
    return remainder


@posts("int_div")
def quotient(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    _divide(context, context.view(x), context.view(y), context.view(z), None)


@posts("int_mod")
def remainder(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    _divide(context, context.view(x), context.view(y), None, context.view(z))


@posts("int_pow", "int_pow_fixed")
def power(context: Context, base: Operand, exponent: Operand, result: Operand) -> None:
    x, y, z = context.views((base, exponent, result))
    size = magnitude_of(context, z)
    if context.lower(y) >= 0:
        Power(context.store, magnitude_of(context, x), y, size)
    else:
        # 1 div x^-y: undefined for 0, of size 1 for 1 and -1, and else 0.
        natural, base_size = (y, 0), magnitude_of(context, x)
        plain = context.variable(0, max(1, context.upper(size)))
        Power(context.store, base_size, maximum_of(context, [y, context.constant(0)]), plain)
        context.sum_at_most([(1, size), (-1, plain)], 0)
        context.sum_at_most([(1, plain), (-1, size)], 0, natural)
        context.clause([natural, (base_size, 1)])
        context.clause([natural, at_most(size, 1)])
        context.clause([natural, (base_size, 2), (size, 1)])
        context.clause([natural, at_most(base_size, 1), at_most(size, 0)])
    context.clause([at_most(x, -1), (z, 0)])
    if context.lower(x) < 0:
        even = context.equals(_divide(context, y, context.constant(2), None, None), 0)
        context.clause([negated(even), (z, 0)])
        context.clause([(x, 0), even, at_most(z, 0)])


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
    _extreme(context, context.view(z) ^ 1, [view ^ 1 for view in context.views(xs)], truth)


@posts("int_max")
def larger(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    maximum(context, z, (x, y))


@posts("int_min")
def smaller(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    minimum(context, z, (x, y))
