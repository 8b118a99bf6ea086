"""result = the number of different rows that are not empty. It counts the rows as they become fixed.

Once the result allows no further pattern, each open row is kept within those that it can still take.
"""

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Store,
    bound_of,
    cite,
    cite_lower,
    cite_upper,
    ge,
    i32,
    i64,
    is_fixed,
    le,
    lower,
    never,
    prune,
    upper,
    upper_then,
)
from cython.cimports.fzn_multiset.propagators.incremental import Incremental
from cython.cimports.fzn_multiset.propagators.pending import take_pending

# A pruning's detail is 4 times a number, plus its rule.
# The number is of no account for the first, counts the fixed rows for the second, and is a row for the third.
_AT_LEAST = cython.declare(i32, 0)
_AT_MOST = cython.declare(i32, 1)
_REPEATS = cython.declare(i32, 2)


@cython.final
@cython.cclass
class DifferentRows(Incremental):
    """No count is negative."""

    cells: cython.pointer[i32]
    row_count: i32
    width: i32
    result: i32
    # Each row's first cell that may be open.
    first_open: cython.pointer[i64]
    # The fixed rows in their order, and those of them that were the first with their pattern.
    fixed: cython.pointer[i32]
    fixed_count: i64
    patterns: cython.pointer[i32]
    pattern_count: i64
    # Whether all open rows have been held to the patterns.
    is_closed: i64
    candidates: cython.pointer[i32]

    def __init__(self, store: Store, cells: list[int], row_count: i32, result: i32) -> None:
        self.cells, self.row_count, self.result = store.view_array(cells), row_count, result
        self.width = len(cells) // row_count
        zeros = [0] * row_count
        self.first_open = store.number_array(zeros)
        self.fixed, self.patterns = store.view_array(zeros), store.view_array(zeros)
        self.candidates = store.view_array(zeros)
        Incremental.__init__(self, store, row_count)
        store.enlist(self, 1, self.width, False)
        store.on_lower(self, result ^ 1)
        for cell in range(len(cells)):
            store.on_bounds(self, self.cells[cell], cell // self.width)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        while self.pending.count:
            row: i32 = take_pending(cython.address(self.pending))
            if self.first_open[row] < self.width:
                if self.is_closed and not self.hold_to_patterns(store, row):
                    return False
                self.count_if_fixed(store, row)
        most: i64 = self.row_count - self.fixed_count + self.pattern_count
        if not (
            prune(store, ge(self.result, self.pattern_count), self, _AT_LEAST)
            and prune(store, le(self.result, most), self, 4 * self.fixed_count + _AT_MOST)
        ):
            return False
        if not self.is_closed and upper(store, self.result) == self.pattern_count:
            store.assign(cython.address(self.is_closed), 1)
            for row in range(self.row_count):
                if self.first_open[row] < self.width and not self.hold_to_patterns(store, row):
                    return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def count_if_fixed(self, store: Store, row: i32) -> cython.int:
        own = self.cells + row * self.width
        place: i64 = self.first_open[row]
        while place < self.width and is_fixed(store, own[place]):
            place += 1
        if place != self.first_open[row]:
            store.assign(self.first_open + row, place)
        if place == self.width:
            self.fixed[self.fixed_count] = row
            store.assign(cython.address(self.fixed_count), self.fixed_count + 1)
            if not self.may_be_empty(store, row) and not self.list_candidates(store, row):
                self.patterns[self.pattern_count] = row
                store.assign(cython.address(self.pattern_count), self.pattern_count + 1)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def may_be_empty(self, store: Store, row: i32) -> cython.bint:
        for place in range(self.width):  # noqa: SIM110 (a generator is not compiled to C)
            if lower(store, self.cells[row * self.width + place]) > 0:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def list_candidates(self, store: Store, row: i32) -> i32:
        """The patterns within the row's bounds. Says how many they are."""
        own = self.cells + row * self.width
        count: i32 = 0
        for number in range(self.pattern_count):
            pattern = self.cells + self.patterns[number] * self.width
            place: i32 = 0
            while place < self.width and (
                lower(store, own[place]) <= lower(store, pattern[place]) <= upper(store, own[place])
            ):
                place += 1
            self.candidates[count] = self.patterns[number]
            count += place == self.width
        store.spend(self.pattern_count * (1 + self.width // 8))
        return count

    @cython.cfunc
    @cython.exceptval(-1)
    def hold_to_patterns(self, store: Store, row: i32) -> cython.bint:
        count: i32 = self.list_candidates(store, row)
        may_be_empty: cython.bint = self.may_be_empty(store, row)
        detail: i32 = 4 * row + _REPEATS
        if not count and not may_be_empty:
            return prune(store, never(), self, detail)
        store.spend(count * self.width // 4)
        for place in range(self.width):
            cell: i32 = self.cells[row * self.width + place]
            least: i64 = 0 if may_be_empty else upper(store, cell)
            most: i64 = 0
            for number in range(count):
                value: i64 = lower(store, self.cells[self.candidates[number] * self.width + place])
                least, most = min(least, value), max(most, value)
            if not (
                prune(store, ge(cell, least), self, detail) and prune(store, le(cell, most), self, detail)
            ):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        if detail & 3 == _AT_MOST:
            return self.cite_rows(store, self.fixed, detail >> 2)
        if detail & 3 == _AT_LEAST:
            return self.cite_rows(store, self.patterns, max(0, bound_of(lit)))
        allowed: i64 = upper_then(store, self.result)
        cite(store, le(self.result, allowed))
        row: i32 = detail >> 2
        self.cite_rows(store, cython.address(row), 1)
        return self.cite_rows(store, self.patterns, allowed)

    @cython.cfunc
    @cython.exceptval(-1)
    def cite_rows(self, store: Store, rows: cython.pointer[i32], count: i64) -> cython.int:
        for number in range(count):
            for place in range(self.width):
                cite_lower(store, self.cells[rows[number] * self.width + place])
                cite_upper(store, self.cells[rows[number] * self.width + place])
        return 0
