"""One case of a system: what is known of its variables, after some choices and changes of variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import copy
from math import gcd

from fzn_multiset.presolve.algebra.effort import Effort
from fzn_multiset.presolve.algebra.polynomials import (
    Monomial,
    Polynomial,
    constant,
    scaled,
    substituted,
    variable,
)
from fzn_multiset.presolve.algebra.ranges import (
    EVERYTHING,
    Range,
    divided,
    hull,
    is_empty,
    meet,
    range_of,
    stretched,
    width,
)
from fzn_multiset.presolve.algebra.reading import Choice, Condition, System

# The sorted terms of a polynomial with no constant, no common divisor and a positive first coefficient.
Shape = tuple[tuple[Monomial, int], ...]


class Refuted(Exception):
    """The case has no integer solution."""


class Case:
    """The integer points of its free variables correspond one to one to those of the system's."""

    def __init__(self, system: System, effort: Effort) -> None:
        self.effort = effort
        # Of the free variables.
        self.bounds = dict(system.bounds)
        self.rows: dict[Shape, Range] = {}
        self.choices: list[Choice] = []
        # Each of the system's variables that is no longer free, in terms of those that are.
        self.values: dict[int, Polynomial] = {}
        # Each kind of reasoning, with the rows that it has been applied to.
        self.studied: set[tuple[str, Shape, Range]] = set()
        self.changes = 0
        self.first_new = self._next_number = system.next_number
        for choice in system.choices:
            if len(choice) == 1:
                self.assume(choice[0])
            else:
                self.choices.append(choice)

    def fork(self, conditions: Iterable[Condition] = ()) -> Case:
        self.effort.spend(10 + (len(self.bounds) + len(self.rows) + len(self.values)) // 16)
        other = copy(self)
        other.bounds, other.rows, other.values = dict(self.bounds), dict(self.rows), dict(self.values)
        other.choices, other.studied = list(self.choices), set(self.studied)
        other.assume(conditions)
        return other

    def conditions(self) -> Iterator[Condition]:
        """The rows as they are now. The case may change meanwhile, if it keeps its free variables."""
        for shape, span in list(self.rows.items()):
            yield dict(shape), span

    def resolved(self, polynomial: Polynomial) -> Polynomial:
        """One in the system's variables or the free ones, in terms of the free ones."""
        found = substituted(polynomial, self.values)
        self.effort.spend(1 if found is polynomial else 4 + 2 * len(found))
        return found

    def assume(self, conditions: Iterable[Condition]) -> None:
        for polynomial, span in conditions:
            self.require(self.resolved(polynomial), span)

    def require(self, polynomial: Polynomial, span: Range) -> None:
        """The polynomial is in free variables."""
        self.effort.spend(6 + len(polynomial))
        shape, factor = _shape_of(polynomial)
        span = divided(stretched(span, 1, -polynomial.get((), 0)), factor)
        if len(shape) == 1 and len(shape[0][0]) == 1:
            self.narrow(shape[0][0][0], span)
            return
        known = self.rows.get(shape, EVERYTHING) if shape else (0, 0)
        span = meet(span, known)
        if is_empty(span):
            raise Refuted
        if span != known:
            self.rows[shape] = span
            self.changes += 1

    def tighten(self, polynomial: Polynomial, span: Range) -> None:
        """As `require`, unless the bounds say as much."""
        if span != EVERYTHING and meet(known := self.range_of(polynomial), span) != known:
            self.require(polynomial, span)

    def is_new(self, reasoning: str, polynomial: Polynomial, span: Range) -> bool:
        """True only the first time that a row is put to that use."""
        count = len(self.studied)
        self.studied.add((reasoning, tuple(polynomial.items()), span))
        return len(self.studied) > count

    def narrow(self, number: int, span: Range) -> None:
        span = meet(span, self.bounds[number])
        if is_empty(span):
            raise Refuted
        if span != self.bounds[number]:
            # A bound that is squared again and again soon makes every step slow.
            self.effort.spend(sum([(end.bit_length() >> 6) ** 2 for end in span if end]))
            self.bounds[number] = span
            self.changes += 1

    def range_of(self, polynomial: Polynomial) -> Range:
        span = range_of(polynomial, self.bounds, self.effort)
        if self.rows and width(span):
            shape, factor = _shape_of(polynomial)
            if shape in self.rows:
                return meet(span, stretched(self.rows[shape], factor, polynomial.get((), 0)))
        return span

    def new_variable(self) -> int:
        self.bounds[self._next_number] = EVERYTHING
        self._next_number += 1
        return self._next_number - 1

    def replace(self, values: dict[int, Polynomial]) -> None:
        """Writes free variables in terms of those that stay free."""
        self.changes += 1
        self.effort.spend(len(self.rows) + len(self.values))
        moved = [(value, self.bounds.pop(number)) for number, value in values.items()]
        for polynomial, span in self.conditions():
            if (new := substituted(polynomial, values)) is not polynomial:
                del self.rows[tuple(polynomial.items())]
                moved.append((new, span))
        for number, value in self.values.items():
            if (new := substituted(value, values)) is not value:
                self.effort.spend(4 + 2 * len(new))
                self.values[number] = new
        self.values |= values
        for polynomial, span in moved:
            self.require(polynomial, span)

    def replace_fixed(self) -> None:
        fixed = {
            n: constant(low) for n, (low, high) in self.bounds.items() if low is not None and low == high
        }
        if fixed:
            self.replace(fixed)

    def settle_choices(self) -> None:
        """Drops the options that cannot hold and the choices that must, and takes an only option."""
        choices, self.choices = self.choices, []
        for choice in choices:
            options = [open_ for option in choice if (open_ := self._open_part(option)) is not None]
            if not options:
                raise Refuted
            if len(options) == 1:
                self.assume(options[0])
            elif all(options):
                self.choices.append(options)
                self._require_shared(options)

    def _open_part(self, option: list[Condition]) -> list[Condition] | None:
        found = []
        for polynomial, span in option:
            polynomial = self.resolved(polynomial)
            known = self.range_of(polynomial)
            offset = polynomial.get((), 0)
            step = gcd(*[weight for monomial, weight in polynomial.items() if monomial]) or 1
            if is_empty(divided(stretched(meet(known, span), 1, -offset), step)):
                return None
            if meet(known, span) != known:
                found.append((polynomial, span))
        return found

    def _require_shared(self, options: Choice) -> None:
        """What every option says of one polynomial holds anyway."""
        for polynomial, _ in options[0]:
            spans = [
                next((span for other, span in each if other == polynomial), EVERYTHING) for each in options
            ]
            self.tighten(polynomial, hull(spans))

    def value_of(self, number: int) -> Polynomial:
        return self.values[number] if number in self.values else variable(number)


def sides_of(polynomial: Polynomial, span: Range) -> list[Polynomial]:
    """Polynomials that are at least 0 exactly if the condition holds."""
    ends = zip((1, -1), span, strict=True)
    return [scaled(polynomial, sign, -sign * end) for sign, end in ends if end is not None]


def _shape_of(polynomial: Polynomial) -> tuple[Shape, int]:
    """The polynomial, less its constant, is the factor times the shape."""
    terms = sorted([term for term in polynomial.items() if term[0]])
    if not terms:
        return (), 1
    factor = gcd(*[weight for _, weight in terms]) * (1 if terms[0][1] > 0 else -1)
    return tuple([(monomial, weight // factor) for monomial, weight in terms]), factor
