"""Mixed-integer rounding of a sum of rows, in exact integers and for the root's bounds.

The sum is an equation over columns and the rows' slacks. Measured from a bound,
each is an item x >= 0. If sum(a * x) <= b and b = q * d + r, then sum(F(a) * x) <= q for
F(a) = floor(a / d) + max(0, a mod d - r) / (d - r), and lowering any F(a) keeps that true.
For an item that need not be an integer, F(a) = min(a, 0) / (d - r).
Floating point only picks the multipliers, the bounds and the divisor d.
"""

import cython
from cython.cimports.fzn_multiset.engine.base import LARGEST, floor_div, i32, i64, wide
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.lp.exact import (
    CUT,
    Item,
    Row,
    bits_of,
    common_divisor,
    magnitude,
    proved_lower,
    proved_upper,
    real_of,
)
from cython.cimports.fzn_multiset.lp.pool import Combination
from cython.cimports.fzn_multiset.lp.programme import Programme
from cython.cimports.fzn_multiset.lp.sparse import Entries, Entry, larger_entry_first, new_entries
from cython.cimports.libc.math import fabs, floor, ilogb, ldexp, sqrt
from cython.cimports.libc.stdlib import free, qsort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# With rows of at most 64 bits, and these, no sum or product below passes 2^126.
_MOST_ROW_BITS = cython.declare(i32, 64)
_MOST_BITS = cython.declare(i32, 86)
_FINEST = cython.declare(wide, cython.cast(wide, 1) << 34)
_LARGEST_WEIGHT = cython.declare(wide, 1 << 24)
_AT_BOUND = cython.declare(cython.double, 1e-6)
_LEAST_EFFICACY = cython.declare(cython.double, 1e-4)
_MOST_DIVISORS = cython.declare(i32, 6)


@cython.final
@cython.cclass
class Rounder(Memory):
    """Fill `multipliers` with rows of the pool, `gather` them, and ask for a cut, which goes to the pool.

    The first `inner_count` items are those that the solution leaves off their bounds.
    """

    def __init__(self, programme: Programme) -> None:
        Memory.__init__(self)
        self.store, self.programme, self.pool = programme.store, programme, programme.pool
        size: i64 = self.pool.column_count + programme.simplex.most_rows
        self.total = Combination(self.pool)
        self.multipliers = Entries(cython.NULL, 0, 0)
        self.items = cython.cast(cython.pointer[Item], self.allocate(size * cython.sizeof(Item)))
        self.ranking = new_entries(self, size)
        self.count = self.inner_count = self.limit = 0
        self.best_efficacy = 0.0
        # For a proof: the rows that were gathered, each with its multiple; and what the cut was divided by.
        self.multiples: list[tuple[int, int]] = []
        self.shrinkage = 0
        self.longest = 25 + self.pool.column_count // 8

    def __dealloc__(self) -> None:
        free(self.multipliers.at)

    def gather(self) -> cython.bint:
        """False if the sum is of no use."""
        rows, given = self.pool.rows, self.multipliers.at
        room: i32 = _MOST_BITS - bits_of(self.multipliers.size)
        exponent: i32 = 2000
        if self.multipliers.size > self.programme.simplex.most_rows or self.multipliers.size >> 20:
            return False
        for index in range(self.multipliers.size):
            if rows[given[index].index].bits > _MOST_ROW_BITS or not 0 < fabs(given[index].value) < 1e200:
                return False
            exponent = min(
                exponent, min(room - rows[given[index].index].bits, 50) - ilogb(given[index].value) - 1
            )
        self.total.clear()
        self.count = 0
        self.multiples.clear()
        work: i64 = 0
        for index in range(self.multipliers.size):
            row = rows + given[index].index
            multiple: i64 = cython.cast(i64, floor(ldexp(given[index].value, exponent) + 0.5))
            if multiple == 0 or magnitude(multiple) >> (room - row.bits) > 1:
                continue
            activity: cython.double = self.pool.activity(row, self.programme.solution)
            from_low: cython.bint = not row.has_high or (
                row.has_low and 2 * activity < real_of(row.low + row.high)
            )
            side: wide = row.low if from_low else row.high
            self.total.add_row(row, multiple, side)
            if self.pool.scribe is not None:
                self.multiples.append((given[index].index, multiple))
            work += row.size + 4
            is_range: cython.bint = row.has_low and row.has_high
            if not is_range or row.low < row.high:
                span: wide = row.high - row.low if is_range else -1
                slack: cython.double = fabs(activity - real_of(side))
                self.items[self.count] = Item(
                    -multiple if from_low else multiple,
                    span,
                    slack,
                    row.norm,
                    -1 - given[index].index,
                    from_low,
                    self.pool.is_whole(row),
                )
                self.count += 1
        self.store.spend(work // 2 + self.total.count)
        return self.shift_columns() and self.inner_count > 0

    def shift_columns(self) -> cython.bint:
        """Measures each column from its nearer bound."""
        self.limit = self.total.limit
        for index in range(self.total.count):
            column: i32 = self.total.listed[index]
            weight: wide = self.total.weights[column]
            low: wide = proved_lower(self.store, self.pool.columns + column)
            high: wide = proved_upper(self.store, self.pool.columns + column)
            if weight == 0:
                continue
            if low < -LARGEST or high > LARGEST:
                return False
            value: cython.double = self.programme.solution[column] - real_of(low)
            self.limit -= weight * low
            item = self.items + self.count
            item[0] = Item(
                weight,
                high - low,
                max(value, 0),
                1,
                column,
                False,
                not self.pool.columns[column].is_continuous,
            )
            if 2 * value > real_of(high - low):
                self.flip(item)
            self.count += high > low
        self.inner_count = 0
        for index in range(self.count):
            if self.items[index].value > _AT_BOUND * self.items[index].norm:
                inner: Item = self.items[index]
                self.items[index] = self.items[self.inner_count]
                self.items[self.inner_count] = inner
                self.inner_count += 1
        return True

    def flip(self, item: cython.pointer[Item]) -> cython.void:
        """Measures an item that has an end from that other end."""
        self.limit -= item.weight * item.room
        item.weight = -item.weight
        item.value = max(real_of(item.room) - item.value, 0)
        item.is_flipped = not item.is_flipped

    def efficacy(self, divisor: wide) -> cython.double:
        """About how far the cut would lie from the solution."""
        inverse: cython.double = 1 / real_of(divisor)
        quotient: cython.double = real_of(self.limit) * inverse
        fraction: cython.double = quotient - floor(quotient)
        if not 1e-4 < fraction < 1 - 1e-4 or fabs(quotient) > 1e10:
            return 0
        violation: cython.double = -floor(quotient)
        squares: cython.double = 1e-9
        for index in range(self.count):
            item = self.items + index
            ratio: cython.double = real_of(item.weight) * inverse
            rounded: cython.double = floor(ratio) + max(ratio - floor(ratio) - fraction, 0) / (1 - fraction)
            if not item.is_whole:
                rounded = min(ratio, 0) / (1 - fraction)
            violation += rounded * item.value
            squares += rounded * rounded * item.norm * item.norm
            if index + 1 == self.inner_count and violation < _LEAST_EFFICACY:
                break
        self.store.work_left -= (self.count if violation >= _LEAST_EFFICACY else self.inner_count) // 3 + 1
        return violation / sqrt(squares)

    def best_divisor(self) -> wide:
        """Of the inner columns' weights and their halves; or 0. It may flip items to suit."""
        candidates: i32 = 0
        for index in range(self.inner_count):
            item = self.items + index
            distance: cython.double = fabs(item.value - floor(item.value + 0.5))
            if item.source >= 0 and item.is_whole and distance > _AT_BOUND:
                self.ranking[candidates] = Entry(distance + (item.room == 1), index)
                candidates += 1
        qsort(self.ranking, candidates, cython.sizeof(Entry), larger_entry_first)
        best: wide = 0
        self.best_efficacy = _LEAST_EFFICACY
        largest: wide = 0
        for index in range(self.inner_count):
            largest = max(largest, magnitude(self.items[index].weight))
        tried: i32 = 0
        for index in range(candidates):
            divisor: wide = magnitude(self.items[self.ranking[index].index].weight)
            if divisor == best or divisor < largest >> 24 or tried == _MOST_DIVISORS:
                continue
            tried += 1
            found: cython.double = self.efficacy(divisor)
            if found > self.best_efficacy:
                best, self.best_efficacy = divisor, found
        whole: wide = best
        for halvings in range(1, 4 if whole >= 8 else 0):
            found = self.efficacy(whole >> halvings)
            if found > self.best_efficacy:
                best, self.best_efficacy = whole >> halvings, found
        for index in range(min(candidates, _MOST_DIVISORS) if best else 0):
            item = self.items + self.ranking[index].index
            self.flip(item)
            found = self.efficacy(best)
            if found > self.best_efficacy * 1.001:
                self.best_efficacy = found
            else:
                self.flip(item)
        return best

    def cut_by_rounding(self) -> cython.bint:
        divisor: wide = self.best_divisor()
        return divisor > 0 and self.round_by(divisor)

    def cut_by_cover(self) -> cython.bint:
        """A cover is some items that cannot all be at their ends. Rounding by its largest weight lifts it."""
        candidates: i32 = 0
        for index in range(self.count):
            item = self.items + index
            if item.source >= 0 and item.is_whole and item.weight < 0:
                self.flip(item)
            if item.source >= 0 and item.is_whole and item.value > _AT_BOUND:
                gap: cython.double = real_of(item.room) - item.value
                self.ranking[candidates] = Entry(-gap / real_of(item.weight * item.room), index)
                candidates += 1
        qsort(self.ranking, candidates, cython.sizeof(Entry), larger_entry_first)
        size: i32 = 0
        while size < candidates and self.limit >= 0:
            self.flip(self.items + self.ranking[size].index)
            size += 1
        divisor: wide = 0
        for index in range(size - 1, -1, -1):
            item = self.items + self.ranking[index].index
            if self.limit - item.weight * item.room < 0:
                self.flip(item)  # the rest are a cover without it
            else:
                divisor = max(divisor, -item.weight)
        self.inner_count = self.count
        return (
            self.limit < 0 < divisor and self.efficacy(divisor) > _LEAST_EFFICACY and self.round_by(divisor)
        )

    def round_by(self, divisor: wide) -> cython.bint:
        """Writes the cut into `total`, in terms of the columns, and keeps it if it is violated."""
        limit: wide = self.limit
        # A weight just under a multiple of the divisor rises to it, or rounding errors would fill the cut.
        for index in range(self.count):
            item = self.items + index
            gap: wide = (floor_div(item.weight, divisor) + 1) * divisor - item.weight
            if 0 <= item.room < 1 << 30 and gap <= divisor >> 30 and gap * item.room <= divisor >> 20:
                item.weight += gap
                limit += gap * item.room
        quotient: wide = floor_div(limit, divisor)
        rest: wide = limit - quotient * divisor
        unit: wide = min(divisor - rest, _FINEST)
        total = self.total
        total.clear()
        total.limit = unit * quotient
        work: i64 = 3 * self.count
        for index in range(self.count):
            item = self.items + index
            whole: wide = floor_div(item.weight, divisor)
            weight: wide = unit * whole + floor_div(
                unit * max(item.weight - whole * divisor - rest, 0), divisor - rest
            )
            if not item.is_whole:
                weight = floor_div(unit * min(item.weight, 0), divisor - rest)
            if weight == 0:
                continue
            if item.source < 0:
                row = self.pool.rows + (-1 - item.source)
                total.add_row(
                    row, weight if item.is_flipped else -weight, row.low if item.is_flipped else row.high
                )
                work += row.size // 4
            elif item.is_flipped:
                total.add_term(item.source, -weight)
                total.limit -= weight * proved_upper(self.store, self.pool.columns + item.source)
            else:
                total.add_term(item.source, weight)
                total.limit += weight * proved_lower(self.store, self.pool.columns + item.source)
        self.store.spend(work + 2 * total.count)
        is_kept: cython.bint = self.keep_cut()
        if is_kept and self.pool.scribe is not None:
            self.tell_scribe(divisor, quotient, rest, unit)
        return is_kept

    def tell_scribe(self, divisor: wide, quotient: wide, rest: wide, unit: wide) -> cython.int:
        """The cut holds on both sides of a split: sum(c * x) <= q or not, where c is F(a) rounded up."""
        columns, slacks = [], {}
        limit: Any = quotient
        for index in range(self.count):
            item = self.items + index
            whole: wide = floor_div(item.weight, divisor)
            excess: wide = max(item.weight - whole * divisor - rest, 0)
            rounded: wide = whole + (excess > 0)
            if item.source < 0:
                weight: wide = unit * whole + floor_div(unit * excess, divisor - rest)
                slacks[-1 - item.source] = 1 if item.is_flipped else -1, rounded, weight
            elif rounded:
                column = self.pool.columns + item.source
                end: wide = (
                    proved_upper(self.store, column) if item.is_flipped else proved_lower(self.store, column)
                )
                factor: Any = -rounded if item.is_flipped else rounded
                columns.append((item.source, factor))
                limit += factor * end
        self.pool.scribe.see_rounding(
            self.multiples, columns, slacks, limit, divisor, rest, unit, self.shrinkage
        )
        return 0

    def keep_cut(self) -> cython.bint:
        """Shrinks `total` to weights that the simplex can bear. A column's bound pays for each rounding."""
        total, pool = self.total, self.pool
        largest: wide = 0
        divisor: wide = 0
        is_whole: cython.bint = True
        for index in range(total.count):
            if total.weights[total.listed[index]] and pool.columns[total.listed[index]].is_continuous:
                is_whole = False
            largest = max(largest, magnitude(total.weights[total.listed[index]]))
            if divisor != 1:
                divisor = common_divisor(magnitude(total.weights[total.listed[index]]), divisor)
        if largest == 0:
            return False
        if not is_whole:
            divisor = common_divisor(magnitude(total.limit), divisor)
        if largest > divisor * _LARGEST_WEIGHT:
            divisor = largest // _LARGEST_WEIGHT
        self.shrinkage = divisor
        start: i32 = pool.term_count
        limit: wide = total.limit
        for index in range(total.count):
            column: i32 = total.listed[index]
            weight: wide = total.weights[column]
            low: wide = proved_lower(self.store, pool.columns + column)
            high: wide = proved_upper(self.store, pool.columns + column)
            if weight and (low < -LARGEST or high > LARGEST):
                pool.term_count = start
                return False
            near_low: cython.bint = 2 * self.programme.solution[column] <= real_of(low + high)
            shrunk: wide = floor_div(weight, divisor) if near_low else -floor_div(-weight, divisor)
            if magnitude(weight) * max(high - low, 1) <= largest >> 16:
                shrunk = 0
            change: wide = shrunk * divisor - weight
            limit += change * (high if change > 0 else low)
            if shrunk:
                pool.push_term(column, cython.cast(i64, shrunk))
        limit = floor_div(limit, divisor) if is_whole else -floor_div(-limit, divisor)
        number: i32 = pool.close_row(Row(0, limit, 0, start, 0, 0, -1, 0, CUT, False, True))
        if number < 0:
            return False
        row = pool.rows + number
        if row.size <= self.longest and pool.violation(row, self.programme.solution) > _LEAST_EFFICACY:
            return True
        pool.row_count, pool.term_count = number, start
        return False
