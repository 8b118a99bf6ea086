"""Posts literals, clauses and linear constraints to a store, simplifying them on the way.

A view is the engine's number for a variable or its negation. A literal is (view, bound), which says
view >= bound. A term is (weight, view).
"""

from __future__ import annotations

from math import gcd

from fzn_multiset.engine.store import Store
from fzn_multiset.errors import SolverError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fzn_multiset.flatzinc.model import IntSet

Literal = tuple[int, int]
Term = tuple[int, int]

TRUE: Literal = (0, 0)
FALSE: Literal = (1, 1)
LARGEST = 2**63 - 1
# Stands for the missing bound of an unbounded variable; sums and products of it stay beyond 64 bits.
INFINITE = 2**200
# Domains up to this size get a literal for every value where that helps propagation.
SMALL_DOMAIN = 512


def negated(literal: Literal) -> Literal:
    return literal[0] ^ 1, 1 - literal[1]


def at_most(view: int, bound: int) -> Literal:
    return view ^ 1, -bound


class Builder:
    def __init__(self) -> None:
        self.store = Store()
        self.clause = self.store.add_clause
        self._constants: dict[int, int] = {}
        self._indicators: dict[Literal, int] = {}
        self._sums: dict[tuple[Term, ...], int] = {}
        self.products: dict[tuple[int, int], int] = {}
        self._shifts: list[tuple[int, int, int]] = []

    def variable(self, low: int, high: int) -> int:
        if low > high:
            self.clause([])
        elif low > LARGEST or high < -LARGEST:
            raise SolverError("integer overflow: a value does not fit in 64 bits")
        return self.store.new_variable(low, high) if low <= high else 0

    def flag(self) -> Literal:
        return self.store.new_variable(0, 1), 1

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.variable(value, value)
        return self._constants[value]

    def lower(self, view: int) -> int:
        bound = self.store.proved_lower(view)
        return -INFINITE if bound is None else bound

    def upper(self, view: int) -> int:
        return -self.lower(view ^ 1)

    def is_true(self, literal: Literal) -> bool:
        return self.lower(literal[0]) >= literal[1]

    def is_false(self, literal: Literal) -> bool:
        return self.upper(literal[0]) < literal[1]

    def is_small(self, view: int) -> bool:
        return self.upper(view) - self.lower(view) < SMALL_DOMAIN

    def values(self, view: int) -> list[int]:
        """The domain of a bounded view."""
        allows = self.store.allows
        return [value for value in range(self.lower(view), self.upper(view) + 1) if allows(view, value)]

    def equals(self, view: int, value: int) -> Literal:
        return self.store.equality(view, value)

    def require(self, literal: Literal) -> None:
        self.clause([literal])

    def restrict(self, view: int, domain: IntSet) -> None:
        ranges = domain.ranges
        if not ranges:
            self.clause([])
            return
        self.require((view, ranges[0][0]))
        self.require(at_most(view, ranges[-1][1]))
        for index in range(1, len(ranges)):
            self.store.remove_range(view, ranges[index - 1][1] + 1, ranges[index][0] - 1)

    def equate(self, first: Literal, second: Literal) -> None:
        if first != second:
            self.clause([negated(first), second])
            self.clause([first, negated(second)])

    def any_of(self, literals: Sequence[Literal], result: Literal | None = None) -> Literal:
        """The literal, `result` or a new one, that is true exactly when one of the literals is."""
        if result is None:
            if len(literals) <= 1:
                return literals[0] if literals else FALSE
            result = self.flag()
        self.clause([negated(result), *literals])
        for literal in literals:
            self.clause([result, negated(literal)])
        return result

    def all_of(self, literals: Sequence[Literal], result: Literal | None = None) -> Literal:
        return negated(self.any_of([negated(each) for each in literals], result and negated(result)))

    def indicator(self, literal: Literal) -> int:
        """A view that is 1 if the literal holds, and else 0."""
        view, bound = literal
        low, high = self.lower(view), self.upper(view)
        if not low < bound <= high:
            return self.constant(int(bound <= low))
        if low == 0 and high == 1:
            return view
        if literal not in self._indicators:
            flag = self.flag()
            self.equate(flag, literal)
            self._indicators[literal] = flag[0]
        return self._indicators[literal]

    def sum_of(self, terms: Iterable[Term], result: int | None = None) -> int:
        """The view, `result` or another, that equals the sum. Equal sums share one view."""
        key = tuple(sorted(terms))
        known = self._sums.get(key)
        if known is None and len(key) == 1 and key[0][0] == 1:
            known = key[0][1]
        if known is not None:
            if result is not None:
                self.sum_equals([(1, known), (-1, result)], 0)
            return known
        if result is None:
            result = self.variable(*self.range_of(key))
        self._sums[key] = result
        self.sum_equals([*key, (-1, result)], 0)
        return result

    def range_of(self, terms: Iterable[Term]) -> tuple[int, int]:
        low = high = 0
        for weight, view in terms:
            view ^= weight < 0
            low += abs(weight) * self.lower(view)
            high += abs(weight) * self.upper(view)
        return low, high

    def simplify(self, terms: Iterable[Term]) -> tuple[list[Term], int, int]:
        """(terms, factor, constant): the sum is factor * terms + constant.

        The terms have positive weights with no common divisor, and distinct, unfixed variables.
        """
        weights: dict[int, int] = {}
        for weight, view in terms:
            weights[view & ~1] = weights.get(view & ~1, 0) + (-weight if view & 1 else weight)
        kept = []
        constant = factor = magnitude = 0
        for view, weight in weights.items():
            low, high = self.store.bounds(view)
            if low == high and self.lower(view) == self.upper(view):
                constant += weight * low
            elif weight:
                kept.append((weight, view) if weight > 0 else (-weight, view ^ 1))
                factor = gcd(factor, weight)
                magnitude += abs(weight) * max(-low, high)
        if factor > 1:
            kept = [(weight // factor, view) for weight, view in kept]
        if magnitude > LARGEST and (magnitude // factor >= 2**124 or max(kept)[0] > LARGEST):
            raise SolverError("integer overflow: the terms of a linear constraint are too large to add up")
        return kept, factor or 1, constant

    def at_most_literal(self, terms: Iterable[Term], limit: int, result: Literal | None = None) -> Literal:
        """The literal, `result` or another, that says sum <= limit."""
        kept, factor, constant = self.simplify(terms)
        limit = (limit - constant) // factor
        if len(kept) <= 1:
            return self._named(at_most(kept[0][1] if kept else 0, limit), result)
        result = result or self.flag()
        self._post_at_most(kept, limit, result)
        self._post_at_most(_opposite(kept), -limit - 1, negated(result))
        return result

    def equal_literal(self, terms: Iterable[Term], value: int, result: Literal | None = None) -> Literal:
        """The literal, `result` or another, that says sum = value."""
        kept, factor, constant = self.simplify(terms)
        value, remainder = divmod(value - constant, factor)
        if remainder:
            return self._named(FALSE, result)
        if len(kept) <= 1:
            return self._named(self.equals(kept[0][1] if kept else 0, value), result)
        result = result or self.flag()
        self.sum_equals(kept, value, result)
        self.sum_differs(kept, value, negated(result))
        return result

    def sum_at_most(self, terms: Iterable[Term], limit: int, condition: Literal = TRUE) -> None:
        kept, factor, constant = self.simplify(terms)
        self._post_at_most(kept, (limit - constant) // factor, condition)

    def sum_equals(self, terms: Iterable[Term], value: int, condition: Literal = TRUE) -> None:
        kept, factor, constant = self.simplify(terms)
        value, remainder = divmod(value - constant, factor)
        if remainder:
            self.require(negated(condition))
            return
        self._post_at_most(kept, value, condition)
        self._post_at_most(_opposite(kept), -value, condition)
        if len(kept) == 2 and kept[0][0] == kept[1][0] == 1 and self.is_true(condition):
            self._shifts.append((kept[0][1], kept[1][1], value))

    def sum_differs(self, terms: Iterable[Term], value: int, condition: Literal = TRUE) -> None:
        kept, factor, constant = self.simplify(terms)
        value, remainder = divmod(value - constant, factor)
        low, high = self.range_of(kept)
        if remainder or not low <= value <= high or self.is_false(condition):
            return
        if len(kept) <= 1:
            self.clause([negated(condition), negated(self.equals(kept[0][1] if kept else 0, value))])
            return
        from fzn_multiset.propagators.integer.unequal import SumUnequal

        if len(kept) == 2:
            for _, view in kept:
                self.name_values(view)
        SumUnequal(self.store, condition, kept, _clamped(value))

    def name_values(self, view: int) -> None:
        """Gives each value of a small domain its literal, for search to branch on and clauses to use."""
        if self.is_small(view):
            self.store.name_values(view)

    def link_values(self) -> None:
        """Lets holes pass through each x + y = c in which one side can have them."""
        waiting = [shift for shift in self._shifts if self.is_small(shift[0]) or self.is_small(shift[1])]
        while True:
            ready = {shift for shift in waiting if any(map(self.store.has_spans, shift[:2]))}
            if not ready:
                return
            waiting = [shift for shift in waiting if shift not in ready]
            for x, y, total in sorted(ready):
                small, other = (x, y) if self.is_small(x) else (y, x)
                for value in range(self.lower(small), self.upper(small) + 1):
                    self.equate(self.equals(small, value), self.equals(other, total - value))

    def _named(self, literal: Literal, result: Literal | None) -> Literal:
        if result is not None:
            self.equate(literal, result)
        return literal

    def _post_at_most(self, terms: list[Term], limit: int, condition: Literal) -> None:
        low, high = self.range_of(terms)
        if high <= limit or self.is_false(condition):
            return
        if low > limit:
            self.require(negated(condition))
        elif len(terms) == 1:
            self.clause([negated(condition), at_most(terms[0][1], limit)])
        elif high - limit <= min(terms)[0]:
            # Only the largest values together pass the limit.
            self.clause([negated(condition), *[at_most(view, self.upper(view) - 1) for _, view in terms]])
        else:
            from fzn_multiset.propagators.integer.linear import post_at_most

            post_at_most(self.store, condition, terms, _clamped(limit))


def _opposite(terms: list[Term]) -> list[Term]:
    return [(weight, view ^ 1) for weight, view in terms]


def _clamped(value: int) -> int:
    """Sums stay under 2^124, so all values beyond that behave alike."""
    return max(-(2**125), min(value, 2**125))
