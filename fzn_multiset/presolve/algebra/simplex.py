"""The simplex method in exact fractions, for a few rows. Bland's rule keeps it from cycling."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import gcd

from fzn_multiset.presolve.algebra.effort import Effort
from fzn_multiset.presolve.algebra.polynomials import Monomial, Polynomial
from fzn_multiset.presolve.algebra.ranges import EVERYTHING, Range, monomial_range, nearest

# A positive denominator, and the numerator of each column that is not basic.
_Row = tuple[int, dict[int, int]]


class Programme:
    """The rational points of some conditions, in which each product counts as a variable of its own."""

    def __init__(
        self, conditions: Iterable[tuple[Polynomial, Range]], bounds: Mapping[int, Range], effort: Effort
    ) -> None:
        self._bounds = bounds
        self._effort = effort
        self._columns: dict[Monomial, int] = {}
        self._spans: list[Range] = []
        self._values: list[Fraction | int] = []
        self._rows: dict[int, _Row] = {}
        for polynomial, span in conditions:
            self._add_row(polynomial, span)

    def value(self, number: int) -> Fraction | int:
        return self._values[self._column((number,))]

    def solve(self) -> bool:
        """Moves to a point of the programme, if there is one."""
        while True:
            self._effort.spend(2 * len(self._rows))
            strays = [(row, side) for row in self._rows for side in (1, -1) if self._is_past(row, -side)]
            if not strays:
                return True
            basic, side = min(strays)
            entering = self._entering(basic, side)
            if entering is None:
                return False
            denominator, terms = self._rows[basic]
            target = self._spans[basic][side < 0]
            assert target is not None
            self._move(entering, (target - self._values[basic]) * Fraction(denominator, terms[entering]))
            self._pivot(basic, entering)

    def range_of(self, polynomial: Polynomial) -> Range:
        """Of its integer values, once `solve` has found a point."""
        goal = self._add_row(polynomial, EVERYTHING)
        low = -(-self._values[goal] // 1) if self._climb(goal, -1) else None
        high = self._values[goal] // 1 if self._climb(goal, 1) else None
        del self._rows[goal]
        return low, high

    def _column(self, monomial: Monomial) -> int:
        if monomial not in self._columns:
            self._columns[monomial] = len(self._spans)
            self._spans.append(monomial_range(monomial, self._bounds))
            self._values.append(nearest(self._spans[-1]))
        return self._columns[monomial]

    def _add_row(self, polynomial: Polynomial, span: Range) -> int:
        self._effort.spend(5 + 3 * len(polynomial))
        terms = {self._column(monomial): weight for monomial, weight in polynomial.items()}
        self._values.append(sum([weight * self._values[column] for column, weight in terms.items()]))
        self._spans.append(span)
        row = (1, terms)
        for column in terms:
            if column in self._rows:
                row = self._rewritten(row, column, self._rows[column])
        self._rows[len(self._spans) - 1] = row
        return len(self._spans) - 1

    def _is_past(self, column: int, side: int) -> bool:
        end, value = self._spans[column][side > 0], self._values[column]
        return end is not None and (value > end if side > 0 else value < end)

    def _entering(self, basic: int, side: int) -> int | None:
        """The first column that can move the basic one that way."""
        terms = self._rows[basic][1]
        self._effort.spend(len(terms))
        free = [each for each in terms if self._values[each] != self._spans[each][terms[each] * side > 0]]
        return min(free, default=None)

    def _climb(self, goal: int, side: int) -> bool:
        """False if the goal can go that way for ever."""
        while (entering := self._entering(goal, side)) is not None:
            way = side if self._rows[goal][1][entering] > 0 else -side
            rates = {entering: Fraction(way)}
            for basic, (denominator, terms) in self._rows.items():
                if entering in terms:
                    rates[basic] = Fraction(way * terms[entering], denominator)
            self._effort.spend(8 * len(rates))
            stops = [
                ((end - self._values[column]) / rate, column)
                for column, rate in rates.items()
                if (end := self._spans[column][rate > 0]) is not None
            ]
            if not stops:
                return False
            distance, leaving = min(stops)
            self._move(entering, way * distance)
            if leaving != entering:
                self._pivot(leaving, entering)
        return True

    def _move(self, column: int, distance: Fraction) -> None:
        self._values[column] += distance
        for basic, (denominator, terms) in self._rows.items():
            if column in terms:
                self._effort.spend(5)
                self._values[basic] += distance * Fraction(terms[column], denominator)

    def _pivot(self, leaving: int, entering: int) -> None:
        denominator, terms = self._rows.pop(leaving)
        sign = 1 if terms[entering] > 0 else -1
        others = {column: -sign * weight for column, weight in terms.items() if column != entering}
        solved = (sign * terms[entering], others | {leaving: sign * denominator})
        for basic, row in self._rows.items():
            if entering in row[1]:
                self._rows[basic] = self._rewritten(row, entering, solved)
        self._rows[entering] = solved

    def _rewritten(self, row: _Row, column: int, solved: _Row) -> _Row:
        self._effort.spend(4 + (len(row[1]) + len(solved[1])) * (1 + row[0].bit_length() // 256) // 2)
        terms = {each: weight * solved[0] for each, weight in row[1].items() if each != column}
        for each, weight in solved[1].items():
            terms[each] = terms.get(each, 0) + weight * row[1][column]
        divisor = gcd(row[0] * solved[0], *terms.values())
        return row[0] * solved[0] // divisor, {
            each: weight // divisor for each, weight in terms.items() if weight
        }
