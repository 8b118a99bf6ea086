"""Rational functions of the integer variables, and arithmetic on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import floor, gcd, lcm, prod
from typing import NamedTuple

from fzn_multiset.decimals import wide
from fzn_multiset.decimals.draft import MOST_BITS, UNBOUNDED, Draft, TooLarge, sum_of
from fzn_multiset.decimals.sums import Sum, fixed, total
from fzn_multiset.model.arithmetic import Absolute
from fzn_multiset.model.constraints import AT_MOST, UNEQUAL
from fzn_multiset.model.variables import Operand

# A constant over a variable with at most so many values is looked up.
_LONGEST_TABLE = 1000
# Denominators up to the first may share one scale, if no top then passes the second.
_LARGEST_COUNT = 30
_LARGEST_LINEARISED = 2**50
# Options whose common denominator is so much longer than their own keep theirs, and the index selects one.
# The result is no longer linear, but it leaves room to compute with.
_MOST_EXTRA_BITS = MOST_BITS // 8


class Ratio(NamedTuple):
    """top / (scale * the factors). The scale is positive, and so is each factor in any solution."""

    top: Sum
    scale: int = 1
    factors: tuple[Sum, ...] = ()


# A sum of ratios that differ in their factors. A common denominator is large, so it is put off until needed.
Number = tuple[Ratio, ...]


def constant(value: Fraction | int) -> Number:
    return (Ratio(fixed(value.numerator), value.denominator),) if value else ()


def whole(addends: Sum) -> Number:
    return (Ratio(addends),)


def fixed_value(number: Number) -> Fraction | None:
    if any(ratio.top.terms or ratio.factors for ratio in number):
        return None
    return Fraction(number[0].top.constant, number[0].scale) if number else Fraction(0)


def is_linear(number: Number) -> bool:
    return not any(ratio.factors for ratio in number)


def ratio_count(number: Number) -> int:
    """How many variable denominators it has."""
    return sum([bool(ratio.factors) for ratio in number])


def value_of(number: Number, values: Callable[[int], int]) -> Fraction:
    found = Fraction(0)
    for top, scale, factors in number:
        found += Fraction(top.value(values), scale * prod([factor.value(values) for factor in factors]))
    return found


def combination(addends: Iterable[tuple[Fraction | int, Number]]) -> Number:
    groups: dict[tuple[Sum, ...], list[tuple[int, int, Sum]]] = {}
    for weight, number in addends:
        for top, scale, factors in number:
            groups.setdefault(factors, []).append((weight.numerator, weight.denominator * scale, top))
    ratios = []
    for factors, group in groups.items():
        common = lcm(*{scale for _, scale, _ in group})
        top = total([(weight * (common // scale), top) for weight, scale, top in group])
        if top != fixed(0):
            ratios.append(_reduced(top, common, factors))
    return tuple(ratios)


def difference(x: Number, y: Number) -> Number:
    return combination([(1, x), (-1, y)])


def bounds(draft: Draft, number: Number) -> tuple[Fraction | None, Fraction | None]:
    """None for a missing bound."""
    ends = [_ratio_bounds(draft, ratio) for ratio in number]
    lows, highs = [low for low, _ in ends], [high for _, high in ends]
    return (
        None if -UNBOUNDED in lows else sum(lows, Fraction(0)),
        None if UNBOUNDED in highs else sum(highs, Fraction(0)),
    )


def lies_within(draft: Draft, number: Number, low: Fraction | None, high: Fraction | None) -> bool:
    """A quick test, for the domain that MiniZinc gives nearly every float. It may miss."""
    if len(number) != 1 or number[0].factors or low is None or high is None:
        return False
    (least, most), scale = draft.bounds(number[0].top), number[0].scale
    return (
        low.numerator * scale <= least * low.denominator and most * high.denominator <= high.numerator * scale
    )


def reach(number: Number) -> int:
    """More than the size of the number for any 64-bit values."""
    tops = [(sum([abs(weight) for _, weight in top.terms]) << 63) + abs(top.constant) for top, _, _ in number]
    return sum([top // ratio.scale + 1 for top, ratio in zip(tops, number, strict=True)])


def least_bottom(draft: Draft, ratio: Ratio) -> int:
    return ratio.scale * prod([max(1, draft.bounds(factor)[0]) for factor in ratio.factors])


def as_ratio(draft: Draft, number: Number) -> Ratio:
    """Over one denominator."""
    if len(number) <= 1:
        return number[0] if number else Ratio(fixed(0))
    halves = [as_ratio(draft, half) for half in (number[: len(number) // 2], number[len(number) // 2 :])]
    factors = Counter(halves[0].factors) | Counter(halves[1].factors)
    scale = lcm(halves[0].scale, halves[1].scale)
    tops = [
        (scale // half.scale, _product_of(draft, [*(factors - Counter(half.factors)).elements(), half.top]))
        for half in halves
    ]
    return _reduced(total(tops), scale, tuple(sorted(factors.elements())))


def on_one_scale(ratios: Sequence[Ratio]) -> tuple[list[Sum], int]:
    """The tops that the ratios have over a common scale, and that scale."""
    scale = lcm(*{ratio.scale for ratio in ratios})
    if scale.bit_length() > MOST_BITS:
        raise TooLarge
    return [ratio.top.times(scale // ratio.scale) for ratio in ratios], scale


def shortened(draft: Draft, number: Number) -> Number:
    """The same number with one variable for each top, where one can hold it."""
    ratios = []
    for top, scale, factors in number:
        if len(top.terms) > 1:
            divisor = top.weight_divisor()
            rest = Sum(top.terms).over(divisor)
            if draft.is_narrow(rest):
                top = sum_of(draft.operand(rest)).times(divisor).plus(top.constant)
        ratios.append(Ratio(top, scale, factors))
    return tuple(ratios)


def product(draft: Draft, x: Number, y: Number) -> Number:
    for factor, other in ((x, y), (y, x)):
        weight = fixed_value(factor)
        if weight is not None:
            return combination([(weight, other)])
    first, second = (as_ratio(draft, linearised(draft, [number])[0]) for number in (x, y))
    factors = [*first.factors, *second.factors]
    tops = [_cancelled(ratio.top, factors) for ratio in (first, second)]
    return (_reduced(wide.product(draft, *tops), first.scale * second.scale, tuple(sorted(factors))),)


def reciprocal(draft: Draft, number: Number) -> Number:
    """Also requires that the number is not 0."""
    top, scale, factors = as_ratio(draft, number)
    bottom = _product_of(draft, factors).times(scale)
    low, high = draft.bounds(top)
    wide.compare(draft, UNEQUAL, top)
    if low == high == 0:
        return ()
    if low < 0 < high:
        bottom, top = wide.product(draft, _sign(draft, top), bottom), _magnitude(draft, top)
    elif high <= 0:
        bottom, top = bottom.times(-1), top.times(-1)
    divisor = top.divisor()
    return (_reduced(bottom, divisor, (top.over(divisor),) if top.terms else ()),)


def power(draft: Draft, base: Number, exponent: int) -> Number:
    if exponent < 0:
        return power(draft, reciprocal(draft, base), -exponent)
    if exponent <= 1:
        return base if exponent else constant(1)
    if exponent > MOST_BITS:
        raise TooLarge
    half = power(draft, base, exponent // 2)
    square = product(draft, half, half)
    return product(draft, square, base) if exponent % 2 else square


def selected(draft: Draft, index: Operand, options: Sequence[Number]) -> Number:
    """The option at the index, which counts from 1 and is held to the options."""
    if not options:
        wide.settle(draft, True, False)
        return ()
    ratios = [as_ratio(draft, option) for option in linearised(draft, options)]
    scales = {ratio.scale for ratio in ratios}
    if lcm(*scales) > max(scales) << _MOST_EXTRA_BITS:
        ratios = [Ratio(top, 1, (*factors, fixed(scale))) for top, scale, factors in ratios]
    tops, scale = on_one_scale(ratios)
    factors = ratios[0].factors
    if any(ratio.factors != factors for ratio in ratios):
        factors = (wide.selected(draft, index, [_product_of(draft, ratio.factors) for ratio in ratios]),)
    return (Ratio(wide.selected(draft, index, tops), scale, factors),)


def magnitude(draft: Draft, number: Number) -> Number:
    top, scale, factors = as_ratio(draft, linearised(draft, [number])[0])
    return (Ratio(_magnitude(draft, top), scale, factors),)


def rounded_down(draft: Draft, number: Number, unit: Fraction) -> Sum:
    """The number in units. It is too low by less than one for each of its ratios."""
    quotients = []
    for ratio in combination([(1 / unit, number)]):
        low, high = _ratio_bounds(draft, ratio)
        bottom = _product_of(draft, ratio.factors)
        if not ratio.top.terms and bottom.terms and _table_length(draft, bottom) <= _LONGEST_TABLE:
            dividend = ratio.top.constant // ratio.scale
            quotients.append((1, _by_table(draft, bottom, dividend)))
        else:
            quotient = wide.quotient(draft, ratio.top, bottom.times(ratio.scale), floor(low), floor(high))
            quotients.append((1, quotient))
    return total(quotients)


def linearised(draft: Draft, group: Sequence[Number]) -> Sequence[Number]:
    """The same numbers without variable denominators, if those are so small that one scale takes them all.

    An average over a variable count becomes its sum times an entry of a table. That pays where
    different denominators meet.
    """
    ratios = [ratio for number in group for ratio in number]
    factors = {factor for ratio in ratios for factor in ratio.factors}
    largest = max([_table_length(draft, factor) for factor in factors], default=0)
    if len({ratio.factors for ratio in ratios if ratio.factors}) < 2 or largest > _LARGEST_COUNT:
        return group
    common = lcm(*range(1, largest + 1))
    scale = lcm(*{ratio.scale for ratio in ratios})
    sizes = [draft.size(top) * (scale // own) * common ** len(below) for top, own, below in ratios]
    if max(sizes) > _LARGEST_LINEARISED:
        return group
    shares = {factor: _by_table(draft, factor, common) for factor in sorted(factors)}

    def without_factors(ratio: Ratio) -> Number:
        top = _product_of(draft, [ratio.top, *[shares[factor] for factor in ratio.factors]])
        return (Ratio(top, ratio.scale * common ** len(ratio.factors)),)

    return [combination([(1, without_factors(ratio)) for ratio in number]) for number in group]


def fitting_unit(draft: Draft, number: Number, bits: int) -> Fraction:
    """A power of two, in units of which each bounded ratio has about so many bits at most."""
    ends = [abs(end) for ratio in number for end in _ratio_bounds(draft, ratio)]
    size = max([end for end in ends if end < UNBOUNDED], default=0) or Fraction(1)
    if UNBOUNDED in ends:
        size *= 2 ** (bits // 2)
    return Fraction(2) ** (size.numerator.bit_length() - size.denominator.bit_length() - bits)


def _table_length(draft: Draft, positive: Sum) -> int:
    return max(1, draft.size(positive)) if draft.is_narrow(positive) else UNBOUNDED


def _by_table(draft: Draft, positive: Sum, dividend: int) -> Sum:
    """The dividend over a small sum, rounded down."""
    key = ("table", positive, dividend)
    if key not in draft.results:
        entries = [fixed(dividend // k) for k in range(1, _table_length(draft, positive) + 1)]
        draft.results[key] = wide.selected(draft, draft.operand(positive), entries)
    result: Sum = draft.results[key]
    return result


def _reduced(top: Sum, scale: int, factors: tuple[Sum, ...]) -> Ratio:
    divisor = gcd(top.divisor(), scale)
    if max(scale // divisor, abs(top.constant) // divisor).bit_length() > MOST_BITS:
        raise TooLarge
    return Ratio(top.over(divisor), scale // divisor, factors)


def _cancelled(top: Sum, factors: list[Sum]) -> Sum:
    """Divides the top by a factor of which it is a multiple, and removes that factor."""
    if top.terms:
        divisor = top.divisor()
        for sign in (1, -1):
            if top.over(sign * divisor) in factors:
                factors.remove(top.over(sign * divisor))
                return fixed(sign * divisor)
    return top


def _product_of(draft: Draft, factors: Iterable[Sum]) -> Sum:
    result = fixed(1)
    for factor in factors:
        result = wide.product(draft, result, factor)
    return result


def _magnitude(draft: Draft, addends: Sum) -> Sum:
    low, high = draft.bounds(addends)
    if low >= 0 or high <= 0:
        return addends if low >= 0 else addends.times(-1)
    factor, rest = addends.factored()
    if draft.is_narrow(rest):
        result = draft.integer(0, draft.size(rest))
        draft.post(Absolute(draft.operand(rest), result))
        return sum_of(result).times(abs(factor))
    return wide.product(draft, _sign(draft, addends), addends)


def _sign(draft: Draft, addends: Sum) -> Sum:
    """1 if the sum is positive, and else -1."""
    return sum_of(wide.truth_of(draft, AT_MOST, addends)).times(-2).plus(1)


def _ratio_bounds(draft: Draft, ratio: Ratio) -> tuple[Fraction, Fraction]:
    least = least_bottom(draft, ratio)
    highs = [max(1, draft.bounds(factor)[1]) for factor in ratio.factors]
    most = None if UNBOUNDED in highs else ratio.scale * prod(highs)

    def end(top: int, is_outer: bool) -> Fraction:
        if abs(top) == UNBOUNDED:
            return Fraction(top)
        return Fraction(top, least) if is_outer else Fraction(top, most) if most else Fraction(0)

    low, high = draft.bounds(ratio.top)
    return end(low, low < 0), end(high, high > 0)
