"""Keeps the simplex in step with the engine's bounds, and with those of the pool's rows that matter."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import LARGEST, i32, i64, wide
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.exact import (
    CORE,
    CUT,
    GOAL,
    Row,
    Term,
    column_lower,
    column_upper,
    proved_lower,
    proved_upper,
    real_of,
)
from cython.cimports.fzn_multiset.lp.outcomes import OPTIMAL
from cython.cimports.fzn_multiset.lp.pool import Pool
from cython.cimports.fzn_multiset.lp.simplex import Simplex
from cython.cimports.fzn_multiset.lp.sparse import (
    Entries,
    Entry,
    larger_entry_first,
    new_ints,
    new_reals,
    push_entry,
)
from cython.cimports.libc.math import exp2, fabs, floor, log2, sqrt
from cython.cimports.libc.stdlib import free, qsort
from cython.cimports.libc.string import memmove

# The simplex needs finite bounds, and loses all precision on larger ones.
_WIDEST = cython.declare(cython.double, 1e12)
_LEAST_VIOLATION = cython.declare(cython.double, 1e-6)
# Times the usual, which is too small to change a bound.
_MOST_DISTURBANCE = cython.declare(cython.double, 1000)
_MOST_PARALLEL = cython.declare(cython.double, 0.9)
_ROOM_FOR_CUTS = cython.declare(i32, 2000)
_IDLE_UNTIL_OUT = cython.declare(i32, 1)
_IDLE_UNTIL_FORGOTTEN = cython.declare(i32, 12)


@cython.final
@cython.cclass
class Programme(Memory):
    """Maximises the goal column, through the goal row if there is one. `members` are the simplex's rows.

    The simplex sees a column divided by its scale, and a row times its scale. `solution` is unscaled.
    """

    def __init__(self, store: Store, pool: Pool, goal_column: i32) -> None:
        Memory.__init__(self)
        count: i32 = pool.column_count
        most_rows: i32 = 2 * pool.row_count + _ROOM_FOR_CUTS
        self.store, self.pool = store, pool
        self.simplex = Simplex(store, count, most_rows)
        self.goal_column, self.goal_row = goal_column, -1
        self.goal_weight = self.cost_scale = self.disturbance = 1.0
        self.scales = new_reals(self, count)
        self.costs = new_reals(self, count + most_rows)
        self.solution = new_reals(self, count)
        self.scratch = new_reals(self, count)
        self.lows = self.number_array([1] * count)
        self.highs = self.number_array([0] * count)
        self.members = new_ints(self, most_rows)
        self.row_scales = new_reals(self, most_rows)
        self.ranking = Entries(cython.NULL, 0, 0)
        self.is_solved = False
        # The columns of each variable, as linked lists.
        self.variable_count = store.variable_count
        self.first_columns = store.view_array([-1] * store.variable_count)
        self.next_columns = new_ints(self, count)
        for column in range(count):
            variable: i32 = pool.columns[column].literal.view >> 1
            self.next_columns[column], self.first_columns[variable] = self.first_columns[variable], column
        self.events_seen = self.live_visit = self.solves = 0
        self.visit = 1
        self.root_basis: list[int] = []
        self.root_weights: list[float] = []
        self.scale_columns()
        self.rewrite()
        for number in range(pool.row_count):
            if pool.rows[number].kind == CORE:
                self.enter(number)
        self.simplex.index_columns()

    def __dealloc__(self) -> None:
        free(self.ranking.at)

    def scale_columns(self) -> cython.int:
        """Brings each column's weights near 1 in the geometric mean, by powers of two."""
        pool, logs = self.pool, self.scales
        for _ in range(3):
            for column in range(pool.column_count):
                self.scratch[column] = self.solution[column] = 0
            for number in range(pool.row_count):
                row = pool.rows + number
                mean: cython.double = 0
                for index in range(row.start, row.start + row.size):
                    mean += (log2(fabs(pool.terms[index].weight)) + logs[pool.terms[index].column]) / row.size
                for index in range(row.start, row.start + (0 if row.kind == GOAL else row.size)):
                    self.scratch[pool.terms[index].column] += mean - log2(fabs(pool.terms[index].weight))
                    self.solution[pool.terms[index].column] += 1
            for column in range(pool.column_count):
                logs[column] = self.scratch[column] / max(self.solution[column], 1)
        for column in range(pool.column_count):
            self.scales[column] = exp2(min(max(floor(logs[column] + 0.5), -10), 20))
            self.scratch[column] = 0
        return 0

    def set_costs(self) -> cython.int:
        """The simplex gets slightly disturbed costs, or it would stall among ties."""
        pool, costs = self.pool, self.costs
        for column in range(pool.column_count):
            costs[column] = 0
        if self.goal_row >= 0:
            row = pool.rows + self.goal_row
            for index in range(row.start, row.start + row.size):
                costs[pool.terms[index].column] = (
                    pool.terms[index].weight * self.scales[pool.terms[index].column]
                )
            self.goal_weight = costs[self.goal_column] / self.scales[self.goal_column]
            costs[self.goal_column] = 0
        elif self.goal_column >= 0:
            costs[self.goal_column] = -self.scales[self.goal_column]
        total: cython.double = 0
        used: i32 = 0
        for column in range(pool.column_count):
            total += fabs(costs[column])
            used += costs[column] != 0
        self.cost_scale = used / total if used else 1
        for column in range(pool.column_count):
            costs[column] *= self.cost_scale
            room: cython.double = real_of(
                proved_upper(self.store, pool.columns + column)
                - proved_lower(self.store, pool.columns + column)
            )
            # Together the disturbances must stay well under one unit of the objective.
            harmless: cython.double = (
                0.2 * self.cost_scale * self.scales[column] / (max(room, 1) * sqrt(pool.column_count))
            )
            chance: cython.double = 0.5 + (column * 0.6180339887 - floor(column * 0.6180339887)) / 2
            disturbance: cython.double = (
                self.disturbance * chance * min(1e-5 * (1 + fabs(costs[column])), harmless)
                if used
                else chance
            )
            self.simplex.costs[column] = costs[column] + (disturbance if costs[column] >= 0 else -disturbance)
        return 0

    def disturb_more(self) -> None:
        """For a simplex that stalls among ties. Its bounds get a little weaker."""
        if self.disturbance < _MOST_DISTURBANCE:
            self.disturbance *= 10
            self.set_costs()
            self.simplex.is_stale = True

    def enter(self, number: i32) -> cython.int:
        """Adds a row to the simplex."""
        pool, simplex = self.pool, self.simplex
        row = pool.rows + number
        row.place = simplex.row_count
        self.members[row.place] = number
        reach: cython.double = 1
        for index in range(row.start, row.start + row.size):
            column: i32 = pool.terms[index].column
            push_entry(cython.address(simplex.by_row), column, pool.terms[index].weight * self.scales[column])
            end: wide = max(
                -proved_lower(self.store, pool.columns + column),
                proved_upper(self.store, pool.columns + column),
            )
            reach += fabs(pool.terms[index].weight) * min(real_of(end), _WIDEST)
        low: cython.double = real_of(row.low) if row.has_low else -1e300
        self.row_scales[row.place] = simplex.close_row(
            low, real_of(row.high) if row.has_high else 1e300, reach
        )
        return 0

    def reload_rows(self) -> cython.int:
        """After rows have changed in the pool. The basis stays."""
        simplex = self.simplex
        count: i32 = simplex.row_count
        simplex.copy_state(False)
        simplex.row_count = simplex.by_row.size = 0
        for place in range(count):
            self.enter(self.members[place])
        simplex.copy_state(True)
        simplex.factor.steps += 20 * simplex.by_row.size
        self.is_solved = False
        return simplex.index_columns()

    def review(self) -> None:
        """At the root: notes which rows are slack in the solution."""
        simplex = self.simplex
        for number in range(self.pool.row_count):
            row = self.pool.rows + number
            is_tight: cython.bint = row.place >= 0 and simplex.places[simplex.column_count + row.place] < 0
            row.idle = 0 if is_tight else row.idle + 1

    def rewrite(self) -> None:
        """At the root: simplifies the rows, takes idle ones out of the simplex, and forgets old cuts."""
        pool, simplex = self.pool, self.simplex
        columns: i32 = simplex.column_count
        old_places: list[int] = []
        kept: i32 = pool.local_count
        end: i32 = 3 * kept
        self.goal_row = -1
        simplex.by_row.size = 0
        weights = [simplex.weights[columns + place] for place in range(simplex.row_count)]
        old_numbers: list[int] = []
        if pool.scribe is not None:
            pool.scribe.discard_lost()
        for number in range(pool.local_count):
            pool.rows[number].place = -1
        for number in range(pool.local_count, pool.row_count):
            row: Row = pool.rows[number]
            is_slack: cython.bint = row.place < 0 or simplex.places[columns + row.place] >= 0
            if (row.kind == CUT and is_slack and row.idle > _IDLE_UNTIL_FORGOTTEN) or not pool.simplify(
                cython.address(row)
            ):
                continue
            memmove(pool.terms + end, pool.terms + row.start, row.size * cython.sizeof(Term))
            row.start = end
            end += row.size
            if row.kind == GOAL:
                self.goal_row = kept
            if row.place >= 0 and (row.kind == CORE or not is_slack or row.idle <= _IDLE_UNTIL_OUT):
                self.members[len(old_places)] = kept
                old_places.append(row.place)
            row.place = -1
            pool.rows[kept] = row
            kept += 1
            if pool.scribe is not None:
                old_numbers.append(number)
        pool.row_count, pool.term_count = kept, end
        if pool.scribe is not None:
            pool.scribe.see_rewriting(old_numbers)
        basis = [column for column in range(columns) if simplex.places[column] >= 0]
        basis += [columns + new for new, old in enumerate(old_places) if simplex.places[columns + old] >= 0]
        simplex.row_count = 0
        for place in range(len(old_places)):
            self.enter(self.members[place])
            simplex.weights[columns + place] = weights[old_places[place]]
        self.adopt_basis(basis)
        self.root_basis = []
        self.set_costs()
        simplex.index_columns()
        self.store.spend(2 * pool.term_count + columns)

    def adopt_basis(self, variables: list[int]) -> None:
        """Any list will do: too many are cut short, and slacks make up for too few."""
        simplex = self.simplex
        for variable in range(simplex.column_count + simplex.row_count):
            simplex.places[variable] = -1
        for place in range(simplex.row_count):
            simplex.basic[place] = -1
        for place, chosen in enumerate(variables[: simplex.row_count]):
            assert 0 <= chosen < simplex.column_count + simplex.row_count
            simplex.basic[place], simplex.places[chosen] = chosen, place
        simplex.is_stale, self.is_solved = True, False

    def remember_basis(self) -> None:
        """At the root, which `recall_basis` then spares the way back from a distant node."""
        simplex = self.simplex
        self.root_basis = [simplex.basic[place] for place in range(simplex.row_count)]
        self.root_weights = [simplex.weights[variable] for variable in self.root_basis]

    def recall_basis(self) -> None:
        columns, known = self.simplex.column_count, len(self.root_basis)
        if known:
            self.adopt_basis([*self.root_basis, *range(columns + known, columns + self.simplex.row_count)])
            for variable, weight in zip(self.root_basis, self.root_weights, strict=True):
                self.simplex.weights[variable] = weight

    def follow_bounds(self) -> cython.bint:
        """Whether the solution is still optimal."""
        store = self.store
        # Backtracking past the last call restores an older `live_visit`.
        if store.level and self.live_visit == self.visit and self.events_seen <= store.event_count:
            for event in range(self.events_seen, store.event_count):
                variable: i32 = store.events[event].view >> 1
                column: i32 = self.first_columns[variable] if variable < self.variable_count else -1
                while column >= 0:
                    self.follow_column(column)
                    column = self.next_columns[column]
            store.spend(1 + (store.event_count - self.events_seen) // 2)
        else:
            for column in range(self.pool.column_count):
                self.follow_column(column)
            store.spend(1 + self.pool.column_count // 6)
        self.visit += 1
        self.events_seen = store.event_count
        if store.level:
            store.assign(cython.address(self.live_visit), self.visit)
        return self.is_solved and not self.simplex.is_stale

    def follow_column(self, column: i32) -> cython.void:
        low: i64 = column_lower(self.store, self.pool.columns + column)
        high: i64 = column_upper(self.store, self.pool.columns + column)
        if low == self.lows[column] and high == self.highs[column]:
            return
        if column == self.goal_column and self.lows[column] <= self.highs[column]:
            return  # a bound on the objective would make every basis a tie
        is_wider: cython.bint = low < self.lows[column] or high > self.highs[column]
        if is_wider or not low - 1e-6 <= self.solution[column] <= high + 1e-6:
            self.is_solved = False
        self.lows[column], self.highs[column] = low, high
        real_low: cython.double = low if low > -LARGEST else min(high, 0) - _WIDEST
        real_high: cython.double = high if high < LARGEST else max(low, 0) + _WIDEST
        if column == self.goal_column:
            margin: cython.double = real_high - real_low + 1
            real_low, real_high = real_low - margin, real_high + margin
        self.simplex.set_bounds(column, real_low / self.scales[column], real_high / self.scales[column])

    def is_decided(self, column: i32) -> cython.bint:
        """Whether search gives the column its value: it is neither the goal nor continuous."""
        return column != self.goal_column and not self.pool.columns[column].is_continuous

    def cutoff(self) -> cython.double:
        """The simplex's objective beyond which no wanted solution lies."""
        if self.goal_column < 0:
            return 1e299
        least: cython.double = column_lower(self.store, self.pool.columns + self.goal_column)
        limit: cython.double = real_of(self.pool.rows[self.goal_row].high) if self.goal_row >= 0 else 0
        return (limit - self.goal_weight * (least - 0.3)) * self.cost_scale

    def solve(self, work_limit: i64, may_cut_off: cython.bint) -> i32:
        simplex = self.simplex
        outcome: i32 = simplex.solve(work_limit, self.cutoff() if may_cut_off else 1e299)
        self.is_solved = outcome == OPTIMAL
        self.solves += 1
        if self.is_solved:
            for column in range(self.pool.column_count):
                self.solution[column] = simplex.values[column] * self.scales[column]
            if self.goal_row >= 0 and self.goal_weight > 0:
                row = self.pool.rows + self.goal_row
                spare: cython.double = real_of(row.high) - self.pool.activity(row, self.solution)
                self.solution[self.goal_column] += spare / self.goal_weight
        return outcome

    def values(self) -> list[float]:
        return [self.solution[column] for column in range(self.pool.column_count)]

    def bound(self) -> cython.double:
        """What the solution gives the objective."""
        return self.solution[self.goal_column] if self.goal_column >= 0 else 0.0

    def add_violated(self, most: i32, with_cuts: cython.bint) -> i32:
        """Brings the most violated rows into the simplex, and says how many."""
        pool, simplex, ranking = self.pool, self.simplex, cython.address(self.ranking)
        ranking.size = 0
        work: i64 = pool.row_count
        for number in range(pool.row_count):
            row = pool.rows + number
            if row.place < 0 and row.kind != GOAL and (with_cuts or row.kind != CUT):
                work += row.size
                distance: cython.double = pool.violation(row, self.solution)
                if distance > _LEAST_VIOLATION:
                    push_entry(ranking, number, distance)
        self.store.spend(work // 8)
        if ranking.size == 0:
            return 0
        qsort(ranking.at, ranking.size, cython.sizeof(Entry), larger_entry_first)
        first: i32 = simplex.row_count
        for index in range(ranking.size):
            row = pool.rows + ranking.at[index].index
            if simplex.row_count >= min(first + most, simplex.most_rows):
                break
            if row.kind != CUT or self.is_novel(row, first):
                self.enter(ranking.at[index].index)
                row.idle = 0
        if simplex.row_count > first:
            simplex.index_columns()
            self.is_solved = False
        return simplex.row_count - first

    def is_novel(self, row: cython.pointer[Row], first: i32) -> cython.bint:
        """Whether the row points another way than those that entered from `first` on."""
        pool = self.pool
        for index in range(row.start, row.start + row.size):
            self.scratch[pool.terms[index].column] = pool.terms[index].weight / row.norm
        novel: cython.bint = True
        for place in range(first, self.simplex.row_count):
            other = pool.rows + self.members[place]
            self.simplex.factor.steps += other.size
            if other.kind == CUT and pool.activity(other, self.scratch) > _MOST_PARALLEL * other.norm:
                novel = False
                break
        for index in range(row.start, row.start + row.size):
            self.scratch[pool.terms[index].column] = 0
        return novel
