"""Gives each linear condition its one form, however it was put. Compiled, since most constraints are such."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.model.record import Record
from cython.cimports.fzn_multiset.model.variables import IntSet, Variable

from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, InDomain, Linear, Parity
from fzn_multiset.model.variables import bounds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint, Ints, Truth
    from fzn_multiset.model.variables import Operand, Operands

_PLUS, _MINUS = (1,), (-1,)


def linear(weights: Ints, terms: Operands, relation: str, limit: Operand, truth: Truth = True) -> Linear:
    """The terms come out as distinct variables, in their order, with weights that share no divisor.

    A condition on one variable has the weight 1, or -1 for a lower bound. To differ from an end of its
    domain is a bound too. The truth is a variable or True.
    """
    if type(limit) is not int:
        weights, terms, limit = (*weights, -1), (*terms, limit), 0
    if not _is_plain(weights, terms):
        weights, terms, limit = _gathered(weights, terms, limit)
    if type(truth) is not Variable:
        if not truth:
            return _opposite(weights, terms, relation, limit, True)
        truth = True
    if not terms:
        return constant(limit >= 0 if relation == AT_MOST else (limit == 0) == (relation == EQUAL), truth)
    divisor = _common_divisor(weights)
    if len(terms) == 1 and relation != AT_MOST:
        divisor = weights[0]
    if divisor != 1:
        if relation != AT_MOST and limit % divisor:
            return constant(relation == UNEQUAL, truth)
        weights, limit = tuple([weight // divisor for weight in weights]), limit // divisor
    if len(terms) == 1 and relation == UNEQUAL:
        low, high = bounds_of(terms[0])
        if limit == low:
            weights, relation, limit = _MINUS, AT_MOST, -low - 1
        elif limit == high:
            relation, limit = AT_MOST, high - 1
    return Linear(weights, terms, relation, limit, truth)  # type: ignore[arg-type]


def constant(holds: object, truth: Truth = True) -> Linear:
    return Linear((), (), AT_MOST, 0 if holds else -1, truth)


def opposite(condition: Linear, truth: Truth) -> Linear:
    """That `truth` says whether the condition fails."""
    return _opposite(condition.weights, condition.terms, condition.relation, condition.limit, truth)


def in_domain(x: Operand, values: IntSet, truth: Truth = True) -> Constraint:
    """A test for one value, or for all from some value on, is linear."""
    if not isinstance(x, Variable):
        return linear((), (), UNEQUAL if x not in values else EQUAL, 0, truth)
    least, most = bounds_of(x)
    if isinstance(truth, Variable):
        ranges = values.intersection(IntSet.interval(least, most)).ranges
        if not ranges or ranges[0] == (least, most):
            return constant(ranges, truth)
        low, high = ranges[0]
        if len(ranges) == 1 and high == most:
            return linear(_MINUS, (x,), AT_MOST, -low, truth)
        if len(ranges) == 1 and low in (least, high):
            return linear(_PLUS, (x,), AT_MOST if low == least else EQUAL, high, truth)
    return InDomain(x, values, truth)


def restate_negations(model: Model) -> None:
    """Where a Boolean is the negation of a test of one variable, makes it the opposite test."""
    tests = {
        each.truth: each
        for each in model.constraints
        if isinstance(each, Linear) and len(each.terms) == 1 and each.truth is not True
    }
    for place, each in enumerate(model.constraints):
        if isinstance(each, Parity) and each.is_negation():
            tested, other = each.terms if each.terms[0] in tests else each.terms[::-1]
            if tested in tests:
                restated = model.constraints[place] = opposite(tests[tested], other)
                restated.id, restated.source = each.id, each.source


def summed_presences(constraints: Iterable[Constraint]) -> dict[Variable, Variable]:
    """For each Boolean in a sum that says whether a count is positive, that count. Its least value is 0."""
    presences, sums = {}, []
    kind = Linear
    each: Record
    for each in constraints:
        if type(each) is kind:
            weights, terms, _, limit, truth = each.args
            if len(terms) > 1:
                sums.append(terms)
            elif weights == _MINUS and limit == -1 and truth is not True and bounds_of(terms[0])[0] == 0:
                presences[truth] = terms[0]
    return {x: presences[x] for terms in sums for x in terms if x in presences} if presences else {}


@cython.cfunc
def _opposite(weights: Ints, terms: Operands, relation: str, limit: Any, truth: Truth) -> Linear:
    if relation == AT_MOST:
        return linear(tuple([-weight for weight in weights]), terms, AT_MOST, -limit - 1, truth)
    return linear(weights, terms, UNEQUAL if relation == EQUAL else EQUAL, limit, truth)


@cython.cfunc
def _is_plain(weights: tuple[int, ...], terms: tuple[Any, ...]) -> cython.bint:
    """Whether the terms are distinct variables that all count. Mostly their indices rise, which shows it."""
    previous: cython.int = -1
    rises = True
    for place in range(len(terms)):
        if type(terms[place]) is not Variable or not weights[place]:
            return False
        index: cython.int = cython.cast(Variable, terms[place]).index
        rises, previous = rises and index > previous, index
    return rises or len(set(terms)) == len(terms)


@cython.cfunc
def _gathered(weights: tuple[int, ...], terms: tuple[Any, ...], limit: Any) -> tuple[Any, ...]:
    totals: dict[Variable, int] = {}
    for place in range(len(terms)):
        term = terms[place]
        if type(term) is Variable:
            totals[term] = totals.get(term, 0) + weights[place]
        else:
            limit -= weights[place] * term
    if not all(totals.values()):
        totals = {term: weight for term, weight in totals.items() if weight}
    return tuple(totals.values()), tuple(totals), limit


@cython.cfunc
def _common_divisor(weights: tuple[int, ...]) -> Any:
    """Importing `math` for this would cost a small model more than its search."""
    divisor: Any = 0
    for weight in weights:
        weight = abs(weight)
        while weight:
            divisor, weight = weight, divisor % weight
        if divisor == 1:
            break
    return divisor
