"""Fixes some of the LP's columns, as in the best solution or else rounded, to leave a sub-MIP."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import (
    DECISION,
    Ints,
    always,
    i32,
    i64,
    pad_ints,
    reason_of,
)
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.exact import (
    CUT,
    GOAL,
    column_at_least,
    column_at_most,
    column_lower,
    column_upper,
)
from cython.cimports.fzn_multiset.lp.hints import best_value
from cython.cimports.fzn_multiset.lp.programme import Programme
from cython.cimports.fzn_multiset.lp.sparse import (
    Entries,
    Entry,
    larger_entry_first,
    new_entries,
    new_ints,
    new_reals,
    pop_least,
    push_least,
)
from cython.cimports.fzn_multiset.search.activity import Activity
from cython.cimports.fzn_multiset.search.brancher import RandomGenerator
from cython.cimports.libc.math import fabs, floor
from cython.cimports.libc.stdlib import free, qsort

_AGREED = cython.declare(i32, 0)
_CLUSTERS = cython.declare(i32, 1)
_BALL = cython.declare(i32, 2)
# What stays free: the columns on which the LP disagrees (RINS); a few clusters that short rows hold together;
# or all that is near one column.
AGREED, CLUSTERS, BALL = _AGREED, _CLUSTERS, _BALL

# What is fixed, as flags. Steps always are, and with the first the other decisions too. With the second,
# columns at their least stay free, so that a freed item can go anywhere.
_AMOUNTS = cython.declare(i32, 1)
_ITEMS = cython.declare(i32, 2)
STEPS, AMOUNTS, ITEMS = 0, _AMOUNTS, _ITEMS

_INTEGRAL = cython.declare(cython.double, 1e-5)
# How many times likelier a column of average blame is to be freed than a blameless one.
_MEAN_BLAME = cython.declare(cython.double, 20)
_FAR = cython.declare(cython.double, 1e30)
# Fixing ends once so many batches have failed.
_MOST_FAILURES = cython.declare(i32, 40)


@cython.final
@cython.cclass
class Fixer(Memory):
    """It fixes only steps and the model's decisions, since any other column follows from those."""

    store: Store
    programme: Programme
    activity: Activity
    rng: RandomGenerator
    is_decision: cython.pointer[i32]
    targets: cython.pointer[cython.double]
    # The larger a column's urge, the sooner it is fixed.
    urges: cython.pointer[cython.double]
    ranking: cython.pointer[Entry]
    # Each column's part in what the targets lose against the LP.
    blames: cython.pointer[cython.double]
    # The rows of each column, cuts aside.
    starts: cython.pointer[i32]
    rows: Ints
    is_crossed: Ints
    frontier: Entries
    # Whether some decision is no step.
    has_amounts = cython.declare(cython.bint, visibility="readonly")

    def __init__(
        self, programme: Programme, activity: Activity, rng: RandomGenerator, decisions: list[int]
    ) -> None:
        """Without decisions, every column counts as one."""
        Memory.__init__(self)
        count: i32 = programme.pool.column_count
        self.store, self.programme, self.activity, self.rng = programme.store, programme, activity, rng
        self.is_decision, self.starts = new_ints(self, count), new_ints(self, count + 1)
        self.targets, self.urges = new_reals(self, count), new_reals(self, count)
        self.blames = new_reals(self, count)
        self.ranking = new_entries(self, count)
        variables = {view >> 1 for view in decisions}
        for column in range(count):
            record = programme.pool.columns + column
            self.is_decision[column] = not variables or record.literal.view >> 1 in variables
            self.has_amounts |= self.is_decision[column] != 0 and not record.is_step

    def __dealloc__(self) -> None:
        free(self.rows.at)
        free(self.is_crossed.at)
        free(self.frontier.at)

    def fix(self, shape: i32, share: cython.double, subjects: i32, has_best: cython.bint) -> None:
        """Call at the root, once it is solved. It opens levels, from which the caller goes back."""
        programme, columns = self.programme, self.programme.pool.columns
        for column in range(programme.pool.column_count):
            self.targets[column] = floor(programme.solution[column] + 0.5)
            if columns[column].is_continuous:
                self.targets[column] = programme.solution[column]
            elif has_best:
                self.targets[column] = best_value(self.activity, columns + column, self.targets[column])
        self.share_out_gap()
        if shape == _AGREED:
            self.weigh_agreement()
        else:
            self.measure_distances(shape == _CLUSTERS)
        count: i32 = 0
        for column in range(programme.pool.column_count):
            is_wanted: cython.bint = columns[column].is_step or (
                subjects & _AMOUNTS != 0 and self.is_decision[column] != 0
            )
            is_wanted &= not subjects & _ITEMS or self.targets[column] > column_lower(
                self.store, columns + column
            )
            if is_wanted and self.is_open(column) and fabs(self.targets[column]) < 1e15:
                self.ranking[count] = Entry(self.urges[column], column)
                count += 1
        qsort(self.ranking, count, cython.sizeof(Entry), larger_entry_first)
        self.store.spend(3 * programme.pool.column_count)
        self.fix_first(cython.cast(i32, share * count))

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_open(self, column: i32) -> cython.bint:
        record = self.programme.pool.columns + column
        return self.programme.is_decided(column) and column_lower(self.store, record) < column_upper(
            self.store, record
        )

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def chance(self) -> cython.double:
        return (1 + self.rng.below(1000)) / 1000.0

    @cython.cfunc
    @cython.exceptval(-1)
    def share_out_gap(self) -> cython.int:
        """The loss is the sum of reduced costs times moves. A slack's part goes to its moved columns."""
        programme, pool, simplex = self.programme, self.programme.pool, self.programme.simplex
        total: cython.double = 1e-9
        for column in range(pool.column_count):
            self.blames[column] = fabs(simplex.reduced[column]) * self.move(column) / programme.scales[column]
            total += self.blames[column]
        for place in range(simplex.row_count):
            row = pool.rows + programme.members[place]
            dual: cython.double = simplex.reduced[pool.column_count + place] * programme.row_scales[place]
            if dual != 0:
                slack: cython.double = pool.activity(row, self.targets) - pool.activity(
                    row, programme.solution
                )
                moves: cython.double = 1e-9
                for index in range(row.start, row.start + row.size):
                    moves += fabs(pool.terms[index].weight) * self.move(pool.terms[index].column)
                for index in range(row.start, row.start + row.size):
                    term = pool.terms + index
                    self.blames[term.column] += (
                        fabs(dual * slack * term.weight) * self.move(term.column) / moves
                    )
                total += fabs(dual * slack)
        for column in range(pool.column_count):
            self.blames[column] *= _MEAN_BLAME * pool.column_count / total
        return self.store.spend(simplex.by_row.size // 4 + pool.column_count)

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, column: i32) -> cython.double:
        return fabs(self.programme.solution[column] - self.targets[column])

    @cython.cfunc
    @cython.exceptval(-1)
    def weigh_agreement(self) -> cython.int:
        """Those on which the LP agrees go first, and of these, those that would cost most to move."""
        programme = self.programme
        for column in range(programme.pool.column_count):
            chance: cython.double = self.chance()
            cost: cython.double = fabs(programme.simplex.reduced[column]) / programme.scales[column]
            gap: cython.double = self.move(column)
            self.urges[column] = (
                (cost + 1e-3) * chance * chance
                if gap < _INTEGRAL
                else -chance * min(gap, 1) * (1 + self.blames[column])
            )
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def measure_distances(self, is_ragged: cython.bint) -> cython.int:
        """Dijkstra's method from one column. If ragged, a long row leads to only a few terms soon."""
        pool, frontier = self.programme.pool, cython.address(self.frontier)
        self.index_rows()
        source: i32 = 0
        best: cython.double = -1
        for column in range(pool.column_count):
            self.urges[column] = _FAR * self.chance()
            appeal: cython.double = (
                1 + self.blames[column] + (self.move(column) > _INTEGRAL)
            ) / self.chance()
            if self.is_open(column) and appeal > best:
                source, best = column, appeal
        self.urges[source] = 0
        push_least(frontier, source, 0)
        while frontier.size:
            nearest: i32 = pop_least(frontier)
            for place in range(self.starts[nearest], self.starts[nearest + 1]):
                if self.is_crossed.at[self.rows.at[place]]:
                    continue
                self.is_crossed.at[self.rows.at[place]] = True
                row = pool.rows + self.rows.at[place]
                for index in range(row.start, row.start + row.size):
                    other: i32 = pool.terms[index].column
                    length: cython.double = (
                        row.size * row.size * self.chance() / (1 + self.blames[other])
                        if is_ragged
                        else 8 + self.chance()
                    )
                    if self.urges[nearest] + length < self.urges[other]:
                        self.urges[other] = self.urges[nearest] + length
                        push_least(frontier, other, self.urges[other])
        return self.store.spend(self.rows.size + 4 * pool.column_count)

    @cython.cfunc
    @cython.exceptval(-1)
    def index_rows(self) -> cython.int:
        pool, starts = self.programme.pool, self.starts
        self.is_crossed.size = self.rows.size = 0
        pad_ints(cython.address(self.is_crossed), pool.row_count)
        for column in range(pool.column_count + 1):
            starts[column] = 0
        for is_filling in range(2):
            for number in range(pool.row_count):
                row = pool.rows + number
                for index in range(row.start, row.start + (0 if row.kind in (CUT, GOAL) else row.size)):
                    starts[pool.terms[index].column] += -1 if is_filling else 1
                    if is_filling:
                        self.rows.at[starts[pool.terms[index].column]] = number
            for column in range(0 if is_filling else pool.column_count):
                starts[column + 1] += starts[column]
            pad_ints(cython.address(self.rows), starts[pool.column_count])
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def fix_first(self, count: i32) -> cython.int:
        """In batches, so that long propagators run seldom. One that fails shrinks, down to one column."""
        store = self.store
        done: i32 = 0
        size: i32 = count
        failures: i32 = 0
        while done < count and failures < _MOST_FAILURES:
            size = min(size, count - done)
            if self.fix_batch(done, done + size):
                done += size
                size += size // 2 + 1
            else:
                store.backtrack(store.level - 1)
                failures += 1
                done += size == 1
                size = (size + 2) // 3
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def fix_batch(self, first: i32, end: i32) -> cython.bint:
        store = self.store
        store.decide(always())
        store.spend(2 * (end - first))
        for index in range(first, end):
            record = self.programme.pool.columns + self.ranking[index].index
            target: i64 = cython.cast(i64, self.targets[self.ranking[index].index])
            low: i64 = column_lower(store, record)
            high: i64 = column_upper(store, record)
            is_held: cython.bint = not low <= target <= high or (
                (target == low or store.infer(column_at_least(record, target), reason_of(DECISION, 0)))
                and (target == high or store.infer(column_at_most(record, target), reason_of(DECISION, 0)))
            )
            if not is_held:
                store.drop_pending()
                return False
        return store.propagate()
