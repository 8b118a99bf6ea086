"""A dual simplex for re-solving after bounds change: steepest-edge pricing and a bound-flipping ratio test.

It minimises costs * x, where each row times x plus that row's slack is 0. Variable j is column j, and
the slacks follow. Every variable has two finite bounds, so any basis can be made dual feasible. Nothing
here is trusted: its callers only take hints from it.
"""

import cython
from cython.cimports.fzn_multiset.engine.base import i32, i64, reserve
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.factor import Factor
from cython.cimports.fzn_multiset.lp.outcomes import CUT_OFF, INFEASIBLE, OPTIMAL, UNFINISHED
from cython.cimports.fzn_multiset.lp.sparse import Entries, Entry, new_ints, new_reals
from cython.cimports.libc.math import fabs, ilogb, ldexp
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memcpy, memset

_PRIMAL_TOLERANCE = cython.declare(cython.double, 1e-7)
_DUAL_TOLERANCE = cython.declare(cython.double, 1e-9)
_SMALLEST_PIVOT = cython.declare(cython.double, 1e-8)
_NEGLIGIBLE = cython.declare(cython.double, 1e-12)
_MOST_UPDATES = cython.declare(i32, 150)
# So many arithmetic steps take about as long as one unit of the store's work.
_STEPS_PER_WORK = cython.declare(i64, 16)


@cython.final
@cython.cclass
class Simplex(Memory):
    """`places` gives a basic variable's row, and is -1 for the others. `basic` is the reverse."""

    def __init__(self, store: Store, column_count: i32, most_rows: i32) -> None:
        Memory.__init__(self)
        size: i64 = column_count + most_rows
        self.store = store
        self.factor = Factor(most_rows)
        self.column_count, self.row_count, self.most_rows = column_count, 0, most_rows
        self.by_row = Entries(cython.NULL, 0, 0)
        self.by_column = Entries(cython.NULL, 0, 0)
        self.row_starts = new_ints(self, most_rows + 1)
        self.column_starts = new_ints(self, column_count + 1)
        self.lower = new_reals(self, size)
        self.upper = new_reals(self, size)
        self.costs = new_reals(self, size)
        self.values = new_reals(self, size)
        self.reduced = new_reals(self, size)
        self.weights = new_reals(self, size)
        self.places = new_ints(self, size)
        self.basic = new_ints(self, most_rows)
        self.saved_reals = new_reals(self, 3 * size)
        self.saved_ints = new_ints(self, 2 * size)
        self.ray = new_reals(self, most_rows)
        self.column = new_reals(self, most_rows)
        # What the moves of non-basic variables have added to each row, until `apply_shift`.
        self.shift = new_reals(self, most_rows)
        self.pivot_row = new_reals(self, size)
        self.touched = cython.cast(cython.pointer[Entry], self.allocate(size * cython.sizeof(Entry)))
        self.candidates = cython.cast(cython.pointer[Entry], self.allocate(size * cython.sizeof(Entry)))
        self.touched_count = self.flip_count = self.iterations = self.work = self.patience = 0
        self.is_shifted = self.is_probing = False
        self.is_stale = True
        self.objective = 0.0
        for variable in range(size):
            self.places[variable] = -1
            self.weights[variable] = 1

    def __dealloc__(self) -> None:
        free(self.by_row.at)
        free(self.by_column.at)

    def close_row(self, low: cython.double, high: cython.double, reach: cython.double) -> cython.double:
        """Makes a row of the entries pushed since the last one, with a basic slack. Gives the row's scale.

        The row's sum stays within `reach` of 0 anyway, which stands in for a missing side.
        """
        place: i32 = self.row_count
        largest: cython.double = 0
        for entry in range(self.row_starts[place], self.by_row.size):
            largest = max(largest, fabs(self.by_row.at[entry].value))
        scale: cython.double = ldexp(1, -ilogb(1.4 * largest)) if largest else 1
        for entry in range(self.row_starts[place], self.by_row.size):
            self.by_row.at[entry].value *= scale
        self.row_count += 1
        self.row_starts[place + 1] = self.by_row.size
        slack: i32 = self.column_count + place
        self.lower[slack] = -scale * min(high, max(low, 0) + reach)
        self.upper[slack] = -scale * max(low, min(high, 0) - reach)
        self.basic[place], self.places[slack], self.weights[slack], self.costs[slack] = slack, place, 1, 0
        return scale

    def index_columns(self) -> cython.int:
        """Call after adding rows."""
        starts, entries = self.column_starts, cython.address(self.by_column)
        reserve(
            cython.address(entries.at),
            cython.address(entries.capacity),
            self.by_row.size,
            cython.sizeof(Entry),
        )
        memset(starts, 0, (self.column_count + 1) * cython.sizeof(i32))
        for entry in range(self.by_row.size):
            starts[self.by_row.at[entry].index] += 1
        for column in range(self.column_count):
            starts[column + 1] += starts[column]
        for row in range(self.row_count - 1, -1, -1):
            for entry in range(self.row_starts[row], self.row_starts[row + 1]):
                owner: i32 = self.by_row.at[entry].index
                starts[owner] -= 1
                entries.at[starts[owner]] = Entry(self.by_row.at[entry].value, row)
        self.factor.steps += 10 * self.by_row.size
        self.is_stale = True
        return 0

    def refactorise(self) -> cython.int:
        """Computes everything anew from the basis, which also clears the errors that have built up."""
        columns, rows = self.column_count, self.row_count
        before: i64 = self.factor.steps
        self.factor.factorise(columns, rows, self.column_starts, self.by_column.at, self.basic)
        for variable in range(columns + rows):
            self.places[variable] = -1
        for row in range(rows):
            self.places[self.basic[row]] = row
            self.values[self.basic[row]] = self.shift[row] = 0
        self.find_duals(self.costs)
        memcpy(self.reduced, self.costs, (columns + rows) * cython.sizeof(cython.double))
        for row in range(rows):
            dual: cython.double = self.ray[row]
            if dual != 0:
                self.reduced[columns + row] += dual
                for entry in range(self.row_starts[row], self.row_starts[row + 1]):
                    self.reduced[self.by_row.at[entry].index] += dual * self.by_row.at[entry].value
        for variable in range(columns + rows):
            if self.places[variable] >= 0:
                self.reduced[variable] = 0
            else:
                value: cython.double = _resting_place(
                    self, variable, self.lower[variable], self.upper[variable]
                )
                self.values[variable] = 0
                self.move(variable, value)
        self.factor.steps += 2 * self.by_row.size + 6 * (columns + rows)
        self.is_stale = False
        self.apply_shift()
        self.patience = self.factor.steps - before
        return 0

    def set_bounds(self, variable: i32, low: cython.double, high: cython.double) -> cython.void:
        if self.places[variable] < 0:
            self.move(variable, _resting_place(self, variable, low, high))
        self.lower[variable], self.upper[variable] = low, high

    def move(self, variable: i32, value: cython.double) -> cython.void:
        """Of a non-basic variable."""
        step: cython.double = value - self.values[variable]
        if step != 0:
            self.values[variable] = value
            self.objective += step * self.reduced[variable]
            self.add_column(self.shift, variable, step)
            self.is_shifted = True

    def add_column(
        self, vector: cython.pointer[cython.double], variable: i32, multiple: cython.double
    ) -> cython.void:
        if variable >= self.column_count:
            vector[variable - self.column_count] += multiple
            return
        for entry in range(self.column_starts[variable], self.column_starts[variable + 1]):
            vector[self.by_column.at[entry].index] += multiple * self.by_column.at[entry].value

    def apply_shift(self) -> cython.void:
        if self.is_shifted:
            self.factor.solve(self.shift)
            for row in range(self.row_count):
                self.values[self.basic[row]] -= self.shift[row]
                self.shift[row] = 0
            self.factor.steps += 2 * self.row_count
            self.is_shifted = False

    def find_duals(self, costs: cython.pointer[cython.double]) -> cython.void:
        """Fills `ray` with the multiples of the rows that, added to the costs, cancel the basic ones."""
        for row in range(self.row_count):
            self.ray[row] = -costs[self.basic[row]]
        self.factor.solve_transposed(self.ray)

    def find_inverse_row(self, row: i32) -> cython.void:
        """Fills `ray` with the multiples of the rows that leave that row's basic variable and no other."""
        memset(self.ray, 0, self.row_count * cython.sizeof(cython.double))
        self.ray[row] = 1
        self.factor.solve_transposed(self.ray)

    def solve(self, work_limit: i64, cutoff: cython.double) -> i32:
        """Goes on from where the last run stopped."""
        end: i64 = self.work + work_limit
        outcome: i32 = UNFINISHED
        factor = self.factor
        is_measured: cython.bint = False
        while outcome == UNFINISHED and self.work <= end:
            # Refactorising pays once the updates have cost the solves as much as it would.
            self.patience -= 3 * (
                factor.entries.size - factor.fresh_entries + factor.etas.size - factor.fresh_etas
            )
            if self.is_stale or self.patience < 0 or factor.etas.size - factor.fresh_etas >= _MOST_UPDATES:
                self.refactorise()
                is_measured = False
            self.apply_shift()
            if not is_measured:
                is_measured = True
                self.objective = 0
                for variable in range(self.column_count + self.row_count):
                    self.objective += self.costs[variable] * self.values[variable]
                factor.steps += self.column_count + self.row_count
            outcome = self.iterate(cutoff)
            self.charge()
        return outcome

    def iterate(self, cutoff: cython.double) -> i32:
        if self.objective > cutoff:
            return CUT_OFF
        row: i32 = self.leaving_row()
        if row < 0:
            return OPTIMAL
        leaving: i32 = self.basic[row]
        target: cython.double = min(max(self.values[leaving], self.lower[leaving]), self.upper[leaving])
        violation: cython.double = self.values[leaving] - target
        self.find_inverse_row(row)
        self.fill_pivot_row()
        entering: i32 = self.entering_variable(violation)
        if entering >= 0:
            self.pivot(row, entering, target)
            return UNFINISHED
        if violation > 0:
            for other in range(self.row_count):
                self.ray[other] = -self.ray[other]
        return INFEASIBLE

    def leaving_row(self) -> i32:
        best: i32 = -1
        best_score: cython.double = 0
        for row in range(self.row_count):
            variable: i32 = self.basic[row]
            value: cython.double = self.values[variable]
            violation: cython.double = max(self.lower[variable] - value, value - self.upper[variable])
            if violation > _PRIMAL_TOLERANCE + _NEGLIGIBLE * fabs(value) and (
                violation * violation > best_score * self.weights[variable]
            ):
                best, best_score = row, violation * violation / self.weights[variable]
        self.factor.steps += 3 * self.row_count + 50
        return best

    def fill_pivot_row(self) -> cython.void:
        """Lists in `touched` the non-basic variables of the row that `ray` gives."""
        sums, entries = self.pivot_row, self.by_row.at
        count: i32 = 0
        for row in range(self.row_count):
            multiple: cython.double = self.ray[row]
            if fabs(multiple) > _NEGLIGIBLE:
                self.factor.steps += self.row_starts[row + 1] - self.row_starts[row]
                for entry in range(self.row_starts[row], self.row_starts[row + 1]):
                    sums[entries[entry].index] += multiple * entries[entry].value
                if self.places[self.column_count + row] < 0:
                    self.touched[count] = Entry(multiple, self.column_count + row)
                    count += 1
        for column in range(self.column_count):
            if sums[column] != 0:
                self.touched[count] = Entry(sums[column], column)
                count += self.places[column] < 0
                sums[column] = 0
        self.touched_count = count
        self.factor.steps += self.column_count + self.row_count + 10 * count

    def entering_variable(self, violation: cython.double) -> i32:
        """Its place in `candidates`, or -1. The `flip_count` before it are to go to their other bounds."""
        candidates, reduced = self.candidates, self.reduced
        count: i32 = 0
        for index in range(self.touched_count):
            variable: i32 = self.touched[index].index
            slope: cython.double = self.touched[index].value if violation > 0 else -self.touched[index].value
            at_lower: cython.bint = self.values[variable] == self.lower[variable]
            if (slope if at_lower else -slope) > _SMALLEST_PIVOT and self.lower[variable] < self.upper[
                variable
            ]:
                candidates[count] = Entry(slope, variable)
                count += 1
        left: cython.double = fabs(violation)
        first: i32 = 0
        while first < count:
            # Those whose reduced costs reach 0 at about the same step form a group, and the steadiest enters.
            step: cython.double = 1e300
            for index in range(first, count):
                size: cython.double = fabs(candidates[index].value)
                slack: cython.double = reduced[candidates[index].index] * candidates[index].value / size
                step = min(step, (max(slack, 0) + _DUAL_TOLERANCE) / size)
            end: i32 = first
            best: i32 = first
            for index in range(first, count):
                candidate: Entry = candidates[index]
                if reduced[candidate.index] * candidate.value <= step * candidate.value * candidate.value:
                    left -= fabs(candidate.value) * (
                        self.upper[candidate.index] - self.lower[candidate.index]
                    )
                    candidates[index], candidates[end] = candidates[end], candidate
                    if fabs(candidate.value) > fabs(candidates[best].value):
                        best = end
                    end += 1
            self.factor.steps += 6 * (count - first)
            if left <= _PRIMAL_TOLERANCE or end == first:
                self.flip_count = first
                return best
            first = end
        return -1

    def pivot(self, row: i32, entering: i32, target: cython.double) -> cython.int:
        variable: i32 = self.candidates[entering].index
        leaving: i32 = self.basic[row]
        column, ray = self.column, self.ray
        self.iterations += 1
        memset(column, 0, self.row_count * cython.sizeof(cython.double))
        self.add_column(column, variable, 1)
        self.factor.solve(column)
        pivot: cython.double = column[row]
        expected: cython.double = self.candidates[entering].value * (
            1 if self.values[leaving] > target else -1
        )
        if not fabs(pivot - expected) <= 1e-6 * fabs(expected):
            self.is_stale = True
            if self.factor.etas.size > self.factor.fresh_etas or not fabs(pivot) > _SMALLEST_PIVOT:
                return 0
        if self.reduced[variable] * self.candidates[entering].value < 0:
            # The tolerance let a wrong sign through; a slightly changed cost makes it right.
            if not self.is_probing:
                self.costs[variable] -= self.reduced[variable]
            self.reduced[variable] = 0
        for index in range(self.flip_count):
            flipped: i32 = self.candidates[index].index
            at_lower: cython.bint = self.values[flipped] == self.lower[flipped]
            self.move(flipped, self.upper[flipped] if at_lower else self.lower[flipped])
        self.apply_shift()
        step: cython.double = (self.values[leaving] - target) / pivot
        self.objective += step * self.reduced[variable]
        dual_step: cython.double = self.reduced[variable] / expected
        for index in range(self.touched_count):
            self.reduced[self.touched[index].index] -= dual_step * self.touched[index].value
        self.reduced[variable], self.reduced[leaving] = 0, -dual_step
        norm: cython.double = 0
        for other in range(self.row_count):
            norm += ray[other] * ray[other]
        self.factor.solve(ray)
        for other in range(self.row_count):
            if column[other] != 0:
                moved: i32 = self.basic[other]
                ratio: cython.double = column[other] / pivot
                self.values[moved] -= step * column[other]
                self.weights[moved] = max(1e-4, self.weights[moved] + ratio * (ratio * norm - 2 * ray[other]))
        self.weights[variable] = max(1e-4, norm / (pivot * pivot))
        self.values[leaving] = target
        self.values[variable] += step
        self.places[leaving], self.places[variable], self.basic[row] = -1, row, variable
        self.factor.steps += 6 * self.row_count + 100
        return self.factor.update(row, column, self.row_count)

    def charge(self) -> cython.int:
        work: i64 = self.factor.steps // _STEPS_PER_WORK + 1
        self.factor.steps = 0
        self.work += work
        return self.store.spend(work)

    def probe(
        self, variable: i32, low: cython.double, high: cython.double, iterations: i32, cutoff: cython.double
    ) -> cython.double:
        """The objective after a few iterations with other bounds on a basic variable. It changes nothing."""
        factor = self.factor
        before = self.lower[variable], self.upper[variable], self.objective, self.is_stale
        sizes = factor.etas.size, factor.entries.size
        self.copy_state(False)
        self.set_bounds(variable, low, high)
        self.is_probing, self.is_stale = True, False
        outcome: i32 = UNFINISHED
        while outcome == UNFINISHED and iterations and not self.is_stale:
            outcome = self.iterate(cutoff)
            iterations -= 1
        reached: cython.double = 1e300 if outcome == INFEASIBLE else self.objective
        self.copy_state(True)
        self.is_probing = False
        self.lower[variable], self.upper[variable], self.objective, self.is_stale = before
        factor.etas.size, factor.entries.size = sizes
        self.charge()
        return reached

    def copy_state(self, restoring: cython.bint) -> cython.void:
        size: i64 = self.column_count + self.row_count
        _copy(self.saved_reals, self.values, 8 * size, restoring)
        _copy(self.saved_reals + size, self.reduced, 8 * size, restoring)
        _copy(self.saved_reals + 2 * size, self.weights, 8 * size, restoring)
        _copy(self.saved_ints, self.places, 4 * size, restoring)
        _copy(self.saved_ints + size, self.basic, 4 * self.row_count, restoring)
        self.factor.steps += size


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _resting_place(simplex: Simplex, variable: i32, low: cython.double, high: cython.double) -> cython.double:
    """The bound at which a non-basic variable is dual feasible; if both are, the nearer one."""
    reduced: cython.double = simplex.reduced[variable]
    if fabs(reduced) > 10 * _DUAL_TOLERANCE:
        return low if reduced > 0 else high
    return low if simplex.values[variable] - low <= high - simplex.values[variable] else high


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _copy(saved: cython.p_void, live: cython.p_void, size: i64, restoring: cython.bint) -> cython.void:
    memcpy(live if restoring else saved, saved if restoring else live, size)
