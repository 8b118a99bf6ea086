"""The functions of which an invariant graph is made."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.heuristics.local.nodes import (
    CLASHES,
    DECISION,
    ELEMENT,
    HINGE,
    LOOKUP,
    MAGNITUDE,
    MAXIMUM,
    MISMATCH,
    OUTSIDE,
    PRODUCT,
    QUOTIENT,
    SUM,
    WITHIN,
)

from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

# No value in an invariant graph is this large, so none of its sums overflows.
FAR = 2**60
ANYTHING = IntSet.interval(-FAR, FAR)


class Unsupported(Exception):
    """The model is none for local search. Its text tells the user why."""


NO_SOLUTION = "a variable or a sum has no value that it may take"


@cython.cclass
class Expression:
    """The kinds are those of `nodes.pxd`. A decision that is given an input stands for that input."""

    def __init__(self, kind: cython.int, inputs: list[Expression], weights: list[int] | None = None) -> None:
        self.kind = kind
        self.inputs = inputs
        self.weights = [1] * len(inputs) if weights is None else weights
        self.constant = 0
        self.accepted = ANYTHING
        self.table: Sequence[int] = ()
        self.is_conjunction = False
        # The rest is for `arrange`. The value always lies in least..most, and in low..high if no limit is
        # violated.
        self.readers: list[Expression] = []
        self.number = -1
        self.uses = self.waiting = 0
        self.low = self.high = self.least = self.most = 0

    def is_free(self) -> bool:
        return self.kind == DECISION and not self.inputs


def decision(domain: IntSet) -> Expression:
    return _accepting(DECISION, [], domain)


def constant(value: int) -> Expression:
    return weighted([], [], value)


def weighted(weights: Iterable[int], inputs: Iterable[Expression], offset: int = 0) -> Expression:
    found = Expression(SUM, list(inputs), list(weights))
    found.constant = offset
    return found


def total(inputs: Iterable[Expression]) -> Expression:
    return Expression(SUM, list(inputs))


def difference(x: Expression, y: Expression) -> Expression:
    return Expression(SUM, [x, y], [1, -1])


def within(x: Expression, values: IntSet) -> Expression:
    return _accepting(WITHIN, [x], values)


def at_most(x: Expression, limit: int) -> Expression:
    return within(x, IntSet.interval(min(-FAR, limit), limit))


def at_least(x: Expression, limit: int) -> Expression:
    return within(x, IntSet.interval(limit, max(FAR, limit)))


def equals(x: Expression, value: int) -> Expression:
    return within(x, IntSet.interval(value, value))


def opposite(truth: Expression) -> Expression:
    return weighted([-1], [truth], 1)


def any_of(truths: Iterable[Expression]) -> Expression:
    return at_least(total(truths), 1)


def all_of(truths: Iterable[Expression]) -> Expression:
    count = total(truths)
    found = at_least(count, len(count.inputs))
    found.is_conjunction = True
    return found


def hinge(x: Expression) -> Expression:
    return Expression(HINGE, [x])


def magnitude(x: Expression) -> Expression:
    return Expression(MAGNITUDE, [x])


def product(x: Expression, y: Expression) -> Expression:
    return Expression(PRODUCT, [x, y])


def quotient(x: Expression, y: Expression) -> Expression:
    """Rounds towards 0, and is 0 if y is."""
    return Expression(QUOTIENT, [x, y])


def maximum(inputs: Iterable[Expression]) -> Expression:
    """0 if there is no input."""
    found = Expression(MAXIMUM, list(inputs))
    return found if found.inputs else constant(0)


def minimum(inputs: Iterable[Expression]) -> Expression:
    found = maximum(inputs)
    found.weights = [-1] * len(found.inputs)
    return weighted([-1], [found])


def lookup(index: Expression, first: int, values: Sequence[int]) -> Expression:
    """An index beyond the values counts as the nearest one."""
    found = _accepting(LOOKUP, [index], IntSet.interval(first, first + len(values) - 1))
    found.table = values
    return found if values else constant(0)


def element(index: Expression, first: int, options: list[Expression]) -> Expression:
    """As `lookup`."""
    found = _accepting(ELEMENT, [index, *options], IntSet.interval(first, first + len(options) - 1))
    found.weights = list(range(len(options) + 1))
    return found if options else constant(0)


def outside(x: Expression, values: IntSet) -> Expression:
    return _accepting(OUTSIDE, [x], values)


def clashes(inputs: list[Expression]) -> Expression:
    return Expression(CLASHES, inputs)


def mismatch(inputs: list[Expression], cells: Sequence[int]) -> Expression:
    found = Expression(MISMATCH, inputs)
    found.table = cells
    return found


@cython.cfunc
def _accepting(kind: cython.int, inputs: list[Expression], values: IntSet) -> Expression:
    found = Expression(kind, inputs)
    found.accepted = values
    return found


def goals_of(objective: Expression) -> list[Expression]:
    """If the objective is a maximum, a limit on each part: these show a way over its plateaus."""
    factor, offset = 1, 0
    for _ in range(10):
        if objective.kind in (SUM, DECISION) and len(objective.inputs) == 1:
            offset += factor * objective.constant
            factor *= objective.weights[0] if objective.kind == SUM else 1
            objective = objective.inputs[0]
    if objective.kind != MAXIMUM or factor <= 0:
        return []
    parts = zip(objective.weights, objective.inputs, strict=True)
    return [
        outside(weighted([factor * weight], [x], offset), IntSet.interval(-FAR, -FAR)) for weight, x in parts
    ]
