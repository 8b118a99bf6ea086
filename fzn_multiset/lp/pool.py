"""The exact rows, each of which holds in every solution that is still wanted; and sums of their multiples."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import (
    LARGEST,
    exceeds,
    floor_div,
    from_pair,
    i32,
    i64,
    minus,
    reserve,
    to_pair,
    wide,
)
from cython.cimports.fzn_multiset.engine.bounds import root_lower
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.exact import (
    CORE,
    CUT,
    GOAL,
    LAZY,
    LOCAL,
    Column,
    Row,
    Term,
    bits_of,
    common_divisor,
    magnitude,
    proved_lower,
    proved_upper,
    real_of,
)
from cython.cimports.fzn_multiset.lp.sparse import new_ints
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.stdlib import free

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any

CORE_ROW, LAZY_ROW, CUT_ROW, GOAL_ROW = CORE, LAZY, CUT, GOAL
# A larger row leaves no room for a multiplier in 128 bits.
_MOST = cython.declare(wide, cython.cast(wide, 1) << 100)


@cython.final
@cython.cclass
class Pool(Memory):
    def __init__(
        self, store: Store, columns: list[int | tuple[int, int]], continuous: Container[int] = ()
    ) -> None:
        """A column is a view, or the literal of a step. `continuous` has the views that are no integers."""
        Memory.__init__(self)
        self.store = store
        # While a proof is logged, a `certify.rows.Scribe`. It vetoes any use of a row that it cannot prove.
        self.scribe: Any = None
        self.column_count, self.continuous_count = len(columns), 0
        self.columns = cython.cast(
            cython.pointer[Column], self.allocate(len(columns) * cython.sizeof(Column))
        )
        for index, each in enumerate(columns):
            if isinstance(each, tuple):
                self.columns[index] = Column(from_pair(each), True, False)
            else:
                self.columns[index] = Column(exceeds(each, 0), False, each in continuous)
                self.continuous_count += each in continuous
        self.rows: cython.pointer[Row] = cython.NULL
        self.terms: cython.pointer[Term] = cython.NULL
        self.row_count = self.term_count = self.row_capacity = self.term_capacity = self.local_count = 0

    def __dealloc__(self) -> None:
        free(self.rows)
        free(self.terms)

    def add(self, terms: tuple[tuple[int, int], ...], low: int | None, high: int | None, kind: i32) -> int:
        """`terms` are (column, weight) pairs. Gives the row's number, or -1 if its numbers are too large."""
        if max(abs(low or 0), abs(high or 0)) >= _MOST or any([abs(term[1]) > LARGEST for term in terms]):  # noqa: C419
            return -1
        start: i32 = self.term_count
        for column, weight in terms:
            assert 0 <= column < self.column_count
            self.push_term(column, weight)
        return self.close_row(
            Row(low or 0, high or 0, 0, start, 0, 0, -1, 0, kind, low is not None, high is not None)
        )

    def reserve_local(self, count: i32) -> None:
        """Call first. These blank rows have room for three terms each, and keep their numbers."""
        assert self.row_count == 0
        self.local_count = count
        for number in range(count):
            for _ in range(3):
                self.push_term(0, 0)
            self.close_row(Row(0, 0, 0, 3 * number, 0, 0, -1, 0, LOCAL, False, False))
            self.rows[number].size = 0

    def row(self, number: i32) -> tuple[list[tuple[int, int]], int | None, int | None, int]:
        """As `add` takes it."""
        row = self.rows + number
        terms = [(self.terms[i].column, self.terms[i].weight) for i in range(row.start, row.start + row.size)]
        return terms, row.low if row.has_low else None, row.high if row.has_high else None, row.kind

    def discard(self, number: i32) -> None:
        """Call just before the rows are simplified, which drops it."""
        self.rows[number].has_low = self.rows[number].has_high = False

    def push_term(self, column: i32, weight: i64) -> cython.int:
        reserve(
            cython.address(self.terms),
            cython.address(self.term_capacity),
            self.term_count + 1,
            cython.sizeof(Term),
        )
        self.terms[self.term_count] = Term(weight, column)
        self.term_count += 1
        return 0

    def close_row(self, row: Row) -> i32:
        """Adds the row of the terms pushed since its start."""
        row.size = self.term_count - row.start
        if not self.measure(cython.address(row)):
            self.term_count = row.start
            return -1
        reserve(
            cython.address(self.rows),
            cython.address(self.row_capacity),
            self.row_count + 1,
            cython.sizeof(Row),
        )
        self.rows[self.row_count] = row
        self.row_count += 1
        self.audit(cython.address(row))
        return self.row_count - 1

    def is_whole(self, row: cython.pointer[Row]) -> cython.bint:
        """Whether its sum is an integer in every solution."""
        for index in range(row.start, row.start + (row.size if self.continuous_count else 0)):
            if self.columns[self.terms[index].column].is_continuous:
                return False
        return True

    def audit(self, row: cython.pointer[Row]) -> cython.int:
        if self.store.auditor is None or self.scribe is not None:
            return 0
        what = "a cut" if row.kind == CUT else "a row of the relaxation"
        for sign, side, exists in ((1, row.high, row.has_high), (-1, row.low, row.has_low)):
            terms, steps = [], []
            for index in range(row.start, row.start + row.size if exists else row.start):
                column = self.columns + self.terms[index].column
                if column.is_step:
                    steps.append((sign * self.terms[index].weight, to_pair(column.literal)))
                else:
                    terms.append((sign * self.terms[index].weight, column.literal.view))
            if exists:
                self.store.auditor.see_row(what, terms, steps, sign * side)
        return 0

    def measure(self, row: cython.pointer[Row]) -> cython.bint:
        total: wide = max(magnitude(row.low), magnitude(row.high))
        squares: cython.double = 0
        for index in range(row.start, row.start + row.size):
            term: Term = self.terms[index]
            column = self.columns + term.column
            reach: wide = 1
            if not column.is_step:
                ends = (
                    root_lower(self.store, column.literal.view),
                    root_lower(self.store, minus(column.literal.view)),
                )
                reach = max(magnitude(ends[0]), magnitude(ends[1]), 1)
            total += reach * magnitude(term.weight)
            if total >= _MOST:
                return False
            squares += real_of(term.weight) * real_of(term.weight)
        row.bits, row.norm = bits_of(total), sqrt(squares)
        return True

    def simplify(self, row: cython.pointer[Row]) -> cython.bint:
        """Restates the row for the root's bounds as they now are. False if it no longer says anything."""
        least: wide = 0
        most: wide = 0
        fixed: wide = 0
        is_bounded: cython.bint = True
        end: i32 = row.start
        for index in range(row.start, row.start + row.size):
            term: Term = self.terms[index]
            low: wide = proved_lower(self.store, self.columns + term.column)
            high: wide = proved_upper(self.store, self.columns + term.column)
            if low == high:
                fixed += low * term.weight
                continue
            self.terms[end] = term
            end += 1
            is_bounded &= low >= -LARGEST and high <= LARGEST
            if is_bounded and not self.store.has_limits:
                least += term.weight * (low if term.weight > 0 else high)
                most += term.weight * (high if term.weight > 0 else low)
        row.size = end - row.start
        row.low -= fixed
        row.high -= fixed
        if row.kind != GOAL and not self.store.has_limits:
            is_equation: cython.bint = row.has_low and row.has_high and row.low == row.high
            row.has_low &= row.low > least or (is_equation and row.size > 0)
            row.has_high &= row.high < most or (is_equation and row.size > 0)
            if row.has_low and not row.has_high:
                for index in range(row.start, end):
                    self.terms[index].weight = -self.terms[index].weight
                row.high, most, row.has_low, row.has_high = -row.low, -least, False, True
            if row.has_high and not row.has_low:
                row.low = 0
                self.tighten(row, most - row.high)
        self.audit(row)
        return (row.has_low or row.has_high) and self.measure(row)

    def tighten(self, row: cython.pointer[Row], excess: wide) -> cython.void:
        """The terms can pass `high` by at most the excess, so no weight need be larger than that."""
        divisor: wide = 0
        for index in range(row.start, row.start + row.size):
            term = self.terms + index
            spare: wide = 0 if self.columns[term.column].is_continuous else magnitude(term.weight) - excess
            if spare > 0 and term.weight > 0:
                row.high -= spare * proved_upper(self.store, self.columns + term.column)
                term.weight = cython.cast(i64, excess)
            elif spare > 0:
                row.high += spare * proved_lower(self.store, self.columns + term.column)
                term.weight = -cython.cast(i64, excess)
            if divisor != 1:
                divisor = common_divisor(divisor, magnitude(term.weight))
        if not self.is_whole(row):
            divisor = common_divisor(divisor, magnitude(row.high))
        if divisor > 1:
            for index in range(row.start, row.start + row.size):
                self.terms[index].weight //= cython.cast(i64, divisor)
            row.high = floor_div(row.high, divisor)

    def activity(self, row: cython.pointer[Row], values: cython.pointer[cython.double]) -> cython.double:
        total: cython.double = 0
        for index in range(row.start, row.start + row.size):
            total += self.terms[index].weight * values[self.terms[index].column]
        return total

    def violation(self, row: cython.pointer[Row], values: cython.pointer[cython.double]) -> cython.double:
        """How far the values lie outside the row."""
        activity: cython.double = self.activity(row, values)
        above: cython.double = activity - real_of(row.high) if row.has_high else 0
        below: cython.double = real_of(row.low) - activity if row.has_low else 0
        return (max(above, below) - 1e-9 * fabs(activity)) / max(row.norm, 1)


@cython.final
@cython.cclass
class Combination(Memory):
    """The sum of `weights` times the `listed` columns is at most `limit`."""

    def __init__(self, pool: Pool) -> None:
        Memory.__init__(self)
        self.pool = pool
        self.weights = cython.cast(
            cython.pointer[wide], self.allocate(pool.column_count * cython.sizeof(wide))
        )
        self.listed = new_ints(self, pool.column_count)
        self.is_listed = new_ints(self, pool.column_count)
        self.count = self.limit = 0

    def clear(self) -> cython.void:
        for index in range(self.count):
            self.weights[self.listed[index]] = self.is_listed[self.listed[index]] = 0
        self.count = self.limit = 0

    def add_term(self, column: i32, weight: wide) -> cython.void:
        self.weights[column] += weight
        if not self.is_listed[column]:
            self.is_listed[column] = True
            self.listed[self.count] = column
            self.count += 1

    def add_row(self, row: cython.pointer[Row], multiple: wide, side: wide) -> cython.void:
        """The caller sees to it, by the row's `bits`, that nothing overflows."""
        self.limit += multiple * side
        terms = self.pool.terms
        for index in range(row.start, row.start + row.size):
            self.add_term(terms[index].column, multiple * terms[index].weight)
