"""Cuts from probing: implied bounds, and rows lifted by a literal.

If propagation shows that a literal t keeps a sum at most m, where the root allows b, then
sum + (b - m) * t <= b. The sum is one column or a row. That ties a count to its presence, and a load to
its bin's use, in whatever words the model says so.
"""

import cython
from cython.cimports.fzn_multiset.engine.base import (
    AXIOM,
    Ints,
    Lit,
    i32,
    i64,
    negate,
    push_int,
    reason_of,
    to_pair,
    wide,
)
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.exact import (
    CUT,
    LAZY,
    Row,
    column_lower,
    column_upper,
    proved_lower,
    proved_upper,
    real_of,
)
from cython.cimports.fzn_multiset.lp.pool import Combination, Pool
from cython.cimports.fzn_multiset.lp.programme import Programme
from cython.cimports.fzn_multiset.lp.sparse import Entry, larger_entry_first, new_entries, new_ints, new_reals
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free, qsort

_LEAST_VIOLATION = cython.declare(cython.double, 1e-3)
_LEAST_TRUTH = cython.declare(cython.double, 0.01)
# A call ends once probes in a row have spent one of so many parts of its work for nothing.
_FRUITLESS_PARTS = cython.declare(i64, 8)
_LEAST_ROOM = cython.declare(i64, 1000)
# The literal's weight must fit a term.
_LARGEST_LIFT = cython.declare(wide, 1 << 60)


@cython.final
@cython.cclass
class ImplicationSeparator(Memory):
    """Column j has the sides 2j and 2j + 1: a step's two values, or a sum taken negated and as it is."""

    store: Store
    programme: Programme
    pool: Pool
    total: Combination
    ranking: cython.pointer[Entry]
    # For each side of a step, how often in a row probing it gave no cut.
    misses: cython.pointer[i32]
    # For each side of a row in the simplex: how far the solution lies below the most that the bounds
    # allow, and how far the present probe lowers that most.
    headroom: cython.pointer[cython.double]
    drops: cython.pointer[cython.double]
    dropped: Ints
    # How many more cuts it may add, since the pool never forgets them. One call takes about a quarter.
    room: i64

    def __init__(self, programme: Programme) -> None:
        Memory.__init__(self)
        self.store, self.programme, self.pool = programme.store, programme, programme.pool
        sides: i64 = 2 * self.pool.column_count
        self.total = Combination(self.pool)
        self.room = sides + _LEAST_ROOM
        self.ranking = new_entries(self, sides)
        self.misses = new_ints(self, sides)
        self.headroom = new_reals(self, 2 * programme.simplex.most_rows)
        self.drops = new_reals(self, 2 * programme.simplex.most_rows)

    def __dealloc__(self) -> None:
        free(self.dropped.at)

    def separate(self, work: i64) -> int:
        """At the root, once it is solved. Says how many cuts it has added and literals it has refuted."""
        store, programme = self.store, self.programme
        if store.has_limits:
            return 0
        end: i64 = store.work() + work
        count: i32 = 0
        for side in range(2 * self.pool.column_count):
            if self.pool.columns[side >> 1].is_step and _LEAST_TRUTH < self.truth(side) < 1 - _LEAST_TRUTH:
                # A step with a cost is most likely a fixed charge.
                merit: cython.double = self.truth(side) + (programme.costs[side >> 1] != 0)
                self.ranking[count] = Entry(merit - 2 * self.misses[side], side)
                count += 1
        qsort(self.ranking, count, cython.sizeof(Entry), larger_entry_first)
        if count:
            self.measure_rows()
        found: i32 = 0
        fruitless: i64 = 0
        for index in range(count):
            start: i64 = store.work()
            if (
                start > end
                or _FRUITLESS_PARTS * fruitless > work
                or 4 * found >= self.room
                or store.inconsistent
            ):
                break
            chosen: i32 = self.ranking[index].index
            cuts: i32 = self.probe(chosen)
            self.misses[chosen] = 0 if cuts else self.misses[chosen] + 1
            fruitless = 0 if cuts else fruitless + store.work() - start
            found += cuts
        self.room -= found
        return found

    @cython.cfunc
    @cython.exceptval(check=False)
    def truth(self, side: i32) -> cython.double:
        value: cython.double = self.programme.solution[side >> 1]
        return value if side & 1 else 1 - value

    @cython.cfunc
    @cython.exceptval(-1)
    def measure_rows(self) -> cython.int:
        programme, pool = self.programme, self.pool
        for place in range(programme.simplex.row_count):
            row = pool.rows + programme.members[place]
            self.headroom[2 * place] = self.headroom[2 * place + 1] = 0
            for index in range(row.start, row.start + (0 if row.kind == CUT else row.size)):
                term = pool.terms + index
                value: cython.double = programme.solution[term.column]
                above: cython.double = column_upper(self.store, pool.columns + term.column) - value
                below: cython.double = value - column_lower(self.store, pool.columns + term.column)
                self.headroom[2 * place + (term.weight > 0)] += fabs(term.weight) * above
                self.headroom[2 * place + (term.weight < 0)] += fabs(term.weight) * below
        return self.store.spend(programme.simplex.by_row.size // 4)

    @cython.cfunc
    @cython.exceptval(-1)
    def probe(self, side: i32) -> i32:
        store, programme = self.store, self.programme
        step = self.pool.columns + (side >> 1)
        if column_lower(store, step) == column_upper(store, step):
            return 0
        literal: Lit = step.literal if side & 1 else negate(step.literal)
        store.decide(literal)
        if not store.propagate():
            if self.pool.scribe is not None:
                self.pool.scribe.see_failed_probe(to_pair(literal))
            store.backtrack(0)
            store.infer(negate(literal), reason_of(AXIOM, 0))
            store.propagate()
            return 1
        found: i32 = 0
        for event in range(store.event_count):
            view: i32 = store.events[event].view
            if store.views[view].last_event == event and view >> 1 < programme.variable_count:
                column: i32 = programme.first_columns[view >> 1]
                while column >= 0:
                    if column != side >> 1 and column != programme.goal_column:
                        is_upper: cython.bint = self.pool.columns[column].literal.view != view
                        found += self.follow_bound(2 * column + is_upper, side)
                    column = programme.next_columns[column]
        for index in range(self.dropped.size):
            found += self.lift_row(self.dropped.at[index], side)
            self.drops[self.dropped.at[index]] = 0
        store.spend(20 + 4 * (store.event_count + self.dropped.size))
        self.dropped.size = 0
        store.backtrack(0)
        return found

    @cython.cfunc
    @cython.exceptval(-1)
    def follow_bound(self, bound_side: i32, side: i32) -> cython.bint:
        """Notes what a column's new bound does to its rows. Whether the bound itself gave a cut."""
        store, programme, simplex = self.store, self.programme, self.programme.simplex
        column: i32 = bound_side >> 1
        record = self.pool.columns + column
        sign: i32 = 1 if bound_side & 1 else -1
        limit: wide = proved_upper(store, record) if sign > 0 else -proved_lower(store, record)
        most: wide = column_upper(store, record) if sign > 0 else -column_lower(store, record)
        if most == limit:
            return False
        drop: cython.double = real_of(limit - most)
        for entry in range(simplex.column_starts[column], simplex.column_starts[column + 1]):
            place: i32 = simplex.by_column.at[entry].index
            weight: cython.double = simplex.by_column.at[entry].value / (
                programme.scales[column] * programme.row_scales[place]
            )
            row_side: i32 = 2 * place + (sign * weight > 0)
            if self.drops[row_side] == 0:
                push_int(cython.address(self.dropped), row_side)
            self.drops[row_side] += fabs(weight) * drop
        if sign * programme.solution[column] + drop * (self.truth(side) - _LEAST_VIOLATION) <= real_of(limit):
            return False
        self.total.clear()
        self.total.add_term(column, sign)
        self.total.limit = limit
        return self.lift(most, side, -1)

    @cython.cfunc
    @cython.exceptval(-1)
    def lift_row(self, row_side: i32, side: i32) -> cython.bint:
        store, pool, total = self.store, self.pool, self.total
        row = pool.rows + self.programme.members[row_side >> 1]
        has_side: cython.bint = row.has_high if row_side & 1 else row.has_low
        # Unless the probe excludes the solution's sum, no lifting does.
        if not has_side or row.kind == CUT or self.drops[row_side] <= self.headroom[row_side]:
            return False
        total.clear()
        total.add_row(row, 1 if row_side & 1 else -1, row.high if row_side & 1 else row.low)
        most: wide = 0
        for index in range(total.count):
            record = pool.columns + total.listed[index]
            weight: wide = total.weights[total.listed[index]]
            most += weight * (column_upper(store, record) if weight > 0 else column_lower(store, record))
        store.spend(row.size)
        return self.lift(most, side, 2 * self.programme.members[row_side >> 1] + (row_side & 1))

    @cython.cfunc
    @cython.exceptval(-1)
    def lift(self, most: wide, side: i32, source: i32) -> cython.bint:
        """`total` holds, and is at most `most` on that side of the step. Keeps the cut if it is violated.

        It is the `source`, a side of one of the pool's rows, or else a column's bound.
        """
        pool, total = self.pool, self.total
        gap: wide = total.limit - most
        if not 0 < gap < _LARGEST_LIFT or not -_LARGEST_LIFT < total.weights[side >> 1] < _LARGEST_LIFT:
            return False
        total.add_term(side >> 1, gap if side & 1 else -gap)
        start: i32 = pool.term_count
        for index in range(total.count):
            if total.weights[total.listed[index]]:
                pool.push_term(total.listed[index], cython.cast(i64, total.weights[total.listed[index]]))
        limit: wide = total.limit if side & 1 else most
        number: i32 = pool.close_row(Row(0, limit, 0, start, 0, 0, -1, 0, LAZY, False, True))
        if number >= 0 and pool.violation(pool.rows + number, self.programme.solution) <= _LEAST_VIOLATION:
            pool.row_count, pool.term_count = number, start
            return False
        if number >= 0 and pool.scribe is not None:
            pool.scribe.see_lifting(side, source)
        return number >= 0
