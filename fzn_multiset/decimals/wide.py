"""Arithmetic on sums of any size. What does not fit one variable is written in digits, with carries."""

from __future__ import annotations

from collections.abc import Sequence

from fzn_multiset.decimals.draft import (
    LARGEST,
    MOST_BITS,
    UNBOUNDED,
    Draft,
    TooLarge,
    has_small_weights,
    sum_of,
)
from fzn_multiset.decimals.sums import Sum, fixed, single, total
from fzn_multiset.model.arithmetic import Product, element
from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Clause, Conjunction, Parity, Truth
from fzn_multiset.model.variables import Operand, Variable

# Bounds can creep through a digit's range one step at a time, so it is short. An entry of a table cannot.
_BASE, _TABLE_BASE = 2**16, 2**24
# Thousands of variables of this size can be added up in one.
_MODERATE = 2**48
_OPPOSITE = {EQUAL: UNEQUAL, UNEQUAL: EQUAL}


def compare(draft: Draft, relation: str, addends: Sum, truth: Truth = True) -> None:
    """Makes `truth` say whether the sum is AT_MOST, EQUAL or UNEQUAL to 0."""
    if truth is False:
        opposite = addends.times(-1).plus(1) if relation == AT_MOST else addends
        return compare(draft, _OPPOSITE.get(relation, relation), opposite)
    verdict = _verdict(draft, relation, addends)
    if verdict is not None:
        return settle(draft, truth, verdict)
    addends = addends.over(addends.weight_divisor())
    remainders = []
    while not has_small_weights(addends):
        if relation == AT_MOST:
            # x <= 0 says that x - 1 is negative, and so is its quotient.
            addends = _split(draft, addends.plus(-1))[0].plus(1)
        else:
            addends, remainder = _split(draft, addends)
            remainders.append(remainder)
    if remainders:
        equalities = [(EQUAL, each) for each in (addends, *remainders)]
        return compare_all(draft, equalities, truth if relation == EQUAL else negation(draft, truth))
    if not addends.terms:
        return compare(draft, relation, addends, truth)
    return draft.post_linear(relation, addends, truth)


def compare_all(draft: Draft, comparisons: Sequence[tuple[str, Sum]], truth: Truth) -> None:
    if truth is True or len(comparisons) == 1:
        for relation, addends in comparisons:
            compare(draft, relation, addends, truth)
    else:
        draft.post(Conjunction(tuple([truth_of(draft, *each) for each in comparisons]), (), truth))


def truth_of(draft: Draft, relation: str, addends: Sum) -> Variable:
    truth = draft.boolean()
    compare(draft, relation, addends, truth)
    return truth


def negation(draft: Draft, truth: Truth) -> Truth:
    if isinstance(truth, int):
        return not truth
    opposite = draft.boolean()
    draft.post(Parity((truth, opposite), 1))
    return opposite


def settle(draft: Draft, truth: Truth, verdict: bool) -> None:
    if truth is not verdict:
        draft.post(Clause((truth,), ()) if verdict else Clause((), (truth,)))


def product(draft: Draft, x: Sum, y: Sum) -> Sum:
    if not x.terms or not y.terms:
        return x.times(y.constant) if x.terms else y.times(x.constant)
    (x_factor, x), (y_factor, y) = x.factored(), y.factored()
    x_size, y_size = draft.size(x), draft.size(y)
    if x_size * y_size > LARGEST and max(x_size, y_size) < UNBOUNDED:
        if (x_size * y_size).bit_length() > MOST_BITS:
            raise TooLarge
        xs, ys = digits(draft, x), digits(draft, y)
    else:
        xs, ys = pieces(draft, x), pieces(draft, y)
    factor = x_factor * y_factor
    return total(
        [
            (factor * x_weight * y_weight, _narrow_product(draft, min(a, b), max(a, b)))
            for x_weight, a in xs
            for y_weight, b in ys
        ]
    )


def quotient(draft: Draft, top: Sum, bottom: Sum, low: int, high: int) -> Sum:
    """Rounded down, for a positive bottom. The caller knows that it lies in low..high."""
    if bottom == fixed(1) and draft.is_narrow(top):
        return top
    result = single(draft.integer(low, high).index)
    rest = top.minus(product(draft, result, bottom))
    compare(draft, AT_MOST, rest.times(-1))
    compare(draft, AT_MOST, rest.minus(bottom).plus(1))
    return result


def selected(draft: Draft, index: Operand, options: Sequence[Sum]) -> Sum:
    """The option at the index, which counts from 1 and is held to the options."""
    if not any(option.terms for option in options):
        return _looked_up(draft, index, [option.constant for option in options])
    if all(map(draft.is_narrow, options)):
        return _narrow_selected(draft, index, options)
    rows = [dict(digits(draft, option)) for option in options]
    return total(
        [
            (weight, _narrow_selected(draft, index, [row.get(weight, fixed(0)) for row in rows]))
            for weight in sorted({weight for row in rows for weight in row})
        ]
    )


def pieces(draft: Draft, addends: Sum) -> list[tuple[int, Sum]]:
    """Weights and sums that add up to this one. Each fits a variable, and the whole determines them."""
    return [(1, addends)] if draft.is_narrow(addends) else digits(draft, addends)


def digits(draft: Draft, addends: Sum) -> list[tuple[int, Sum]]:
    """As `pieces`, but each is at most the base in size, unless the sum is unbounded."""
    found = []
    weight = 1
    while not has_small_weights(addends) or _BASE < draft.size(addends) < UNBOUNDED:
        addends, remainder = _split(draft, addends)
        found.append((weight, remainder))
        weight *= _BASE
    return [*found, (weight, addends)]


def _verdict(draft: Draft, relation: str, addends: Sum) -> bool | None:
    """What bounds and divisibility tell."""
    low, high = draft.bounds(addends)
    if relation == AT_MOST:
        return True if high <= 0 else False if low > 0 else None
    if low == high == 0:
        return relation == EQUAL
    if low > 0 or high < 0 or addends.constant % addends.weight_divisor():
        return relation == UNEQUAL
    return None


def _split(draft: Draft, addends: Sum) -> tuple[Sum, Sum]:
    """The quotient and the remainder of a division by the base."""
    if not addends.terms:
        return fixed(addends.constant // _BASE), fixed(addends.constant % _BASE)
    key = ("split", addends)
    if key not in draft.results:
        if max(abs(weight) for _, weight in addends.terms).bit_length() > 2 * MOST_BITS:
            raise TooLarge
        addends = total([(weight, _halved(draft, index)) for index, weight in addends.terms]).plus(
            addends.constant
        )
        upper = addends.roughly_over(_BASE)
        carry, remainder = _narrow_split(draft, total([(1, addends), (-_BASE, upper)]))
        draft.results[key] = (total([(1, upper), (1, carry)]), remainder)
    result: tuple[Sum, Sum] = draft.results[key]
    return result


def _halved(draft: Draft, index: int) -> Sum:
    """A variable, as two if the carry from a sum of such could overflow."""
    whole = single(index)
    if not _MODERATE < draft.size(whole) < UNBOUNDED:
        return whole
    key = ("halves", index)
    if key not in draft.results:
        upper, lower = _narrow_split(draft, whole)
        draft.results[key] = total([(_BASE, upper), (1, lower)])
    halves: Sum = draft.results[key]
    return halves


def _narrow_split(draft: Draft, addends: Sum) -> tuple[Sum, Sum]:
    low, high = draft.bounds(addends)
    if low // _BASE == high // _BASE:
        return fixed(low // _BASE), addends.plus(-(low // _BASE) * _BASE)
    upper = single(draft.integer(low // _BASE, high // _BASE).index)
    lower = single(draft.integer(0, _BASE - 1).index)
    draft.post_linear(EQUAL, total([(1, addends), (-_BASE, upper), (-1, lower)]))
    return upper, lower


def _narrow_product(draft: Draft, x: Sum, y: Sum) -> Sum:
    if not x.terms or not y.terms:
        return product(draft, x, y)
    key = ("product", x, y)
    if key not in draft.results:
        corners = [a * b for a in draft.bounds(x) for b in draft.bounds(y)]
        result = draft.integer(max(0, min(corners)) if x == y else min(corners), max(corners))
        draft.post(Product(draft.operand(x), draft.operand(y), result))
        draft.results[key] = result
    return sum_of(draft.results[key])


def _looked_up(draft: Draft, index: Operand, entries: list[int]) -> Sum:
    """Long entries come in parts, so that the leading terms of a sum of such results estimate it well."""
    parts: list[tuple[int, list[int]]] = []
    weight = 1
    while max(map(abs, entries)) > _MODERATE or (parts and max(map(abs, entries)) > _TABLE_BASE):
        parts.append((weight, [entry % _TABLE_BASE for entry in entries]))
        weight, entries = weight * _TABLE_BASE, [entry // _TABLE_BASE for entry in entries]
    parts.append((weight, entries))
    return total([(weight, _narrow_selected(draft, index, list(map(fixed, part)))) for weight, part in parts])


def _narrow_selected(draft: Draft, index: Operand, options: Sequence[Sum]) -> Sum:
    bounds = [draft.bounds(option) for option in options]
    result = draft.integer(min(low for low, _ in bounds), max(high for _, high in bounds))
    draft.post(element(index, tuple([draft.operand(option) for option in options]), result))
    return sum_of(result)
