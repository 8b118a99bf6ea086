"""Ranges of integers, and the values that a polynomial takes on them. An end of None is missing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from fzn_multiset.presolve.algebra.effort import Effort
from fzn_multiset.presolve.algebra.polynomials import Monomial, Polynomial

Range = tuple[int | None, int | None]
EVERYTHING: Range = (None, None)
# The width of a range that lacks an end.
ENDLESS = 2**4096


def width(span: Range) -> int:
    low, high = span
    return ENDLESS if low is None or high is None else high - low


def is_empty(span: Range) -> bool:
    return width(span) < 0


def meet(first: Range, second: Range) -> Range:
    (a, b), (c, d) = first, second
    return (c if a is None else a if c is None else max(a, c)), (
        d if b is None else b if d is None else min(b, d)
    )


def hull(spans: Iterable[Range]) -> Range:
    lows, highs = zip(*spans, strict=True)
    return None if None in lows else min(lows), None if None in highs else max(highs)


def nearest(span: Range, value: int = 0) -> int:
    low, high = span
    return low if low is not None and value < low else high if high is not None and value > high else value


def stretched(span: Range, factor: int, offset: int = 0) -> Range:
    """The factor is not 0."""
    low, high = span if factor > 0 else span[::-1]
    return None if low is None else factor * low + offset, None if high is None else factor * high + offset


def divided(span: Range, divisor: int) -> Range:
    """The integers whose multiples are in the range."""
    low, high = span if divisor > 0 else span[::-1]
    return None if low is None else -(-low // divisor), None if high is None else high // divisor


def added(first: Range, second: Range) -> Range:
    (a, b), (c, d) = first, second
    return None if a is None or c is None else a + c, None if b is None or d is None else b + d


def multiplied(first: Range, second: Range) -> Range:
    corners: list[Range] = []
    for a, a_side in zip(first, (-1, 1), strict=True):
        for b, b_side in zip(second, (-1, 1), strict=True):
            if a is not None and b is not None:
                corners.append((a * b, a * b))
                continue
            sign = (a_side if a is None else a) * (b_side if b is None else b)
            corners.append((0, 0) if sign == 0 else (ENDLESS, None) if sign > 0 else (None, -ENDLESS))
    return hull(corners)


def monomial_range(monomial: Monomial, bounds: Mapping[int, Range]) -> Range:
    if len(monomial) == 1:
        return bounds[monomial[0]]
    total: Range = (1, 1)
    for number in dict.fromkeys(monomial):
        exponent, span = monomial.count(number), bounds[number]
        low, high = [None if end is None else end**exponent for end in span]
        if exponent % 2 == 0:
            low, high = nearest(span) ** exponent, None if low is None or high is None else max(low, high)
        total = multiplied(total, (low, high))
    return total


def range_of(polynomial: Polynomial, bounds: Mapping[int, Range], effort: Effort) -> Range:
    """The terms that are powers of one variable are taken together, and exactly."""
    effort.spend(2 + len(polynomial))
    powers: dict[int, list[int]] = {}
    for monomial in polynomial:
        if len(monomial) > 1 and monomial[0] == monomial[-1]:
            known = powers.setdefault(monomial[0], [0])
            known += [0] * (len(monomial) + 1 - len(known))
    total: Range = (0, 0)
    for monomial, weight in polynomial.items():
        if monomial and monomial[0] == monomial[-1] and monomial[0] in powers:
            powers[monomial[0]][len(monomial)] = weight
        else:
            effort.spend(5 * len(monomial) * (len(monomial) > 1))
            total = added(total, stretched(monomial_range(monomial, bounds), weight))
    for number, coefficients in powers.items():
        total = added(total, _curve_range(coefficients, bounds[number], effort))
    return total


def nonnegative_runs(coefficients: Sequence[int], span: Range, effort: Effort) -> list[Range]:
    """Where in the range a polynomial in one variable is at least 0, in rising order."""
    first, last = _past_roots(coefficients, span)
    runs: list[Range] = list(_runs_between(coefficients, first, last, effort))
    if runs and runs[0][0] == first:
        runs[0] = (span[0], runs[0][1])
    if runs and runs[-1][1] == last:
        runs[-1] = (runs[-1][0], span[1])
    return runs


def _past_roots(coefficients: Sequence[int], span: Range) -> tuple[int, int]:
    """Two points of the range, outside of which the polynomial keeps its sign (Cauchy's bound)."""
    sizes = [abs(each) for each in coefficients if each] or [1]
    beyond = 2 + max(sizes) // sizes[-1]
    return nearest(span, -beyond), nearest(span, beyond)


def _runs_between(
    coefficients: Sequence[int], first: int, last: int, effort: Effort
) -> list[tuple[int, int]]:
    if not any(coefficients[2:]):
        offset, slope, *_ = *coefficients, 0, 0
        span = divided((-offset, None), slope) if slope else EVERYTHING if offset >= 0 else (1, 0)
        low, high = meet(span, (first, last))
        assert low is not None and high is not None
        return [(low, high)] if low <= high else []
    turns = _turns(coefficients, first, last, effort)
    runs: list[tuple[int, int]] = []
    for low, high in zip(turns, turns[1:] or turns, strict=False):
        starts_in, ends_in = _at(coefficients, low) >= 0, _at(coefficients, high) >= 0
        if starts_in != ends_in:
            inside, outside = (low, high) if starts_in else (high, low)
            effort.spend((high - low).bit_length())
            while abs(inside - outside) > 1:
                middle = (inside + outside) // 2
                inside, outside = (middle, outside) if _at(coefficients, middle) >= 0 else (inside, middle)
            low, high = (low, inside) if starts_in else (inside, high)
        if starts_in or ends_in:
            runs.append((runs.pop()[0] if runs and runs[-1][1] >= low - 1 else low, high))
    return runs


def _turns(coefficients: Sequence[int], first: int, last: int, effort: Effort) -> list[int]:
    """Points from `first` to `last`, between each two of which the polynomial only rises or only falls."""
    effort.spend(6 * len(coefficients))
    rising = _runs_between(_steps(coefficients), first, last - 1, effort) if first < last else []
    return sorted({first, last, *[end for low, high in rising for end in (low, high + 1)]})


def _steps(coefficients: Sequence[int]) -> list[int]:
    """p(x + 1) - p(x)."""
    shifted = list(coefficients)
    for done in range(len(shifted)):
        for power in range(len(shifted) - 2, done - 1, -1):
            shifted[power] += shifted[power + 1]
    return [new - old for new, old in zip(shifted, coefficients, strict=True)][:-1]


def _curve_range(coefficients: list[int], span: Range, effort: Effort) -> Range:
    turns = _turns(coefficients, *_past_roots(_steps(coefficients), span), effort)
    values = [_at(coefficients, each) for each in [*turns, *[end for end in span if end is not None]]]
    leads = [coefficients[-1] * side ** (len(coefficients) - 1) for side in (-1, 1)]
    drifts = [lead > 0 for lead, end in zip(leads, span, strict=True) if end is None]
    return None if False in drifts else min(values), None if True in drifts else max(values)


def _at(coefficients: Sequence[int], x: int) -> int:
    total = 0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total
