"""Comparisons of numbers, and the operations that rest on them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fzn_multiset.decimals import numbers, wide
from fzn_multiset.decimals.draft import Draft, sum_of
from fzn_multiset.decimals.numbers import Number, Ratio
from fzn_multiset.decimals.sums import fixed
from fzn_multiset.flatzinc.constants import ZERO
from fzn_multiset.model.arithmetic import Extremum
from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Clause, Conjunction, Truth
from fzn_multiset.model.floats import BELOW
from fzn_multiset.model.variables import Variable

# From so many variable denominators on, the products of a common one tell little until all are fixed.
_MANY_RATIOS = 3
# The precision of the rounded sum that then helps the comparison.
_ESTIMATE_BITS = 24

# A relation, and the number that stands so to 0.
Comparison = tuple[str, Number]


def compare(
    draft: Draft, relation: str, number: Number, truth: Truth = True, allowance: Fraction = ZERO
) -> None:
    """Makes `truth` say whether the number stands so to 0, which it equals if it is within the allowance."""
    if allowance:
        above, below = (numbers.combination([(1, number), (sign * allowance, _ONE)]) for sign in (1, -1))
        if relation in (AT_MOST, BELOW):
            return compare(draft, relation, below if relation == AT_MOST else above, truth)
        within = [(AT_MOST, below), (AT_MOST, numbers.difference((), above))]
        return compare_all(draft, within, truth if relation == EQUAL else wide.negation(draft, truth))
    if not numbers.is_linear(number):
        verdict = _verdict(draft, relation, number)
        if verdict is not None:
            return wide.settle(draft, truth, verdict)
        if numbers.ratio_count(number) >= _MANY_RATIOS:
            (number,) = numbers.linearised(draft, [number])
        if numbers.ratio_count(number) >= _MANY_RATIOS:
            _add_estimate(draft, relation, number, truth)
    top = numbers.as_ratio(draft, number).top
    if relation == BELOW:
        return wide.compare(draft, AT_MOST, top.plus(1), truth)
    return wide.compare(draft, relation, top, truth)


def compare_all(draft: Draft, comparisons: Sequence[Comparison], truth: Truth) -> None:
    if truth is True:
        for relation, number in comparisons:
            compare(draft, relation, number)
    else:
        draft.post(Conjunction(tuple([truth_of(draft, *each) for each in comparisons]), (), truth))


def truth_of(draft: Draft, relation: str, number: Number) -> Variable:
    truth = draft.boolean()
    compare(draft, relation, number, truth)
    return truth


def either(draft: Draft, condition: Truth, then: Number, otherwise: Number) -> Number:
    if isinstance(condition, int):
        return then if condition else otherwise
    return numbers.selected(draft, draft.operand(sum_of(condition).plus(1)), [otherwise, then])


def extreme(draft: Draft, options: Sequence[Number], sign: int) -> Number:
    """The largest of at least one option if the sign is 1, and the least if it is -1."""
    if len(options) == 1:
        return options[0]
    options = numbers.linearised(draft, options)
    if all(map(numbers.is_linear, options)):
        tops, scale = numbers.on_one_scale([numbers.as_ratio(draft, option) for option in options])
        if all(map(draft.is_narrow, tops)):
            pick = max if sign > 0 else min
            lows, highs = zip(*map(draft.bounds, tops), strict=True)
            result = draft.integer(pick(lows), pick(highs))
            draft.post(Extremum(sign, tuple([draft.operand(top) for top in tops]), result))
            return (Ratio(sum_of(result), scale),)
    middle = len(options) // 2
    x, y = extreme(draft, options[:middle], sign), extreme(draft, options[middle:], sign)
    return either(draft, truth_of(draft, AT_MOST, numbers.combination([(sign, x), (-sign, y)])), y, x)


def _verdict(draft: Draft, relation: str, number: Number) -> bool | None:
    low, high = numbers.bounds(draft, number)
    if low is not None and (low > 0 or (low == 0 and relation == BELOW)):
        return relation == UNEQUAL
    if high is not None and (high < 0 or (high == 0 and relation == AT_MOST)):
        return relation != EQUAL
    return None


def _add_estimate(draft: Draft, relation: str, number: Number, truth: Truth) -> None:
    """Adds what the comparison implies for the ratios rounded one by one."""
    estimate = numbers.rounded_down(draft, number, numbers.fitting_unit(draft, number, _ESTIMATE_BITS))
    not_positive, not_negative = estimate, fixed(1 - len(number)).minus(estimate)
    if relation in (AT_MOST, BELOW):
        consequences = [(True, not_positive), (False, not_negative)]
    else:
        consequences = [(relation == EQUAL, not_positive), (relation == EQUAL, not_negative)]
    for when, addends in consequences:
        if truth is when:
            wide.compare(draft, AT_MOST, addends)
        elif isinstance(truth, Variable):
            follows = wide.truth_of(draft, AT_MOST, addends)
            draft.post(Clause((follows,), (truth,)) if when else Clause((follows, truth), ()))


_ONE = numbers.constant(1)
