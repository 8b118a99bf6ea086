"""Narrows the bounds of a case's variables by each of its rows."""

from __future__ import annotations

from fzn_multiset.presolve.algebra.case import Case, Refuted, sides_of
from fzn_multiset.presolve.algebra.polynomials import Polynomial, by_powers, degree, variables_of
from fzn_multiset.presolve.algebra.ranges import (
    Range,
    divided,
    hull,
    is_empty,
    meet,
    nearest,
    nonnegative_runs,
    range_of,
    stretched,
)


def narrow_bounds(case: Case) -> None:
    for polynomial, span in case.conditions():
        known = range_of(polynomial, case.bounds, case.effort)
        if is_empty(meet(known, span)):
            raise Refuted
        if meet(known, span) == known:
            del case.rows[tuple(polynomial.items())]
            continue
        for side in sides_of(polynomial, span):
            if degree(side) == 1:
                _by_sum(case, side)
            else:
                for number in variables_of(side):
                    _by_powers(case, side, number)


def _by_sum(case: Case, side: Polynomial) -> None:
    case.effort.spend(4 * len(side))
    tops = {each[0]: stretched(case.bounds[each[0]], weight)[1] for each, weight in side.items() if each}
    endless = [number for number, top in tops.items() if top is None]
    if len(endless) <= 1:
        slack = side.get((), 0) + sum([top or 0 for top in tops.values()])
        for number in endless or tops:
            case.narrow(number, divided(((tops[number] or 0) - slack, None), side[number,]))


def _by_powers(case: Case, side: Polynomial, number: int) -> None:
    """For each sign of the variable, the other variables make each power as large as they can."""
    factors = [range_of(each, case.bounds, case.effort) for each in by_powers(side, number)]
    allowed: list[Range] = []
    at_zero = factors[0][1]
    if nearest(case.bounds[number]) == 0 and (at_zero is None or at_zero >= 0):
        allowed.append((0, 0))
    halves: tuple[Range, ...] = ((None, -1), (1, None))
    for is_negative, half in zip((True, False), halves, strict=True):
        span = meet(half, case.bounds[number])
        if not is_empty(span):
            ends = [factor[0 if is_negative and power % 2 else 1] for power, factor in enumerate(factors)]
            known = [end for end in ends if end is not None]
            allowed += nonnegative_runs(known, span, case.effort) if len(known) == len(ends) else [span]
    if not allowed:
        raise Refuted
    case.narrow(number, hull(allowed))
