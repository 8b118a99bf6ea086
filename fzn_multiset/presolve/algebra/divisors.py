"""A factor of a product that equals a number is one of the number's divisors."""

from __future__ import annotations

from itertools import combinations
from math import isqrt

from fzn_multiset.presolve.algebra.case import Case
from fzn_multiset.presolve.algebra.effort import Effort
from fzn_multiset.presolve.algebra.polynomials import (
    Polynomial,
    degree,
    difference,
    scaled,
    substituted,
    variable,
    variables_of,
)
from fzn_multiset.presolve.algebra.ranges import ENDLESS, Range, nearest, width

# Beyond these, listing the ways to factor an equation costs more than it is likely to bring.
_LARGEST_TO_FACTOR = 10**14
_MOST_VARIABLES = 4


def split_by_factor(case: Case, polynomial: Polynomial, span: Range) -> None:
    """If an equation is off by a constant wherever x, x + y or x - y is 0, then that divides the constant."""
    numbers = variables_of(polynomial)
    if width(span) or degree(polynomial) < 3 or len(numbers) > _MOST_VARIABLES:
        return
    roots: list[tuple[int, Polynomial]] = [(x, {}) for x in numbers]
    roots += [(x, scaled(variable(y), sign)) for x, y in combinations(numbers, 2) for sign in (1, -1)]
    for number, root in roots if case.is_new("divisors", polynomial, span) else ():
        case.effort.spend(10 * len(polynomial))
        factor = difference(variable(number), root)
        rest = scaled(substituted(polynomial, {number: root}), 1, -nearest(span))
        is_useful = rest and not degree(rest) and width(case.range_of(factor)) == ENDLESS
        if is_useful and (divisors := divisors_of(rest[()], case.effort)):
            case.choices.append([[(factor, (each, each))] for each in divisors])
            case.changes += 1
            return


def divisors_of(number: int, effort: Effort) -> list[int] | None:
    """Of either sign, for a number that is not 0. None if it is too large to factor."""
    if abs(number) > _LARGEST_TO_FACTOR:
        return None
    return [sign * each for each in _positive_divisors(abs(number), effort) for sign in (1, -1)]


def _positive_divisors(number: int, effort: Effort) -> list[int]:
    divisors, prime = [1], 2
    while number > 1:
        end = min(prime + 4096, isqrt(number) + 1)
        effort.spend(2 + max(0, end - prime) // 16)
        factor = next((each for each in range(prime, end) if number % each == 0), None)
        if factor is None and end <= isqrt(number):
            prime = end
            continue
        prime, latest = factor or number, divisors
        while number % prime == 0:
            number //= prime
            latest = [each * prime for each in latest]
            divisors = divisors + latest
    return sorted(divisors)
